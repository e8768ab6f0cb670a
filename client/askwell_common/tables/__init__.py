"""Reading a table, whatever it is wanted for. `reading.opened` is the way in."""
