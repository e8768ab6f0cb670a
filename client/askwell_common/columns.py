"""Columns of numbers from a data logger's, a solver's or a spreadsheet's file."""

from collections.abc import Sequence
from dataclasses import dataclass

from askwell_common import units
from askwell_common.errors import TableError, error_at, shown
from askwell_common.notation import Mark
from askwell_common.tables import numbers
from askwell_common.tables.heading_row import HeadingRow, Wanted
from askwell_common.tables.reading import TableReader
from askwell_common.tables.sheets import Row, column_letters


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str | None
    """As the file states it."""
    values: list[float]
    """Without blank cells. `nan` and `inf` are kept."""
    rows: list[int]
    """Where each value stands, as a spreadsheet numbers rows."""


def read_columns(
    data: bytes,
    names: Sequence[str | int],
    *,
    encoding: str | None = None,
    decimal: Mark | None = None,
    sheet: str | None = None,
) -> list[Column]:
    """One for each name, or number from 1. Raises `TableError`."""
    if any(isinstance(name, int) and name < 1 for name in names):
        raise TableError("columns are numbered from 1")
    if not data.strip():
        raise TableError("the file is empty")
    wanted = {
        name: Wanted(str(name), position=name - 1 if isinstance(name, int) else None)
        for name in names
    }
    reader = TableReader(list(wanted.values()))
    try:
        headings = reader.find(data, encoding, sheet)
        rows = reader.data_rows()
        readers = numbers.readers_for(headings, rows, decimal, numbers.usual_mark(reader.delimiter))
        columns = {
            index: _column(headings, index, rows, readers[index]) for index in headings.found
        }
    except TableError as error:
        raise TableError(reader.explained(str(error))) from None
    places = {one: index for index, one in headings.found.items()}
    return [columns[name - 1 if isinstance(name, int) else places[wanted[name]]] for name in names]


def _column(
    headings: HeadingRow, index: int, rows: Sequence[Row], reader: numbers.NumberReader
) -> Column:
    heading = headings.headings.get(index, "")
    in_name = headings.unit_in_heading(index, None) or ""  # the name may be the whole heading
    column = Column(heading, reader.unit or (in_name if units.is_unit(in_name) else None), [], [])
    for row in rows:
        cell = row.cells.get(index)
        if cell is not None and not numbers.is_absent(cell):
            try:
                column.values.append(float(reader.read(cell)))
            except ValueError as error:
                where = f"column {column_letters(index)} ({shown(heading)})"
                raise error_at(row.number, f"in {where}, {shown(cell)} {error}") from None
            column.rows.append(row.number)
    return column
