"""Commands that make, change, move and remove sessions."""

import shlex
import sys
from pathlib import Path

from .._errors import InvalidInput, NotFound
from .._json import Json, without_none
from .._session_info import SessionInfo
from .._text import counted, printable
from .arguments import (
    Arguments,
    Declare,
    connect,
    json_or_text,
    number,
    opened_session,
    pairs,
    positive,
)
from .output import note, show
from .session_files import example, read_definition


def declare_commands(declare: Declare) -> None:
    option = declare("init", init, session=False, server=False).add_argument
    option("name", nargs="?", default="session", metavar="NAME", help="the session, or its file")

    option = declare("create", create, session=False).add_argument
    option("file", type=Path, metavar="FILE", help="TOML or JSON; - for standard input")
    option("--name", help="instead of the file's")
    option("--budget", type=positive, metavar="N", help="instead of the file's")
    option("--set", **_SET)

    option = declare("edit", edit).add_argument
    option("file", nargs="?", type=Path, metavar="FILE", help="the session's file, as edited")
    option("--budget", type=positive, metavar="N")
    option("--algorithm", metavar="NAME")
    option("--bounds", action="append", default=[], metavar="NAME=LOW:HIGH")
    option("--set", **_SET)
    option("--reason", help="for the event log")

    declare("pause", pause).add_argument("--reason", help="shown to the workers")
    declare("resume", resume)

    option = declare("import", import_).add_argument
    option("file", type=Path, metavar="FILE")
    option("--dry-run", action="store_true", help="only report what would be imported")
    option("--encoding", help="such as cp1251, if the file leaves it open")
    option("--decimal", choices=["point", "comma"], help="if 1,234 could be either")
    option("--sheet", help="if several have the session's columns")

    option = declare("export", export).add_argument
    option("file", nargs="?", type=Path, metavar="FILE", help="default: standard output")
    option("--format", choices=["csv", "json"], help="default: by the file's name, or csv")
    option("--decimal", choices=["point", "comma"], help="comma, for Excel in such countries")

    declare("delete", delete).add_argument("--yes", action="store_true", help="do not ask first")


_SET: Json = {
    "action": "append",
    "default": [],
    "metavar": "FIELD=VALUE",
    "help": "any field of the definition, such as seed=7 or lease_seconds=null",
}


def init(arguments: Arguments) -> None:
    """Write a commented session file to start from."""
    path = Path(arguments.name)
    if path.suffix.lower() != ".toml":
        path = Path(f"{arguments.name}.toml")
    if path.exists():
        raise InvalidInput(f"{path} exists already: edit it, or choose another name")
    path.write_text(example(path.stem, printable(path.name)), encoding="utf-8")
    print(printable(f"Wrote {path}. Edit it, then run: askwell create {shlex.quote(str(path))}"))


def create(arguments: Arguments) -> None:
    """Create a session from a file.

    If it was created from the same definition before, it is left as it is.
    """
    definition = read_definition(arguments.file) | _settings(arguments, "name", "budget")
    for required in ("name", "budget", "parameters"):
        if required not in definition:
            raise InvalidInput(f"{arguments.file} lacks {required}: `askwell init` shows how")
    with connect(arguments) as client:
        info = client.create_session(**definition).info()
        dashboard = f"Dashboard: {client.url}/"
    show(arguments, info.raw, f"Session {info.name} is ready: {_summary(info)}.", dashboard)


def edit(arguments: Arguments) -> None:
    """Change a session's budget, bounds, constraints or algorithm.

    Results so far are kept, and the optimiser carries on from them.
    """
    changes = read_definition(arguments.file) if arguments.file else {}
    changes.pop("name", None)
    changes |= _settings(arguments, "budget", "algorithm")
    with opened_session(arguments) as session:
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
    """Hand out trials again after a pause."""
    with opened_session(arguments) as session:
        info = session.resume()
    show(arguments, info.raw, f"Session {info.name} is {info.status}.")


def import_(arguments: Arguments) -> None:
    """Take in earlier runs (CSV, xlsx) or a whole session (JSON)."""
    with connect(arguments) as client:
        # Not opened first: a JSON export brings its session with it.
        report = client._unopened(arguments.session).import_file(
            arguments.file,
            dry_run=arguments.dry_run,
            encoding=arguments.encoding,
            decimal=arguments.decimal,
            sheet=arguments.sheet,
        )
    verb = "Would import" if arguments.dry_run else "Imported"
    if report.restored:
        verb += " the whole session, with"
    show(
        arguments,
        report.raw,
        *report.notes,
        *(f"row {problem['row']}: {problem['message']}" for problem in report.problems),
        f"{verb} {counted(report.imported, 'trial')}; {report.skipped} skipped.",
    )


def export(arguments: Arguments) -> None:
    """Save the trials as CSV, or the whole session as JSON."""
    suffix = arguments.file.suffix.lower() if arguments.file else ""
    if suffix == ".xlsx":
        raise InvalidInput("there is no xlsx export: name a .csv file, which Excel opens")
    as_json = arguments.format == "json" or (
        arguments.format is None and (arguments.json or suffix == ".json")
    )
    with opened_session(arguments) as session:
        content = session.export("json" if as_json else "csv", decimal=arguments.decimal)
    if arguments.file:
        arguments.file.write_bytes(content)
        note(f"Wrote {arguments.file}.")
    elif sys.stdout.isatty():
        for line in content.decode("utf-8-sig").splitlines():
            print(printable(line))
    else:
        sys.stdout.buffer.write(content)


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


def _settings(arguments: Arguments, *options: str) -> Json:
    named = without_none({option: getattr(arguments, option) for option in options})
    return {field: json_or_text(text) for field, text in pairs(arguments.set).items()} | named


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
