"""Rows of cells, whichever kind of file they come from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

from askwell_common import notation
from askwell_common.errors import TableTooLargeError

Cell = bool | int | float | str
ROWS_SAMPLED = 1000
"""So many show what a column is like."""

COMMENT_MARK = re.compile(r"(?:[#%!]+|//)\s*")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,+-].*)")


class Formatted(float):
    """A number that a workbook shows with a unit, and perhaps scaled: 0.07 as `7%`."""

    unit: str
    scale: float


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    """As a spreadsheet shows it."""
    cells: dict[int, Cell]
    """By column, from 0. Blank ones are left out, and so is a row that has no others."""
    width: int = 0
    """In text, how many fields it has."""


class Sheet(Protocol):
    @property
    def delimiter(self) -> str | None:
        """A space in aligned text, and None in a workbook."""

    def glance(self) -> Iterator[Row]:
        """The first rows at least, among which to look for the headings."""

    def rows(self, width: int) -> Iterator[Row]:
        """Split, where the text leaves a choice, into `width` fields."""


@dataclass(frozen=True)
class Limits:
    rows: int = 10_000_000
    columns: int = 16_384
    cells: int = 100_000_000
    unpacked_bytes: int = 2**32

    def exceeded(self) -> TableTooLargeError:
        return TableTooLargeError(
            f"the table has more than {self.rows:,} rows, {self.columns:,} columns or "
            f"{self.cells:,} cells; import it in parts"
        )

    def take(self, rows: Iterable[Row]) -> list[Row]:
        kept: list[Row] = []
        cells = 0
        for row in rows:
            kept.append(row)
            cells += len(row.cells)
            if max(row.cells) >= self.columns or len(kept) > self.rows or cells > self.cells:
                raise self.exceeded()
        return kept


def text_of(cell: Cell) -> str:
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


def word_of(cell: Cell) -> str:
    return notation.tidied(text_of(cell)).lower()


def split_unit(text: str) -> tuple[str, str | None]:
    """`180 A` as its number, tidied, and what follows that."""
    if not text.strip("0123456789+-.,eE"):
        return text, None
    text = notation.tidied(text)
    split = _WITH_UNIT.fullmatch(text) if len(text) <= notation.LONGEST_NUMBER else None
    return (split[1], split[2]) if split and not notation.readings(text) else (text, None)


def is_number(cell: Cell) -> bool:
    """Or a number with something after it."""
    return not isinstance(cell, str) or bool(notation.readings(split_unit(cell)[0]))


def repeats(row: Row, heading_row: Row) -> bool:
    """As when several files were joined."""
    cells = heading_row.cells
    return (
        row.cells.keys() == cells.keys()
        and all(word_of(row.cells[index]) == word_of(cell) for index, cell in cells.items())
        and not all(map(is_number, cells.values()))
    )


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
