"""Commands that move results into and out of a session."""

import sys
from pathlib import Path

from .._errors import InvalidInput
from .._text import counted, printable
from .arguments import Arguments, Declare
from .connecting import connect, opened_session, session_name
from .output import note, show


def declare_commands(declare: Declare) -> None:
    option = declare("import", import_).add_argument
    option("file", type=Path, metavar="FILE")
    option("--dry-run", action="store_true", help="only report what would be imported")
    option("--encoding", help="such as cp1251, if the file leaves it open")
    option("--decimal", choices=["point", "comma"], help="if 1,234 could be either")
    option("--sheet", help="if several have the session's columns")
    option(
        "--map",
        action="append",
        default=[],
        metavar="HEADING=NAME",
        help="for a column whose heading is not the session's name for it",
    )

    option = declare("export", export).add_argument
    option("file", nargs="?", type=Path, metavar="FILE", help="default: standard output")
    option("--format", choices=["csv", "json"], help="default: by the file's name, or csv")
    option("--decimal", choices=["point", "comma"], help="comma, for Excel in such countries")

    option = declare("report", report).add_argument
    option("file", nargs="?", type=Path, metavar="FILE", help="default: the session's name, .html")


def import_(arguments: Arguments) -> None:
    """Take in earlier runs (CSV, xlsx) or a whole session (JSON)."""
    with connect(arguments, may_create=True) as client:
        # Not opened first: a JSON export brings its session with it.
        report = client._unopened(session_name(arguments)).import_file(
            arguments.file,
            dry_run=arguments.dry_run,
            encoding=arguments.encoding,
            decimal=arguments.decimal,
            sheet=arguments.sheet,
            map=_mapping(arguments.map),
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


def _mapping(words: list[str]) -> dict[str, str]:
    """A heading may hold an equals sign."""
    mapping: dict[str, str] = {}
    for heading, equals, name in (word.rpartition("=") for word in words):
        if not (equals and heading):
            raise InvalidInput(f'--map {name}: write HEADING=NAME, as in --map "I [A]=current"')
        if mapping.setdefault(heading, name) != name:
            raise InvalidInput(f"--map gives {heading} two names: keep one")
    return mapping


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


def report(arguments: Arguments) -> None:
    """Save a report on a session, as one HTML file that needs no server."""
    with opened_session(arguments) as session:
        content = session._api.connection.send("GET", f"{session._api.path}/report", api=False)
    path = arguments.file or Path(f"{session.name}.html")
    path.write_bytes(content)
    show(arguments, {"file": str(path)}, f"Wrote {path}.")
