"""Runs as tables: CSV and xlsx."""
