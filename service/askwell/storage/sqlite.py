"""SQLite: one file, one writer at a time, and lock files beside it."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import sqlalchemy as sa
from sqlalchemy import exc

from askwell.storage.backend import (
    MOST_CONNECTIONS,
    Database,
    StorageError,
    StorageUnavailableError,
    pool_of,
)

FAULTS_OF_THE_STATEMENT = {
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_MISMATCH,
    sqlite3.SQLITE_MISUSE,
    sqlite3.SQLITE_RANGE,
    sqlite3.SQLITE_TOOBIG,
}


def locks_folder(database: Path) -> Path:
    return database.with_name(f"{database.name}-locks")


class Sqlite(Database):
    def __init__(self, path: Path) -> None:
        if str(path) == ":memory:":
            raise StorageError("an in-memory database would lose every result; name a file")
        self.path = path.expanduser().resolve()
        if not self.path.parent.is_dir():
            raise StorageError(f"the folder {self.path.parent} does not exist; create it first")
        url = sa.URL.create("sqlite", database=str(self.path))
        super().__init__(
            sa.create_engine(
                url, connect_args={"timeout": 30}, hide_parameters=True, **pool_of(MOST_CONNECTIONS)
            )
        )
        sa.event.listen(self.engine, "connect", self._configure)
        # SQLite makes waiting writers sleep and poll; this lock hands over at once.
        self._turn = threading.Lock()

    def __str__(self) -> str:
        return str(self.path)

    @staticmethod
    def _configure(connection: sqlite3.Connection, record: object) -> None:
        connection.isolation_level = None  # the driver would begin too late, and never for reads
        for setting in ("synchronous = FULL", "fullfsync = ON", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {setting}")

    def use_write_ahead_log(self) -> None:
        with self._outages_named(), self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def check_setup(self) -> None:
        for path in (self.path, self.path.parent):  # the folder holds the write-ahead log
            if path.exists() and not os.access(path, os.W_OK):
                raise StorageError(f"{path} is read-only for this user; change that, or --database")

    def _as_outage(self, error: exc.DBAPIError, cause: str) -> StorageUnavailableError | None:
        primary_code = getattr(error.orig, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        return None if primary_code in FAULTS_OF_THE_STATEMENT else StorageUnavailableError(cause)

    def _begin_read(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    @contextmanager
    def _writer(self) -> Iterator[sa.Connection]:
        with self._turn, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def _lock(self, number: int, patient: bool) -> Iterator[None]:
        lock = filelock.FileLock(locks_folder(self.path) / str(number))
        try:
            lock.acquire(poll_interval=0.005)
        except OSError as error:
            raise StorageUnavailableError(str(error)) from error
        try:
            yield
        finally:
            lock.release()
