"""The `askwell-server` command.

The commands are imported late: BLAS reads its settings when numpy loads, and the model-fitting
processes import this module too.
"""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from askwell.server import process

FILES_REMOVED = (
    "part of askwell is missing, as happens when askwell-client is removed from beside it. "
    "Install askwell again, with pip's --force-reinstall"
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    process.prepare()
    if find_spec("askwell_common") is None:
        print(f"askwell-server: {FILES_REMOVED}", file=sys.stderr)
        return 1
    from askwell.errors import RefusalError
    from askwell.server import commands
    from askwell.storage.database import StorageError, StorageUnavailableError

    try:
        getattr(commands, options.pop("function"))(**options)
    except StorageUnavailableError as error:
        print(f"askwell-server: cannot use the database: {error}", file=sys.stderr)
    except (RefusalError, StorageError) as error:
        print(f"askwell-server: {error}", file=sys.stderr)
    else:
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="askwell-server", description="Run and look after an askwell server."
    )
    parser.add_argument("--version", action="version", version=f"askwell {version('askwell')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = _command(commands, "serve", "serve", "start the server")
    _setting(serve, "host", "127.0.0.1", "address to listen on; a public one needs a token")
    _setting(serve, "port", "8000", "port to listen on", _between(0, 65535))
    _setting(serve, "workers", "1", "server processes", _between(1, 64))
    _setting(
        serve, "connections", "80", "to Postgres, of all processes together", _between(4, 9999)
    )

    token = commands.add_parser("token", help="create, list and revoke access tokens")
    actions = token.add_subparsers(required=True, metavar="ACTION")
    create = _command(actions, "create", "create_token", "print a new token, this once")
    create.add_argument("name", help="who it is for; the event log shows this name")
    create.add_argument(
        "--role", choices=("viewer", "worker", "admin"), default="worker", help="default: worker"
    )
    create.add_argument(
        "--session",
        dest="sessions",
        metavar="NAME",
        action="append",
        default=[],
        help="limit it to this session (repeatable)",
    )
    _command(actions, "list", "list_tokens", "show names, roles and sessions")
    _command(actions, "revoke", "revoke_token", "end a token at once").add_argument("name")

    backup = _command(commands, "backup", "back_up", "copy the database, even while it is in use")
    backup.add_argument(
        "file",
        type=Path,
        nargs="?",
        help="replaces an earlier backup; default: askwell-DATE-TIME.db",
    )
    restore = _command(commands, "restore", "restore", "load a backup into an empty database")
    restore.add_argument("file", type=Path, help="a backup, or - for standard input")
    _command(commands, "migrate", "migrate", "upgrade the schema now; serve does so too")
    return parser


def _command(
    commands: "argparse._SubParsersAction[argparse.ArgumentParser]",
    name: str,
    function: str,
    summary: str,
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=summary, description=summary)
    parser.set_defaults(function=function)
    _setting(parser, "database", "askwell.db", "a SQLite file, or a postgresql:// URL")
    return parser


def _setting(
    parser: argparse.ArgumentParser,
    name: str,
    default: str,
    summary: str,
    convert: Callable[[str], object] = str,
) -> None:
    variable = f"ASKWELL_{name.upper()}"
    parser.add_argument(
        f"--{name}",
        type=convert,
        default=os.environ.get(variable) or default,
        help=f"{summary} (${variable}, or else {default})",
    )


def _between(low: int, high: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low} to {high}")
        return int(text)

    return convert
