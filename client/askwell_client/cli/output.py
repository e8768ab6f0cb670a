"""Printing: tables for people, JSON for programs. Stored text never steers the terminal."""

import json
import re
import sys
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._numbers import parse_number
from .._session_info import SessionInfo
from .._text import exact, from_here, printable, rounded
from .._trial_record import TrialRecord
from .arguments import Arguments

_LONGEST_NOTE = 100


def show(arguments: Arguments, document: Any, *lines: str) -> None:
    """Print `document` if JSON was asked for, and otherwise `lines`."""
    if arguments.json:
        print(json.dumps(document, indent=2))
    else:
        for line in lines:
            print(printable(line))


def note(message: str) -> None:
    """A remark for the person, kept out of what a script reads."""
    print(printable(message), file=sys.stderr)


def table(rows: Iterable[Sequence[Any]], indent: str = "") -> list[str]:
    """Columns of numbers are aligned on the right, and others on the left."""
    rows = list(rows)
    cells = [["" if cell is None else printable(rounded(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    numeric = [any(type(c) in (int, float) for c in column) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(_pad, row, widths, numeric)).rstrip() for row in cells]


def value_list(values: Mapping[str, Any], info: SessionInfo | None) -> list[str]:
    """One line for each value, with every digit: these get typed into a solver."""
    units = info.units if info else {}
    rows = ([name, f"{exact(value)} {units.get(name, '')}"] for name, value in values.items())
    return table(rows, indent="  ")


def folder_of(trial: TrialRecord) -> str | None:
    """Where `askwell run` ran it."""
    folder = (trial.raw.get("metadata") or {}).get("folder")
    return str(from_here(Path(folder))) if isinstance(folder, str) else None


def trial_table(
    trials: Sequence[TrialRecord], info: SessionInfo, best: Collection[int] = ()
) -> list[str]:
    parameters = [parameter["name"] for parameter in info.parameters]
    metrics = info._shown_names
    units = info.units
    named = [f"{name} [{units[name]}]" if name in units else name for name in metrics + parameters]
    notes = ["best" if trial.id in best else _note(trial) for trial in trials]
    rows = [
        [
            trial.id,
            trial.state,
            *(_cell(trial.metrics.get(name), trial) for name in metrics),
            *(_cell(trial.parameters.get(name), trial) for name in parameters),
            remark,
        ]
        for trial, remark in zip(trials, notes, strict=True)
    ]
    return table([["trial", "state", *named, "note" if any(notes) else ""], *rows])


def _cell(value: Any, trial: TrialRecord) -> Any:
    """With every digit, if rounding would put it on a limit that it breaks."""
    limits = re.findall(r"[\d.]+(?:e[-+]?\d+)?", " ".join(trial.raw.get("violations") or []))
    is_misleading = isinstance(value, float) and abs(float(rounded(value))) in map(
        parse_number, limits
    )
    return exact(value) if is_misleading else value


def _note(trial: TrialRecord) -> str:
    remarks = [trial.reason] if trial.reason and trial.state != "completed" else []
    remarks += [f"breaks {violation}" for violation in trial.raw.get("violations") or []]
    if trial.raw.get("in_bounds") is False:
        remarks.append("out of bounds")
    text = "; ".join(remarks)
    return text if len(text) <= _LONGEST_NOTE else text[: _LONGEST_NOTE - 3] + "..."


def _pad(text: str, width: int, on_the_right: bool) -> str:
    space = " " * (width - _width(text))
    return space + text if on_the_right else text + space


def _width(text: str) -> int:
    """Terminals give East Asian characters two columns, and accents none."""
    visible = [character for character in text if not unicodedata.combining(character)]
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
