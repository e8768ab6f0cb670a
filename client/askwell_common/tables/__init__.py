"""Reading a table, whatever it is wanted for. `reading.TableReader` is the way in."""
