"""The form for a new session."""

import csv
from itertools import zip_longest
from math import isfinite
from typing import Any

from fastapi import Response

from askwell import limits
from askwell.access.tokens import Role
from askwell.dashboard.forms import CORRECTABLE, Form, as_number, read_form, read_number
from askwell.dashboard.rendering import session_path
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, Visit
from askwell.errors import InvalidError, MalformedError, validated
from askwell.optimizers.registry import ALGORITHMS
from askwell.problem.definition import Definition
from askwell.sessions import lifecycle
from askwell.transfer.json_input import parse_json
from askwell.wording import HOUR

router = page_router()

Row = dict[str, str]

KINDS = {
    "float": "Number",
    "float log": "Number, log scale",
    "int": "Whole number",
    "int log": "Whole number, log scale",
    "choice": "Choice",
    "choice ordered": "Ordered choice",
}
ROW_FIELDS = {
    "parameter": ("name", "kind", "low", "high", "step", "choices", "unit"),
    "objective": ("name", "goal", "unit"),
}
MENUS = {"kind", "goal"}


@router.get("/new")
async def new_session_page(visit: ByAdmin) -> Response:
    return _show_form(visit, Form())


@router.post("/new")
async def create_by_hand(visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    try:
        definition = validated(Definition, _definition(form))
        visit.caller.require(Role.ADMIN, definition.name)
        await visit.run.slow(lifecycle.create, definition, visit.caller.name)
    except CORRECTABLE as refusal:
        return _show_form(visit, form, 422, refusal=refusal)
    return visit.redirect(session_path(definition.name))


def _show_form(visit: Visit, form: Form, status: int = 200, **context: Any) -> Response:
    return visit.page(
        "new.html",
        status,
        typed=form,
        parameters=_rows(form, "parameter") or [{}, {}],
        objectives=_objective_rows(form),
        kinds=KINDS,
        algorithms=ALGORITHMS,
        limits=limits,
        **context,
    )


def _rows(form: Form, group: str) -> list[Row]:
    """Those in which something was typed."""
    fields = ROW_FIELDS[group]
    table = zip_longest(*(form.getlist(f"{group}.{field}") for field in fields), fillvalue="")
    rows = (dict(zip(fields, cells, strict=True)) for cells in table)
    return [row for row in rows if any(row[field] for field in row.keys() - MENUS)]


def _objective_rows(form: Form) -> list[Row]:
    """An only objective needs no name, so its goal alone counts."""
    return _rows(form, "objective") or [{"goal": form.get("objective.goal", "minimize")}]


def _definition(form: Form) -> dict[str, Any]:
    lease_hours = read_number(form.get("lease_hours", ""), "lease")
    return {
        "name": form.get("name"),
        "budget": read_number(form.get("budget", ""), "budget"),
        "parameters": [_parameter(row) for row in _rows(form, "parameter")],
        "objectives": [
            {k: text for k, text in row.items() if text} for row in _objective_rows(form)
        ],
        "parameter_constraints": _lines(form.get("parameter_constraints", "")),
        "outcome_constraints": _lines(form.get("outcome_constraints", "")),
        "algorithm": form.get("algorithm"),
        "options": _options(form.get("options", "")),
        "seed": read_number(form.get("seed", ""), "seed"),
        "noisy": "noisy" in form,
        "lease_seconds": lease_hours and lease_hours * HOUR,
    }


def _parameter(row: Row) -> dict[str, Any]:
    kind, _, trait = row["kind"].partition(" ")
    parameter: dict[str, Any] = {"name": row["name"], "type": kind, "unit": row["unit"] or None}
    if kind == "choice":
        return parameter | {"choices": _choices(row["choices"]), "ordered": trait == "ordered"}
    for field in ("low", "high", "step"):
        parameter[field] = read_number(row[field], f"{field} of {row['name']!r}")
    return parameter | {"log": trait == "log"}


def _choices(text: str) -> list[str] | list[float] | None:
    """Numbers if all are, so that constraints can compute with them."""
    try:
        labels = [cell.strip() for cell in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error as error:
        raise InvalidError(f"choices: {error}") from None
    labels = [label for label in labels if label]
    numbers = [
        n for n in map(as_number, labels) if isinstance(n, int) or (n is not None and isfinite(n))
    ]
    return (numbers if len(numbers) == len(labels) else labels) or None


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _options(text: str) -> Any:
    try:
        return parse_json(text.encode()) if text else None
    except MalformedError:
        raise InvalidError('options: this is not JSON; write it as {"name": 12}') from None
