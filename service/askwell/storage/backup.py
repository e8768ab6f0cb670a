"""Consistent copies of a live database. A backup is always a SQLite file that can be served."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from askwell.storage import tables
from askwell.storage.database import Database, StorageError


@contextmanager
def _appearing_whole(target: Path) -> Iterator[Path]:
    """A scratch path that becomes `target` only if the block succeeds."""
    if target.exists():
        raise StorageError(f"{target} exists already; choose another name")
    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    try:
        partial.touch(mode=0o600)
        yield partial
        partial.rename(target)
    except (OSError, sqlite3.Error) as error:
        raise StorageError(f"{target} cannot be written: {error}") from error
    finally:
        partial.unlink(missing_ok=True)


def copy_sqlite(source: Path, target: Path) -> None:
    """Copying the file itself would miss what is still in its write-ahead log."""
    with (
        _appearing_whole(target) as partial,
        closing(sqlite3.connect(source, timeout=30)) as reader,
        closing(sqlite3.connect(partial)) as writer,
    ):
        reader.backup(writer)


def copy_rows(source: Database, target: Database) -> None:
    """Copy one snapshot into an empty database. Both must have today's schema."""
    with source.read() as reader, target.write() as writer:
        if writer.scalar(sa.select(sa.func.count()).select_from(tables.sessions)):
            raise StorageError(f"{target} holds sessions already; restore into an empty database")
        known_tokens = set(writer.scalars(sa.select(tables.tokens.c.digest)))
        for table in tables.metadata.sorted_tables:
            query = sa.select(table).execution_options(yield_per=1000)
            if table is tables.tokens:
                query = query.where(table.c.digest.not_in(known_tokens))
            for rows in reader.execute(query).mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in rows])
        if writer.dialect.name == "postgresql":
            sequence = sa.func.pg_get_serial_sequence(tables.sessions.name, "id")
            last = sa.func.coalesce(sa.func.max(tables.sessions.c.id), 1)
            writer.execute(sa.select(sa.func.setval(sequence, last)))
