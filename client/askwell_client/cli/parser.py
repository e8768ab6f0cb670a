"""The command line's grammar. Each group of commands declares its own options."""

import argparse
import inspect
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from .._numbers import parse_number
from .._text import printable
from .._version import __version__
from . import (
    asking,
    checking,
    drafting,
    fit,
    flushing,
    predict,
    running,
    sessions,
    telling,
    transfer,
    views,
)
from .arguments import Arguments, Exit, seconds

_EPILOG = """\
To begin:
  askwell init weld --from deck.inp  draft weld.toml from the deck's {{placeholders}}
  askwell check weld.toml            run the solver once, and show what is read
  askwell run weld.toml --local      optimise, with a server on this machine
  askwell best weld.toml --local

Without --local, the server's address and token come from ASKWELL_URL and ASKWELL_TOKEN.
`askwell COMMAND --help` describes a command."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(Exit.USAGE, f"askwell: {printable(message)} (see `{self.prog} --help`)\n")


def parse(words: Sequence[str]) -> Arguments:
    root, commands = _grammar()
    own, solver_command = list(words), None
    if "run" in own and "--" in own:
        own, solver_command = own[: own.index("--")], own[own.index("--") + 1 :]
    # argparse takes -7.5e-05 and -inf for options, but nothing that starts with a space.
    own = [f" {w}" if w.startswith("-") and parse_number(w) is not None else w for w in own]
    if not own:
        root.print_help(sys.stderr)
        root.exit(Exit.USAGE)
    name = _command_name(own)
    if name not in commands:
        root.parse_args(own)  # shows the help or the version, or names the mistake
        root.error("name a command")
    own.remove(name)
    # Parsed apart from the root, because only then may options stand between the values.
    arguments = commands[name].parse_intermixed_args(own)
    arguments.solver_command = solver_command
    return arguments


def _command_name(words: Sequence[str]) -> str | None:
    """The first word, but for the server's options, which may also come before it."""
    position = 0
    while position < len(words) and words[position].startswith(("--url", "--token", "--local")):
        position += 1 if "=" in words[position] or words[position] == "--local" else 2
    return words[position] if position < len(words) else None


def _grammar() -> tuple[_Parser, dict[str, argparse.ArgumentParser]]:
    root = _Parser(
        prog="askwell",
        description="Ask an askwell server which point to evaluate next, and tell it the result.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    root.add_argument("--version", action="version", version=f"askwell {__version__}")
    subparsers = root.add_subparsers(title="commands", metavar="COMMAND")
    patiences: dict[argparse.ArgumentParser, float] = {}

    def declare(
        name: str,
        command: Callable[[Arguments], Exit | None],
        *,
        session: bool = True,
        server: bool = True,
        patience: float = 2.0,
    ) -> argparse.ArgumentParser:
        description = inspect.getdoc(command) or ""
        parser = subparsers.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would break when an option is added
        )
        parser.set_defaults(command=command)
        if session:
            parser.add_argument(
                "session", metavar="SESSION", help="the session's name, or its file"
            )
        if server:
            patiences[parser] = patience
        return parser

    for group in (
        drafting,
        checking,
        running,
        sessions,
        asking,
        telling,
        flushing,
        views,
        fit,
        predict,
        transfer,
    ):
        group.declare_commands(declare)
    for parser, patience in patiences.items():
        _add_server_options(parser, patience)  # last, so that a command's own options lead
    return root, dict(subparsers.choices)


def _add_server_options(parser: argparse.ArgumentParser, patience: float) -> None:
    group = parser.add_argument_group("options of every command")
    group.add_argument("--json", action="store_true", help="print JSON, for programs")
    group.add_argument("--url", help="the server (default: ASKWELL_URL or http://127.0.0.1:8000)")
    group.add_argument(
        "--local",
        action="store_true",
        help="start a server for this command alone, on askwell.db beside the session file",
    )
    group.add_argument("--token", help="better set ASKWELL_TOKEN, which other users cannot see")
    group.add_argument(
        "--retry-seconds",
        type=seconds,
        default=patience,
        metavar="T",
        help="how long to keep trying while the server is away (default: %(default)g)",
    )
