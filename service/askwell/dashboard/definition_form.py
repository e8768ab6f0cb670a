"""The form for a new session: from what is typed in it to a definition."""

import csv
from itertools import zip_longest
from math import isfinite
from typing import Any

from askwell.dashboard.curve_form import curves_in, has_table
from askwell.dashboard.forms import Form, as_number, read_choice, read_lines, read_number
from askwell.errors import InvalidError, MalformedError
from askwell.problem.fields import Value
from askwell.transfer.json_input import parse_json
from askwell.wording import HOUR

Row = dict[str, str]
Json = dict[str, Any]

KINDS = {
    "float": "Number",
    "float log": "Number, log scale",
    "int": "Whole number",
    "int log": "Whole number, log scale",
    "choice": "Choice",
    "choice ordered": "Ordered choice",
}
ROW_FIELDS = {
    "parameter": ("name", "kind", "low", "high", "step", "choices", "unit", "start"),
    "objective": ("name", "goal", "unit"),
    "quantity": ("name", "formula", "unit"),
    "measured": ("name", "value", "sigma", "unit"),
}
MENUS = {"kind", "goal"}


def rows(form: Form, group: str) -> list[Row]:
    """Those in which something was typed."""
    fields = ROW_FIELDS[group]
    table = zip_longest(*(form.getlist(f"{group}.{field}") for field in fields), fillvalue="")
    found = (dict(zip(fields, cells, strict=True)) for cells in table)
    return [row for row in found if any(row[field] for field in row.keys() - MENUS)]


def objective_rows(form: Form) -> list[Row]:
    """An only objective needs no name, so its goal alone counts."""
    return rows(form, "objective") or [{"goal": form.get("objective.goal", "minimize")}]


def definition_in(form: Form) -> Json:
    lease_hours = read_number(form.get("lease_hours", ""), "lease")
    measured = _measured(form)
    objectives = rows(form, "objective") if measured else objective_rows(form)
    return {
        "name": form.get("name"),
        "budget": read_number(form.get("budget", ""), "budget"),
        "parameters": [_parameter(row) for row in rows(form, "parameter")],
        "objectives": [_filled(row) for row in objectives],
        "quantities": [_filled(row) for row in rows(form, "quantity")],
        "measured": measured,
        **constraints_in(form),
        "stop": stop_in(form),
        "algorithm": form.get("algorithm"),
        "options": _options(form.get("options", "")),
        "seed": read_number(form.get("seed", ""), "seed"),
        "noisy": "noisy" in form,
        "lease_seconds": lease_hours and lease_hours * HOUR,
    }


def constraints_in(form: Form) -> Json:
    fields = "parameter_constraints", "outcome_constraints"
    return {field: read_lines(form.get(field, "")) for field in fields}


def stop_in(form: Form) -> Json | None:
    rule = {field: read_number(form.get(field, ""), field) for field in ("target", "gain")}
    return rule if any(number is not None for number in rule.values()) else None


def _filled(row: Row) -> Row:
    return {field: text for field, text in row.items() if text}


def _numbers(row: Row, *fields: str) -> Json:
    return {field: read_number(row[field], f"{field} of {row['name']!r}") for field in fields}


def _parameter(row: Row) -> Json:
    kind, _, trait = row["kind"].partition(" ")
    parameter: Json = {"name": row["name"], "type": kind, "unit": row["unit"] or None}
    if kind == "choice":
        choices = _choices(row["choices"])
        start = read_choice(row["start"], choices) if row["start"] else None
        return parameter | {"choices": choices, "ordered": trait == "ordered", "start": start}
    return parameter | _numbers(row, "low", "high", "step", "start") | {"log": trait == "log"}


def _choices(text: str) -> list[Value]:
    """Numbers if all are, so that constraints can compute with them."""
    try:
        labels = [cell.strip() for cell in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error as error:
        raise InvalidError(f"choices: {error}") from None
    labels = [label for label in labels if label]
    numbers = [
        n for n in map(as_number, labels) if isinstance(n, int) or (n is not None and isfinite(n))
    ]
    return [*numbers] if len(numbers) == len(labels) else [*labels]


def _measured(form: Form) -> list[Json]:
    """A row without a value names a column of the table."""
    typed = rows(form, "measured")
    names = [row["name"] for row in typed if not row["value"]]
    if bool(names) != has_table(form):
        raise InvalidError(
            f"measured: {names[0]!r} needs a value, or a table that has a column of that name"
            if names
            else "measured: name each column of the table that the simulation should match"
        )
    curves = curves_in(form, names) if names else {}
    measured = []
    for row in typed:
        entry = {"name": row["name"], "unit": row["unit"] or None} | _numbers(row, "value", "sigma")
        if not row["value"]:
            curve = curves[row["name"]]
            entry |= {"unit": row["unit"] or curve.y.unit, "x_unit": curve.x.unit}
            entry |= curve.in_units(row["name"], None, row["unit"])
        measured.append(entry)
    return measured


def _options(text: str) -> Any:
    try:
        return parse_json(text.encode()) if text else None
    except MalformedError:
        raise InvalidError('options: this is not JSON; write it as {"name": 12}') from None
