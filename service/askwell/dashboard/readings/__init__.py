"""What a session's trials say, worked out for display. Nothing here knows of HTTP."""
