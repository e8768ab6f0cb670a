"""Postgres, reached directly or through a pooler such as PgBouncer.

A pooler may give each transaction another connection. So nothing here outlives a transaction: no
prepared statement, no setting, no lock.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import sqlalchemy as sa
from sqlalchemy import exc

from askwell.storage.backend import (
    Database,
    LockTimeoutError,
    StorageError,
    StorageUnavailableError,
    pool_of,
)

ADVISORY_NAMESPACE = 0x61736B77  # "askw", apart from other programs' advisory locks
ROW_LOCK_SECONDS = 5  # a tell holds its session's row for milliseconds
ADVISORY_LOCK_SECONDS = 20  # an ask holds its lock while it fits a model

# Without these, a host that vanishes holds requests for as long as TCP cares to.
CLIENT_SETTINGS = {"connect_timeout": "5", "keepalives_idle": "30", "tcp_user_timeout": "30000"}

# The keepalives make Postgres free, within about 30 s, the locks of a machine that has vanished.
# Each value of synchronous_commit but `off` syncs, and some also wait for a standby.
_BEGIN_LOCKING = sa.text("""
    SELECT set_config('lock_timeout', :lock_timeout, true),
           set_config('tcp_keepalives_idle', '15', true),
           set_config('tcp_keepalives_interval', '5', true),
           set_config('tcp_keepalives_count', '3', true),
           set_config('tcp_user_timeout', '30000', true),
           CASE WHEN current_setting('synchronous_commit') = 'off'
                THEN set_config('synchronous_commit', 'on', true) END
""")
_TABLES_WITHOUT_RIGHTS = sa.text("""
    SELECT DISTINCT relname FROM pg_class, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS needed
    WHERE starts_with(relname, 'askwell_') AND pg_table_is_visible(oid)
      AND CASE relkind WHEN 'r' THEN NOT has_table_privilege(oid, needed)
                       WHEN 'S' THEN NOT has_sequence_privilege(oid, 'USAGE') END
    ORDER BY relname
""")

# SQLSTATE codes, or their first two characters.
LOCK_NOT_AVAILABLE = "55P03"
NO_RIGHTS = "42501", "3F000"  # without USAGE, a schema seems not to exist
PASSING = (
    "08",  # the connection
    "25006",  # a standby, as during a failover
    "25P03",  # idle for too long
    "28",  # signing in
    "3D",  # no such database
    "40",  # a deadlock
    "53",  # a full disk, or too many connections
    "57",  # shutting down, or cancelled
    "58",  # input and output
)


class Postgres(Database):
    def __init__(self, url: sa.URL, connections: int) -> None:
        self.url = url.set(drivername="postgresql")
        # A lock's holder needs a second connection to work with. In one pool, locks could take all.
        for_locks = connections // 4
        self._locks = self._engine_with(for_locks)
        super().__init__(self._engine_with(connections - for_locks))

    def __str__(self) -> str:
        return self.url.difference_update_query(["password"]).render_as_string(hide_password=True)

    def _engine_with(self, connections: int) -> sa.Engine:
        query = {**CLIENT_SETTINGS, **self.url.query, "client_encoding": "utf8"}
        return sa.create_engine(
            self.url.set(drivername="postgresql+psycopg", query=query),
            connect_args={"prepare_threshold": None},
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            hide_parameters=True,
            **pool_of(connections),
        )

    def close(self) -> None:
        self._locks.dispose()
        super().close()

    def setting(self, name: str) -> str:
        with self.read() as connection:
            return str(connection.scalar(sa.select(sa.func.current_setting(name))))

    def check_setup(self) -> None:
        if (encoding := self.setting("server_encoding")) != "UTF8":
            raise StorageError(
                f"{self} is encoded in {encoding}, and askwell needs UTF8. Make a database with "
                "'createdb --encoding UTF8 --template template0 NAME'; askwell-server's backup "
                "and restore move any sessions there"
            )
        with self.read() as connection:
            barred = connection.scalars(_TABLES_WITHOUT_RIGHTS).all()
        if barred:
            raise StorageError(
                f"the user of {self} may not read and change {', '.join(barred)}; connect as "
                "their owner, or GRANT it all rights on askwell's tables and sequences"
            )

    def _as_outage(self, error: exc.DBAPIError, cause: str) -> StorageUnavailableError | None:
        code = getattr(error.orig, "sqlstate", None) or ""
        if code == LOCK_NOT_AVAILABLE:
            return LockTimeoutError("another connection has held a lock for too long")
        if code in NO_RIGHTS:
            return StorageUnavailableError(
                f"{cause}; make this user the database's owner, or GRANT it USAGE and CREATE on "
                "the schema"
            )
        never_arrived = not code and isinstance(error, exc.OperationalError | exc.InterfaceError)
        if never_arrived or error.connection_invalidated or code.startswith(PASSING):
            return StorageUnavailableError(cause)
        return None

    def _begin_read(self, connection: sa.Connection) -> None:
        connection.execution_options(isolation_level="REPEATABLE READ")

    @contextmanager
    def _writer(self) -> Iterator[sa.Connection]:
        with self.engine.connect() as connection:
            connection.execute(_BEGIN_LOCKING, {"lock_timeout": f"{ROW_LOCK_SECONDS}s"})
            yield connection

    @contextmanager
    def _lock(self, number: int, patient: bool) -> Iterator[None]:
        seconds = 0 if patient else ADVISORY_LOCK_SECONDS
        connection = self._locks.connect()
        try:
            connection.execute(_BEGIN_LOCKING, {"lock_timeout": f"{seconds}s"})
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(ADVISORY_NAMESPACE, number)))
            yield
        finally:
            with suppress(exc.DBAPIError):  # a lost connection has let go already
                connection.rollback()
            connection.close()
