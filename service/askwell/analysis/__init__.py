"""What the results say: one answer for the API, the command and the pages."""
