"""The form for a new session: from what is typed in it to a definition, and back."""

import json
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from askwell.dashboard import parameter_rows
from askwell.dashboard.curve_form import curves_in, has_table
from askwell.dashboard.forms import Form, one_on_each_line, read_lines, read_number
from askwell.dashboard.parameter_rows import Row, numbers_in, parameter_in, row_of
from askwell.errors import InvalidError, MalformedError
from askwell.problem.definition import Definition
from askwell.transfer.json_input import parse_json
from askwell.wording import HOUR, exact

Json = dict[str, Any]

ROW_FIELDS = {
    "parameter": parameter_rows.FIELDS,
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


def related_form(like: Definition) -> Form:
    """Filled in for a session that learns from this one, which only `auto` can."""
    tables: dict[str, Sequence[object]] = {
        "objective": like.objectives,
        "quantity": like.quantities,
        "measured": like.measured,
    }
    fields = [(f"parameter.{k}", text) for p in like.parameters for k, text in row_of(p).items()]
    fields += [
        (f"{group}.{field}", _text(getattr(part, field)))
        for group, parts in tables.items()
        for part in parts
        for field in ROW_FIELDS[group]
    ]
    single = {
        "like": like.name,
        "learn_from": like.name,
        "budget": like.budget,
        "parameter_constraints": one_on_each_line(like.parameter_constraints),
        "outcome_constraints": one_on_each_line(like.outcome_constraints),
        **(like.stop.model_dump() if like.stop else {}),
        "options": json.dumps(like.options) if like.algorithm == "auto" and like.options else None,
        "lease_hours": like.lease_seconds and like.lease_seconds / HOUR,
        **({"noisy": "on"} if like.noisy else {}),
    }
    return Form(fields + [(field, _text(value)) for field, value in single.items()])


def _text(value: Any) -> str:
    return "" if value is None or isinstance(value, list) else exact(value)


def definition_in(form: Form, like: Definition | None = None) -> Json:
    """What the form cannot spell, such as a curve, comes from the one that it is `like`."""
    untouched = {_key(row_of(p)): p.model_dump() for p in like.parameters} if like else {}
    lease_hours = read_number(form.get("lease_hours", ""), "lease")
    measured = _measured(form, like)
    objectives = rows(form, "objective") if measured else objective_rows(form)
    return {
        "name": form.get("name"),
        "budget": read_number(form.get("budget", ""), "budget"),
        "parameters": [
            untouched.get(_key(row)) or parameter_in(row) for row in rows(form, "parameter")
        ],
        "objectives": [_filled(row) for row in objectives],
        "quantities": [_filled(row) for row in rows(form, "quantity")],
        "measured": measured,
        **constraints_in(form),
        "learn_from": read_lines(form.get("learn_from", "")),
        "stop": stop_in(form),
        "max_failures": like and like.max_failures,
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


def _key(row: Row) -> frozenset[tuple[str, str]]:
    return frozenset(row.items())


def _measured(form: Form, like: Definition | None) -> list[Json]:
    """A row without a value names a column of the table."""
    typed = rows(form, "measured")
    names = [row["name"] for row in typed if not row["value"]]
    if has_table(form) and not names:
        raise InvalidError("measured: name each column of the table that is to be matched")
    curves = curves_in(form, names) if has_table(form) else {}
    measured = []
    for row in typed:
        name, unit = row["name"], row["unit"] or None
        entry = {"name": name, "unit": unit} | numbers_in(row, "value", "sigma")
        if curve := None if row["value"] else curves.get(name):
            entry |= {"unit": unit or curve.y.unit, "x_unit": curve.x.unit}
            entry |= curve.in_units(name, None, unit)
        elif not row["value"]:
            kept = like.measured_curves.get(name) if like else None
            if kept is None or kept.unit != unit:
                raise InvalidError(f"measured: {name!r} needs a value, or a table with its column")
            entry = kept.model_dump() | ({"sigma": entry["sigma"]} if row["sigma"] else {})
        measured.append(entry)
    return measured


def _options(text: str) -> Any:
    try:
        return parse_json(text.encode()) if text else None
    except MalformedError:
        raise InvalidError('options: this is not JSON; write it as {"name": 12}') from None
