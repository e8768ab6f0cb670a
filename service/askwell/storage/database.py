"""Opening a database of either kind."""

from pathlib import Path

import sqlalchemy as sa
from sqlalchemy import exc

from askwell.storage.backend import (
    MOST_CONNECTIONS,
    Database,
    LockTimeoutError,
    StorageError,
    StorageUnavailableError,
)
from askwell.storage.postgres import Postgres
from askwell.storage.sqlite import Sqlite

__all__ = [
    "Database",
    "LockTimeoutError",
    "Postgres",
    "Sqlite",
    "StorageError",
    "StorageUnavailableError",
    "open_database",
]


def open_database(location: str, connections: int = MOST_CONNECTIONS) -> Database:
    """`location` is a SQLite file's path, or a sqlite:/// or postgresql:// URL."""
    if "://" not in location:
        return Sqlite(Path(location))
    try:
        url = sa.make_url(location)
    except (exc.ArgumentError, ValueError):
        raise StorageError(
            "the database URL cannot be read; write postgresql://USER:PASSWORD@HOST/NAME, "
            "with special characters percent-encoded"
        ) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return Postgres(url, connections)
    if url.get_backend_name() != "sqlite":
        raise StorageError(f"{url.drivername} is not supported; use sqlite:/// or postgresql://")
    return Sqlite(Path(url.database or ":memory:"))
