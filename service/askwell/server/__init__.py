"""The server process: its command line, start-up and assembly."""
