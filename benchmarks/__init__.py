"""Measurements of search quality, speed and durability. Run each with `python -m`."""
