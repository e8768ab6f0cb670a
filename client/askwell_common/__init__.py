"""What the server and the client must read alike: formulas, units, text and tables. Internal."""
