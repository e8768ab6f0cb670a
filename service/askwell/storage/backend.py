"""Transactions and locks, as every kind of database must provide them."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import sqlalchemy as sa
from sqlalchemy import exc

MOST_CONNECTIONS = 32
"""Of one process: enough for every thread in `api.context` at once."""
FEWEST_CONNECTIONS = 4


class StorageError(Exception):
    """The database cannot be used as it is set up."""


class StorageUnavailableError(StorageError):
    """The database is away or its disk is full. The same request may succeed later."""


class LockTimeoutError(StorageUnavailableError):
    """Another connection has held a lock for too long. The rest of the database is in order."""


def pool_of(connections: int) -> dict[str, int]:
    """A third of them stay open while idle."""
    kept = max(connections // 3, 1)
    return {"pool_size": kept, "max_overflow": connections - kept, "pool_timeout": 20}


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
    def exclusive(self, number: int, patient: bool = False) -> Iterator[None]:
        """Take turns across processes, blocking no transaction. A dead holder frees the lock.

        Unless `patient`, the wait for a holder on another machine ends in a `LockTimeoutError`.
        """
        with self._outages_named(), self._lock(number, patient):
            yield

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _outages_named(self) -> Iterator[None]:
        try:
            yield
        except exc.TimeoutError as error:
            self.available_since = time.time()
            raise StorageUnavailableError("every connection is busy") from error
        except exc.DBAPIError as error:
            outage = self._as_outage(error, str(error.orig).partition("\n")[0])
            if outage is None:
                raise
            if not isinstance(outage, LockTimeoutError):
                self.available_since = time.time()
            raise outage from error

    @abstractmethod
    def check_setup(self) -> None:
        """Raise a `StorageError` if the database is set up so that requests would fail."""

    @abstractmethod
    def _as_outage(self, error: exc.DBAPIError, cause: str) -> StorageUnavailableError | None:
        """None if the statement is at fault, as then sending it again cannot help."""

    @abstractmethod
    def _begin_read(self, connection: sa.Connection) -> None: ...

    @abstractmethod
    def _writer(self) -> AbstractContextManager[sa.Connection]: ...

    @abstractmethod
    def _lock(self, number: int, patient: bool) -> AbstractContextManager[object]: ...
