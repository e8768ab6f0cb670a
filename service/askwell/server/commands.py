"""What each `askwell-server` command does. `database` is a path or a URL."""

import shutil
import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from askwell.access import tokens
from askwell.access.roles import Role
from askwell.sessions.service import Service
from askwell.storage import schema
from askwell.storage.backup import check_replaceable, copy_rows, copy_sqlite, has_write_ahead_log
from askwell.storage.database import Database, Sqlite, StorageError, open_database


def serve(database: str, host: str, port: int, workers: int, connections: int) -> None:
    from askwell.server.startup import start  # the other commands start faster without it

    start(database, host, port, workers, connections)


def create_token(database: str, name: str, role: str, sessions: list[str]) -> None:
    with closing(Service.open(database)) as service:
        secret = tokens.create_token(service, name, Role(role), sessions)
    note = f"Created the {role} token {name!r} in {service.database}. It is shown only once:"
    print(note, file=sys.stderr)
    print(secret)


def list_tokens(database: str) -> None:
    _existing(database).close()
    with closing(Service.open(database)) as service:
        found = tokens.list_tokens(service)
    for token in found:
        created = time.strftime("%Y-%m-%d", time.localtime(token.created_at))
        state = "active" if token.revoked_at is None else "revoked"
        sessions = ", ".join(token.sessions or ["all sessions"])
        print(f"{token.name:20} {token.role:7} {state:8} {created}  {sessions}")
    if not found:
        print("There are no tokens, so whoever reaches the server is an admin.")


def revoke_token(database: str, name: str) -> None:
    _existing(database).close()
    with closing(Service.open(database)) as service:
        tokens.revoke_token(service, name)
    print(f"Revoked {name!r}")


def migrate(database: str) -> None:
    with closing(open_database(database)) as opened:
        print(f"{opened} has schema {schema.upgrade(opened)}")


def back_up(database: str, file: Path | None) -> None:
    target = (file or Path(time.strftime("askwell-%Y%m%d-%H%M%S.db"))).resolve()
    with closing(_existing(database)) as source:
        if isinstance(source, Sqlite) and target.exists() and target.samefile(source.path):
            raise StorageError(f"{target} is the database itself; choose another name")
        check_replaceable(target)
        if isinstance(source, Sqlite):
            copy_sqlite(source.path, target)
        else:
            _copy_to_sqlite(source, target)
    print(f"Backed up {source} to {target}")


def _copy_to_sqlite(source: Database, target: Path) -> None:
    with TemporaryDirectory() as folder, closing(Sqlite(Path(folder, "copy.db"))) as copy:
        schema.upgrade(copy, to=schema.stored_revision(source))
        copy_rows(source, copy)
        copy_sqlite(copy.path, target)


def restore(database: str, file: Path) -> None:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "copy.db")  # an older backup is upgraded here, never in place
        _fetch_backup(file, copy)
        with closing(Sqlite(copy)) as source:
            schema.upgrade(source, keep_copy=False)
            with closing(Service.open(database)) as target:
                copy_rows(source, target.database)
    print(f"Restored {file} into {target.database}")


def _fetch_backup(file: Path, copy: Path) -> None:
    """As plain bytes where that is safe, since SQLite wants to write beside what it opens."""
    try:
        if file == Path("-"):
            with copy.open("wb") as written:
                shutil.copyfileobj(sys.stdin.buffer, written)
        elif has_write_ahead_log(file.resolve()):
            copy_sqlite(file, copy)
        else:
            shutil.copyfile(file, copy)
    except OSError as error:
        raise StorageError(f"{file} cannot be copied: {error.strerror}") from None
    try:
        _existing(str(copy)).close()
    except StorageError:
        raise StorageError(f"{file} is not an askwell database, or is cut short") from None


def _existing(location: str) -> Database:
    database = open_database(location)
    is_missing = isinstance(database, Sqlite) and not database.path.is_file()
    if is_missing or schema.stored_revision(database) is None:
        database.close()
        raise StorageError(f"{database} is not an askwell database; check the path, or --database")
    return database
