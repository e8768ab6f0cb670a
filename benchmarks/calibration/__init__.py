"""Runs needed to fit a model to measurements, and how well the fit knows its errors."""
