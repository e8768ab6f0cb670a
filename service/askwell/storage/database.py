"""Connections, transactions and locks, with what SQLite and Postgres each need for them."""

import sqlite3
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import filelock
import sqlalchemy as sa
from sqlalchemy import exc

POOL = {"pool_size": 10, "max_overflow": 22, "pool_timeout": 20}
ADVISORY_NAMESPACE = 0x61736B77  # "askw", apart from other programs' advisory locks


class StorageError(Exception):
    """The database cannot be used as it is set up."""


class StorageUnavailableError(StorageError):
    """The database is away or its disk is full. The same request may succeed later."""


def open_database(location: str) -> "Database":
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
        return Postgres(url)
    if url.get_backend_name() != "sqlite":
        raise StorageError(f"{url.drivername} is not supported; use sqlite:/// or postgresql://")
    return Sqlite(Path(url.database or ":memory:"))


class Database(ABC):
    def __init__(self, engine: sa.Engine) -> None:
        self.engine = engine
        self.available_since = time.time()
        """When this process started, or last failed to use the database."""

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent snapshot. It holds up no writer."""
        with self._outages_named(), self.engine.connect() as connection:
            self._begin_read(connection)
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """All or nothing, and on disk when the block ends."""
        with self._outages_named(), self._writer() as connection:
            yield connection
            connection.commit()

    @contextmanager
    def exclusive(self, number: int) -> Iterator[None]:
        """Take turns across processes, blocking no transaction. A dead holder frees the lock."""
        with self._outages_named(), self._lock(number):
            yield

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _outages_named(self) -> Iterator[None]:
        try:
            yield
        except (exc.IntegrityError, exc.ProgrammingError, exc.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError) as error:
            self.available_since = time.time()
            cause = str(getattr(error, "orig", "every connection is busy")).partition("\n")[0]
            raise StorageUnavailableError(cause) from error

    @abstractmethod
    def _begin_read(self, connection: sa.Connection) -> None: ...

    @abstractmethod
    def _writer(self) -> AbstractContextManager[sa.Connection]: ...

    @abstractmethod
    def _lock(self, number: int) -> AbstractContextManager[object]: ...


class Sqlite(Database):
    def __init__(self, path: Path) -> None:
        if str(path) == ":memory:":
            raise StorageError("an in-memory database would lose every result; name a file")
        self.path = path.expanduser().resolve()
        if not self.path.parent.is_dir():
            raise StorageError(f"the folder {self.path.parent} does not exist; create it first")
        url = sa.URL.create("sqlite", database=str(self.path))
        super().__init__(
            sa.create_engine(url, connect_args={"timeout": 30}, hide_parameters=True, **POOL)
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

    def _begin_read(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    @contextmanager
    def _writer(self) -> Iterator[sa.Connection]:
        with self._turn, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def _lock(self, number: int) -> Iterator[None]:
        lock = filelock.FileLock(self.path.with_name(f"{self.path.name}-locks") / str(number))
        try:
            lock.acquire(poll_interval=0.005)
        except OSError as error:
            raise StorageUnavailableError(str(error)) from error
        try:
            yield
        finally:
            lock.release()


class Postgres(Database):
    def __init__(self, url: sa.URL) -> None:
        self.url = url.set(drivername="postgresql")
        # Without these, a host that vanishes holds requests for as long as TCP cares to.
        patience = {"connect_timeout": "5", "keepalives_idle": "30", "tcp_user_timeout": "30000"}
        super().__init__(
            sa.create_engine(
                url.set(drivername="postgresql+psycopg", query={**patience, **url.query}),
                isolation_level="READ COMMITTED",
                pool_pre_ping=True,
                hide_parameters=True,
                **POOL,
            )
        )

    def __str__(self) -> str:
        return self.url.difference_update_query(["password"]).render_as_string(hide_password=True)

    def _begin_read(self, connection: sa.Connection) -> None:
        connection.execution_options(isolation_level="REPEATABLE READ")

    def _writer(self) -> AbstractContextManager[sa.Connection]:
        return self.engine.connect()

    @contextmanager
    def _lock(self, number: int) -> Iterator[None]:
        connection = self.engine.connect()
        try:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(ADVISORY_NAMESPACE, number)))
            yield
        finally:
            with suppress(exc.DBAPIError):  # a lost connection has let go already
                connection.rollback()
            connection.close()
