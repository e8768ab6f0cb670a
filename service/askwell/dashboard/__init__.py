"""The pages that people use."""

from fastapi import FastAPI


def install(app: FastAPI) -> None:
    """Add the dashboard's routes."""
