"""Consistent copies of a live database. A backup is always a SQLite file that can be served."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from askwell.storage import tables
from askwell.storage.database import Database, StorageError
from askwell.storage.sqlite import locks_folder

VERSION_TABLE = "askwell_schema_version"


def has_write_ahead_log(path: Path) -> bool:
    """If so, the file alone may lack the latest results."""
    return path.with_name(f"{path.name}-wal").exists()


def check_replaceable(target: Path) -> None:
    """An earlier backup may be replaced. A database that was served, or any other file, may not."""
    if not target.exists():
        return
    if locks_folder(target).exists() or has_write_ahead_log(target):
        raise StorageError(f"{target} exists already, and has been served; choose another name")
    if target.stat().st_size and not _is_backup(target):
        raise StorageError(f"{target} exists already, and is no backup; choose another name")


def _is_backup(path: Path) -> bool:
    address = f"{path.resolve().as_uri()}?immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as connection:
            return connection.execute(f"SELECT * FROM {VERSION_TABLE}").fetchone() is not None
    except sqlite3.Error:
        return False


@contextmanager
def _appearing_whole(target: Path) -> Iterator[Path]:
    """A scratch path that takes the place of `target` only if the block succeeds."""
    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    try:
        partial.touch(mode=0o600)
        yield partial
        partial.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise StorageError(f"{target} cannot be written: {error}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def copy_sqlite(source: Path, target: Path) -> None:
    """Copying the file itself would miss what is still in its write-ahead log."""
    with (
        _appearing_whole(target) as partial,
        closing(sqlite3.connect(source, timeout=30)) as reader,
        closing(sqlite3.connect(partial)) as writer,
    ):
        reader.backup(writer)
        writer.execute("PRAGMA journal_mode = DELETE")  # or it opens in no read-only folder


def copy_rows(source: Database, target: Database) -> None:
    """Copy one snapshot into an empty database. Both must have the same schema, of any age."""
    with source.read() as reader, target.write() as writer:
        if writer.scalar(sa.select(sa.func.count()).select_from(tables.sessions)):
            raise StorageError(f"{target} holds sessions already; restore into an empty database")
        known_tokens = set(writer.scalars(sa.select(tables.tokens.c.digest)))
        stored = sa.MetaData()
        stored.reflect(writer, only=lambda name, _: name.startswith("askwell_"))
        for table in stored.sorted_tables:
            if table.name in (VERSION_TABLE, tables.sign_ins.name):  # browsers sign in again
                continue
            query = sa.select(table).execution_options(yield_per=1000)
            if table.name == tables.tokens.name:
                query = query.where(table.c.digest.not_in(known_tokens))
            for rows in reader.execute(query).mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in rows])
            if writer.dialect.name == "postgresql":
                _continue_numbering(writer, table)


def _continue_numbering(connection: sa.Connection, table: sa.Table) -> None:
    if (column := table.autoincrement_column) is not None:
        sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
        last = sa.func.coalesce(sa.func.max(column), 1)
        connection.execute(sa.select(sa.func.setval(sequence, last)))
