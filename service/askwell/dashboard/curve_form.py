"""Curves from a table that was pasted into a form, or uploaded with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from askwell.dashboard.forms import Form, as_number, file_in
from askwell.errors import InvalidError
from askwell.problem.measured import Measured
from askwell_common import units
from askwell_common.columns import Column, read_columns
from askwell_common.errors import TableError


@dataclass(frozen=True)
class TableCurve:
    x: Column
    y: Column

    def in_units(self, name: str, x_unit: str | None, unit: str | None) -> dict[str, Any]:
        """Its `x` and `y`, in the rows that have a value."""
        try:
            to_x, to_y = units.conversion(self.x.unit, x_unit), units.conversion(self.y.unit, unit)
        except units.UnitError as error:
            raise InvalidError(f"the curve {name}: {error}") from None
        x_in_row = dict(zip(self.x.rows, self.x.values, strict=True))
        for row in (row for row in self.y.rows if row not in x_in_row):
            raise InvalidError(f"the table: row {row} has a value of {name}, but no x; add it")
        x = [to_x(x_in_row[row]) for row in self.y.rows]
        return {"x": x, "y": list(map(to_y, self.y.values))}


def has_table(form: Form) -> bool:
    return bool(form.get("pasted", "").strip() or form.get("content"))


def curves_in(form: Form, names: Sequence[str]) -> dict[str, TableCurve]:
    """By the heading of each one's column. A single curve may be two columns of any name."""
    pasted = form.get("pasted", "")
    data = pasted.encode() if pasted.strip() else file_in(form)
    written = form.get("x_column") or "1"
    number = as_number(written)
    try:
        x, *columns = _columns(data, number if isinstance(number, int) else written, names)
    except TableError as error:
        raise InvalidError(f"the table: {error}") from None
    for name, y in zip(names, columns, strict=True):
        if y.heading and y.heading == x.heading:
            raise InvalidError(f"the table: {name!r} cannot be x too; say which column is x")
    return {name: TableCurve(x, y) for name, y in zip(names, columns, strict=True)}


def _columns(data: bytes, x: int | str, names: Sequence[str]) -> list[Column]:
    try:
        return read_columns(data, [x, *names])
    except TableError:
        if len(names) > 1 or x != 1 or not _has_column(data, 2) or _has_column(data, 3):
            raise
        return read_columns(data, [1, 2])


def _has_column(data: bytes, number: int) -> bool:
    try:
        return bool(read_columns(data, [number])[0].values)
    except TableError as error:
        return str(error).startswith("row ")  # it is there, with a fault in it


def told_curves(form: Form, measured: Mapping[str, Measured]) -> dict[str, Any]:
    curves = curves_in(form, list(measured)) if measured and has_table(form) else {}
    return {
        name: curve.in_units(name, measured[name].x_unit, measured[name].unit)
        for name, curve in curves.items()
    }
