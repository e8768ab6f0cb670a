"""The server and the session that a command line names."""

import contextlib
import shlex
from collections.abc import Iterator
from pathlib import Path

from .._client import Client
from .._errors import InvalidInput, NotFound
from .._session import Session
from .._solver.settings import LOCAL_DATABASE
from .arguments import Arguments
from .session_files import session_name_in


@contextlib.contextmanager
def connect(arguments: Arguments, *, may_create: bool = False) -> Iterator[Client]:
    """`may_create` lets `--local` start a new database."""
    settings = {
        "worker": getattr(arguments, "worker", None),
        "retry_seconds": arguments.retry_seconds,
    }
    if not arguments.local:
        with Client(arguments.url, arguments.token, **settings) as client:
            yield client
        return
    from .local import local_server

    database = _local_folder(arguments) / LOCAL_DATABASE
    if arguments.url:
        raise InvalidInput("--local starts a server of its own: leave out --url")
    if not (may_create or database.exists()):
        raise NotFound(f"there is no {database} yet: `askwell run FILE --local` makes one")
    # Each start has another port, so these results cannot be told from others by their address.
    outbox = database.with_name(f"{LOCAL_DATABASE}-outbox")
    with (
        local_server(database) as url,
        Client(url, arguments.token or "", outbox=outbox, **settings) as client,
    ):
        for former_url in client._sender.outbox.addresses():
            client.flush(moved_from=former_url)
        yield client


@contextlib.contextmanager
def opened_session(arguments: Arguments) -> Iterator[Session]:
    """A session file stands for its session, unless a session has that very name."""
    with connect(arguments) as client:
        try:
            session = client.session(arguments.session)
        except (NotFound, InvalidInput):
            if not named_file(arguments):
                raise
            session = client.session(session_name_in(Path(arguments.session)))
        yield session


def session_name(arguments: Arguments) -> str:
    """For commands that cannot ask the server first."""
    file = named_file(arguments)
    return session_name_in(file) if file and arguments.local else str(arguments.session)


def named_file(arguments: Arguments) -> Path | None:
    """The session file that stands in place of a session's name, if one does."""
    path = Path(getattr(arguments, "session", None) or "")
    with contextlib.suppress(OSError, ValueError):  # a name need not be a possible path
        if path.suffix.lower() in (".toml", ".json", ".txt") and path.is_file():
            return path
    return None


def command_line(arguments: Arguments, command: str, *words: str) -> str:
    """Another command on the same session and server, to be shown as advice."""
    local = ["--local"] if arguments.local else []
    return shlex.join(["askwell", command, arguments.session, *words, *local])


def _local_folder(arguments: Arguments) -> Path:
    file = named_file(arguments) or getattr(arguments, "definition", None)
    return file.parent if file else Path()
