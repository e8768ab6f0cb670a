"""Commands that make, change and remove sessions."""

import argparse
import sys
from pathlib import Path

from .._errors import InvalidInput, NotFound
from .._json import Json, without_none
from .._session_info import SessionInfo
from .._text import counted
from .arguments import (
    Arguments,
    Declare,
    declare_overrides,
    declare_set,
    number,
    overrides,
    pairs,
    positive,
)
from .connecting import command_line, connect, named_file, opened_session
from .keys import SESSION_FIELDS
from .output import note, show
from .session_files import read_session_file

# What a file that `askwell run` drives must be able to take back, by leaving it out.
_OPTIONAL_FIELDS = (SESSION_FIELDS - {"budget", "seed"}) | {
    "objectives",
    "options",
    "quantities",
    "measured",
}


def declare_commands(declare: Declare) -> None:
    option = declare("create", create, session=False).add_argument
    option("definition", type=Path, metavar="FILE", help="TOML or JSON; - for standard input")
    declare_overrides(option)

    option = declare("edit", edit).add_argument
    option("definition", nargs="?", type=Path, metavar="FILE", help="the session's file, as edited")
    option("--budget", type=positive, metavar="N")
    option("--algorithm", metavar="NAME")
    option("--bounds", action="append", default=[], metavar="NAME=LOW:HIGH")
    declare_set(option)
    option("--reason", help="for the event log")

    declare("pause", pause).add_argument("--reason", help="shown to the workers")
    declare("resume", resume).add_argument(
        "--rerun",
        action=argparse.BooleanOptionalAction,
        help="run the points that failed before any success again, at no cost (default: ask)",
    )

    declare("delete", delete).add_argument("--yes", action="store_true", help="do not ask first")


def create(arguments: Arguments) -> None:
    """Create a session from a file.

    If it was created from the same definition before, it is left as it is.
    """
    file = read_session_file(arguments.definition, overrides(arguments, "name", "budget"))
    file.check_complete()
    with connect(arguments, may_create=True) as client:
        info = client.create_session(**file.definition).info()
        dashboard = [] if arguments.local else [f"Dashboard: {client.url}/"]
    show(arguments, info.raw, f"Session {info.name} is ready: {_summary(info)}.", *dashboard)


def edit(arguments: Arguments) -> None:
    """Change a session's budget, bounds, constraints or algorithm.

    Results so far are kept, and the optimiser carries on from them.

      askwell edit weld --budget 80
      askwell edit weld.toml
    """
    changes = overrides(arguments, "budget", "algorithm")
    is_alone = not (changes or arguments.bounds)
    path = arguments.definition or (named_file(arguments) if is_alone else None)
    file = read_session_file(path) if path else None
    with opened_session(arguments) as session:
        if file:
            left_out = _OPTIONAL_FIELDS & session.info().raw.keys() if file.solver else set()
            changes = dict.fromkeys(sorted(left_out)) | file.definition | changes
            changes.pop("name", None)
        if arguments.bounds:
            parameters = changes.get("parameters") or session.info().parameters
            changes["parameters"] = _with_bounds(parameters, pairs(arguments.bounds))
        if not changes:
            raise InvalidInput("nothing to change: give a FILE, --budget, --bounds or --set")
        info = session.edit(**changes | without_none({"reason": arguments.reason}))
    show(arguments, info.raw, f"Session {info.name} now has {_summary(info)}.")


def pause(arguments: Arguments) -> None:
    """Stop handing out trials. Running ones may still report."""
    with opened_session(arguments) as session:
        info = session.pause(arguments.reason)
    show(arguments, info.raw, f"Session {info.name} is paused.")


def resume(arguments: Arguments) -> None:
    """Hand out trials again after a pause.

    Failures before any success often come from a slip in the set-up. --rerun runs their points
    again, at no cost in budget.
    """
    with opened_session(arguments) as session:
        suspect = session.info().raw.get("suspect_failures") or []
        failures = f"{counted(len(suspect), 'trial')} failed before any succeeded"
        rerun = arguments.rerun
        if suspect and rerun is None and sys.stdin.isatty() and not arguments.json:
            note(f"{failures}. Run those points again, at no cost in budget? [Y/n]")
            rerun = not sys.stdin.readline().strip().lower().startswith("n")
        info = session.resume(rerun=bool(rerun and suspect))
    lines = [f"Session {info.name} is {info.status}."]
    if suspect and rerun:
        lines.append(f"{failures}, and will be run again at no cost.")
    elif suspect and rerun is None:
        command = command_line(arguments, "resume", "--rerun")
        lines.append(f"{failures}. To run those points again at no cost: {command}")
    show(arguments, info.raw, *lines)


def delete(arguments: Arguments) -> None:
    """Remove a session and all its results. This cannot be undone."""
    with opened_session(arguments) as session:
        results = counted(session.info().counts["completed"], "result")
        if not arguments.yes:
            if not sys.stdin.isatty():
                raise InvalidInput(f"this would remove {results} for good: add --yes")
            note(f"This removes {results} for good. Type the session's name to go on:")
            if sys.stdin.readline().strip() != session.name:
                raise InvalidInput("that is not its name, so nothing was removed")
        session.delete()
    show(arguments, {"deleted": session.name}, f"Deleted {session.name} and its {results}.")


def _with_bounds(parameters: list[Json], bounds: dict[str, str]) -> list[Json]:
    by_name = {parameter["name"]: dict(parameter) for parameter in parameters}
    for name, text in bounds.items():
        if name not in by_name:
            raise NotFound(f"--bounds: there is no parameter {name}; use {', '.join(by_name)}")
        if text.count(":") != 1:
            raise InvalidInput(f"--bounds {name}={text}: write {name}=LOW:HIGH")
        for end, written in zip(("low", "high"), text.split(":"), strict=True):
            if written:
                by_name[name][end] = number(written, f"{end} of {name}")
    return list(by_name.values())


def _summary(info: SessionInfo) -> str:
    parameters = counted(len(info.parameters), "parameter")
    return f"{parameters}, {info.spent} of {info.budget} evaluations spent, using {info.algorithm}"
