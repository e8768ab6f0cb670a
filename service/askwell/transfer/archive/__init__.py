"""Whole sessions as JSON."""
