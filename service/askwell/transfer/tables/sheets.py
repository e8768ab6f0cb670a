"""Rows of cells, whichever kind of file they come from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

from askwell import limits
from askwell.errors import TooLargeError

Cell = bool | int | float | str


class Percentage(float):
    """A fraction that a workbook shows in hundredths."""


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    """As a spreadsheet shows it."""
    cells: dict[int, Cell]
    """By column, from 0. Blank ones are left out, and so is a row that has no others."""
    width: int = 0
    """In delimited text, how many fields it has."""

    @property
    def is_too_wide(self) -> bool:
        return max(self.cells) >= limits.TABLE_COLUMNS


class Sheet(Protocol):
    def glance(self) -> Iterator[Row]:
        """The first rows at least, among which to look for a header."""

    def rows(self) -> Iterator[Row]: ...


def text_of(cell: Cell) -> str:
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def too_large() -> TooLargeError:
    return TooLargeError(
        f"the table has more than {limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns or "
        f"{limits.TABLE_CELLS:,} cells; import it in parts"
    )


def within_limits(rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    cells = 0
    for row in rows:
        kept.append(row)
        cells += len(row.cells)
        if row.is_too_wide or len(kept) > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
            raise too_large()
    return kept
