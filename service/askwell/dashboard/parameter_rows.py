"""A parameter as a row of the form for a new session, and back."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite
from typing import Any

from askwell.dashboard.forms import as_number, read_choice, read_number
from askwell.errors import InvalidError
from askwell.problem.fields import Value, shown
from askwell.problem.parameters import Parameter
from askwell.wording import exact

Row = dict[str, str]

KINDS = {
    "float": "Number",
    "float log": "Number, log scale",
    "float periodic": "Number, periodic (angle)",
    "int": "Whole number",
    "int log": "Whole number, log scale",
    "int periodic": "Whole number, periodic",
    "choice": "Choice",
    "choice ordered": "Ordered choice",
    "fidelity": "Fidelity (coarse to fine)",
    "order": "Sequence",
    "order reversible": "Sequence with directions",
}
"""A type, and the flag that goes with it."""
NUMBERS = "low", "high", "step"
LISTS = "choices", "items", "levels", "costs"
SINGLE = "name", *NUMBERS, "unit", "start", "when"
FIELDS = "kind", *SINGLE, *LISTS, "before"


def parameter_in(row: Row) -> dict[str, Any]:
    """A row has every field, but shows only those of its kind. The others do not count."""
    kind, _, flag = row["kind"].partition(" ")
    parameter: dict[str, Any] = {
        "name": row["name"],
        "type": kind,
        **({flag: True} if flag else {}),
    }
    if kind == "order":
        own = {"items": _cells(row, "items"), "before": _pairs(row), "start": row["start"] or None}
        return parameter | own | {"when": row["when"] or None}
    parameter["unit"] = row["unit"] or None
    if kind == "fidelity":
        costs = [read_number(cell, f"costs of {row['name']!r}") for cell in _cells(row, "costs")]
        return parameter | {"levels": _values(_cells(row, "levels")), "costs": costs}
    parameter["when"] = row["when"] or None
    if kind == "choice":
        choices = _values(_cells(row, "choices"))
        start = read_choice(row["start"], choices) if row["start"] else None
        return parameter | {"choices": choices, "start": start}
    return parameter | numbers_in(row, *NUMBERS, "start")


def numbers_in(row: Row, *fields: str) -> dict[str, Any]:
    return {field: read_number(row[field], f"{field} of {row['name']!r}") for field in fields}


def row_of(parameter: Parameter) -> Row:
    flags = ("log", "periodic", "ordered", "reversible")
    fields = parameter.model_dump()
    row = {field: "" if fields.get(field) is None else exact(fields[field]) for field in SINGLE}
    return {
        **row,
        **{field: _joined(fields[field] or ()) for field in LISTS},
        "kind": " ".join([parameter.type, *(flag for flag in flags if fields[flag])]),
        "before": "; ".join(" before ".join(pair) for pair in parameter.before or ()),
    }


def _joined(values: Sequence[Value]) -> str:
    def cell(value: Value) -> str:
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow([exact(value)])
        return line.getvalue()

    return ", ".join(map(cell, values))


def _cells(row: Row, field: str) -> list[str]:
    try:
        cells = [cell.strip() for cell in next(csv.reader([row[field]], skipinitialspace=True))]
    except csv.Error as error:
        raise InvalidError(f"{field}: {error}") from None
    return [cell for cell in cells if cell]


def _values(cells: list[str]) -> list[Value]:
    """Numbers if all are, so that constraints can compute with them."""
    numbers = [
        n for n in map(as_number, cells) if isinstance(n, int) or (n is not None and isfinite(n))
    ]
    return [*numbers] if len(numbers) == len(cells) else [*cells]


def _pairs(row: Row) -> list[list[str]]:
    pairs = []
    for chain in filter(str.strip, re.split("[;,]", row["before"])):
        items = [item.strip() for item in re.split(r"\sbefore\s|<", chain)]
        if len(items) < 2:
            raise InvalidError(
                f"before of {row['name']!r}: {shown(chain)} is no pair; write it as A before C"
            )
        pairs += [list(pair) for pair in pairwise(items)]
    return pairs
