"""Asking for trials and keeping their evaluations going."""
