"""Requests to one server, and its answers as records or exceptions."""
