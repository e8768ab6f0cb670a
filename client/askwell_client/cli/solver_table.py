"""The `[solver]` table of a session file."""

import re
from pathlib import Path
from typing import Any

from askwell_common.accents import composed
from askwell_common.formulas import parse_formula

from .._errors import InvalidInput
from .._json import Json
from .._solver.reading.readers import is_json
from .._solver.reading.reading import Reader
from .._solver.reading.reductions import REDUCTIONS
from .._solver.settings import SolverSettings, check_within_folder
from .arguments import seconds
from .keys import Convert, a_count, a_flag, a_path, a_pattern, a_text, list_of, one_of, read_keys


def read_solver_table(table: Any, base: Path) -> SolverSettings:
    values = read_keys(table, "solver", _SOLVER)
    if not values.get("steps"):
        raise InvalidInput(f"solver.steps is missing: list the commands, as in {_EXAMPLE_STEPS}")
    return SolverSettings(**values, base=base, from_file=True)


_EXAMPLE_STEPS = '[["mesher", "part.geo"], ["ccx", "part"]]'


def _steps(value: Any) -> list[list[str]]:
    """A list of words is one step. Text is never split, as only a shell would know how."""
    is_one = isinstance(value, list) and not any(isinstance(step, list) for step in value)
    if is_one and all(" " in str(word) for word in value[:2]) and value[1:]:
        is_one = False  # command lines, rather than words
    steps = [value] if is_one else value
    if not isinstance(steps, list) or not all(step and isinstance(step, list) for step in steps):
        raise ValueError(f"write each command as a list of words, as in {_EXAMPLE_STEPS}")
    return [[a_text(step[0]), *map(_word, step[1:])] for step in steps]


def _word(value: Any) -> str:
    if type(value) not in (str, int, float) or "\0" in str(value):
        raise ValueError(f"{value!r} cannot be an argument; write text in quotes")
    return str(value)


def _output(value: Any) -> Path:
    if "{{" in a_text(value):
        raise ValueError("it takes no placeholder; each trial has a folder of its own")
    return Path(value)


def _time(value: Any) -> float:
    if (limit := seconds(str(value))) <= 0:
        raise ValueError("leave it out for no limit")
    return limit


def _column(value: Any) -> int | str:
    if not isinstance(value, str):
        return a_count(value)
    # Anything else may be a name in the heading, which only a run can show.
    if re.search(r"\bc\d+\b", value) and re.search(r"[-+*/^(]", value):
        parse_formula(value)
    if re.search(r"\bc0\b", value):
        raise ValueError("columns count from c1")
    return a_text(value)


def _where(value: Any) -> Json:
    if not isinstance(value, dict) or not all(type(v) in (int, float, str) for v in value.values()):
        raise ValueError("give columns and the values that they must have, as in {c1 = 57}")
    return value


def _readers(kind: str, converters: Json) -> Convert:
    def convert(tables: Any) -> dict[str, Reader]:
        if not isinstance(tables, dict):
            raise ValueError(f"write [solver.{kind}], and a line for each name under it")
        for name in tables.keys() & _SOLVER.keys():
            if not isinstance(tables[name], dict):
                raise ValueError(f"{name} belongs further up, directly under [solver]")
        return {
            composed(name): _reader(f"solver.{kind}.{name}", table, converters)
            for name, table in tables.items()
        }

    return convert


def _reader(where: str, table: Any, converters: Json) -> Reader:
    values = read_keys(table, where, converters)
    is_curve = "y" in converters
    column = "y" if is_curve else "column"
    if "file" in values:
        check_within_folder(values["file"], f"{where}.file")
    for first, second in _EXCLUSIVE:
        if first in values and second in values:
            raise InvalidInput(f"{where} has both {first} and {second}: keep one")
    for key in ("after", "every", "where"):
        if key in values and column not in values:
            raise InvalidInput(f"{where}.{column} is missing: say which column of the table")
    says_how = values.keys() & {column, "pattern", "path"}
    if is_curve and not says_how and not is_json(values.get("file", Path())):
        raise InvalidInput(f"{where}.y is missing: say which column holds the curve")
    if "take" in values and not ("every" in values if is_curve else says_how):
        needs = "every" if is_curve else "a column, a pattern or a path"
        raise InvalidInput(f"{where}.take has nothing to choose among without {needs}")
    if "pattern" in values and values["pattern"].groups not in range(1, 3 if is_curve else 2):
        raise InvalidInput(
            rf"{where}.pattern: put brackets around the number, as in 'Max:\s*(\S+)'"
        )
    return Reader(**{"column" if key == "y" else key: value for key, value in values.items()})


_EXCLUSIVE = [
    *((way, key) for way in ("pattern", "path") for key in ("column", "y", "after", "every")),
    ("pattern", "path"),
    ("pattern", "x"),
    ("every", "after"),
    ("every", "x"),
]
_READER: Json = {
    "file": _output,
    "after": a_pattern,
    "where": _where,
    "take": one_of(*REDUCTIONS),
    "pattern": a_pattern,
    "path": a_text,
    "unit": a_text,
}
_CURVE = {"x": _column, "y": _column, "every": a_pattern, "x_unit": a_text}
_SOLVER: Json = {
    "steps": _steps,
    "templates": list_of(a_path),
    "copy": list_of(a_path),
    "results": _output,
    "metrics": _readers("metrics", _READER | {"column": _column}),
    "curves": _readers("curves", _READER | _CURVE),
    "fail_on": list_of(a_pattern),
    "retry_on": list_of(lambda value: a_pattern(value, re.IGNORECASE)),
    "timeout": _time,
    "folder": a_path,
    "parallel": a_count,
    "max_trials": a_count,
    "no_wait": a_flag,
    "wait_through_pauses": a_flag,
    "worker": a_text,
}
