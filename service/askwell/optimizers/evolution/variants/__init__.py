"""One published algorithm a file."""
