"""The flags that describe a solver, alone or on top of a session file's."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from askwell_common.accents import composed

from .._errors import InvalidInput
from .._json import Json, without_none
from .._solver.reading.reading import Reader
from .._solver.settings import SolverSettings
from .arguments import Arguments, pairs, regular_expression, seconds
from .session_files import SessionFile

if TYPE_CHECKING:
    from .._solver.solver import Solver

_OVERRIDING = (
    "results",
    "timeout",
    "folder",
    "parallel",
    "max_trials",
    "no_wait",
    "wait_through_pauses",
    "worker",
    "fail_on",
    "retry_on",
)


def declare_solver_options(option: Callable[..., object]) -> None:
    files: Json = {"type": Path, "action": "append", "default": [], "metavar": "FILE"}
    patterns: Json = {"action": "append", "metavar": "REGEX"}
    option("--template", **files, help="a file with {{name}} or {{name:10.4f}} in it")
    option("--copy", **files, help="another file or folder that the solver needs")
    option("--results", type=Path, metavar="FILE", help="read metrics from here, JSON or text")
    option(
        "--pattern",
        action="append",
        default=[],
        metavar="NAME=REGEX",
        help="find a metric by a regular expression with one group",
    )
    option("--timeout", type=seconds, metavar="T", help="fail a trial after 90s, 15m, 2.5h...")
    option(
        "--fail-on",
        type=lambda text: regular_expression(text, 0),
        **patterns,
        help="a run whose output matches has failed",
    )
    option(
        "--retry-on",
        type=regular_expression,
        **patterns,
        help="a failure whose output matches is not the point's fault",
    )
    option("--folder", type=Path, help="where the trials' folders go (default: askwell-runs)")


def solver_of(file: SessionFile, arguments: Arguments) -> "Solver":
    """The file's solver, checked without a server."""
    from .._solver.solver import Solver
    from .definitions import described
    from .solver_table import read_solver_table

    if file.solver is None:
        raise InvalidInput(
            f"{file.path} has no [solver] table: `askwell init --from DECK` drafts one. Or create "
            "the session, and put the solver's command after --"
        )
    info = described(file.definition, file.path)
    try:
        settings = read_solver_table(file.solver, file.path.parent)
        return Solver(with_flags(settings, arguments), info)
    except InvalidInput as error:
        raise InvalidInput(f"{file.path}: {error}") from None


def with_flags(settings: SolverSettings, arguments: Arguments) -> SolverSettings:
    def located(path: Path) -> Path:
        return path.absolute() if settings.from_file else path

    given = without_none({name: getattr(arguments, name, None) for name in _OVERRIDING})
    if "folder" in given:
        given["folder"] = located(given["folder"])
    patterns = {
        composed(name): Reader(pattern=_pattern(name, text), optional=True)
        for name, text in pairs(arguments.pattern).items()
    }
    return dataclasses.replace(
        settings,
        **given,
        templates=_replacing(settings.templates, [*map(located, arguments.template)]),
        copy=_replacing(settings.copy, [*map(located, arguments.copy)]),
        metrics={**settings.metrics, **patterns},
    )


def _replacing(listed: Sequence[Path], given: list[Path]) -> list[Path]:
    """A flag adds a file, in place of any that has its name."""
    return [path for path in listed if path.name not in {one.name for one in given}] + given


def _pattern(name: str, text: str) -> re.Pattern[str]:
    try:
        pattern = re.compile(text)
    except re.error as error:
        raise InvalidInput(f"the pattern for {name} is no regular expression: {error}") from None
    if pattern.groups != 1:
        raise InvalidInput(
            f"the pattern for {name} has {pattern.groups} groups: put one pair of brackets "
            r"around the number, as in 'Max stress:\s*(\S+)'"
        )
    return pattern
