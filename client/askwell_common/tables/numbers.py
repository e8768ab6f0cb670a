"""A column's cells as numbers in its wanted unit. Each `ValueError` continues "the cell ..."."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from askwell_common import notation, units
from askwell_common.errors import error_at, shown
from askwell_common.notation import DecimalClues, Mark, Number
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.sheets import Cell, Formatted, Row, column_letters, split_unit, word_of
from askwell_common.units import Conversion, UnitError

SPREADSHEET_DIGITS = 15
ABSENT = {"", "-", "--", "—", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "tbd", "pending"}
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d\d?[-. ]+[A-Z][a-z]{2}$|\d\d?:\d\d")


def is_absent(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and word_of(cell) in ABSENT)


def as_shown(number: float) -> float:
    """Without the noise of a spreadsheet's arithmetic, by which 3 × 0.1 is not 0.3."""
    return float(f"{number:.{SPREADSHEET_DIGITS}g}")


@dataclass
class NumberReader:
    unit: str | None = None
    """That of the numbers which it gives."""
    stated: str | None = None
    """That of the column, if the table says."""
    case_is_lost: bool = False
    mark: Mark | None = None
    mark_is_given: bool = False
    ambiguous: str | None = None
    conversions: set[Conversion] = field(default_factory=set)
    """Those that have changed a value."""

    def read(self, cell: Cell) -> Number:
        if isinstance(cell, bool):
            raise ValueError("is not a number; correct it")
        if isinstance(cell, str):
            text, unit = split_unit(cell)
            if unit and not units.converts(unit, self.unit):
                raise ValueError(self._why_no_number(notation.tidied(cell), unit))
            return self._converted(self._read_text(text), unit)
        if not isinstance(cell, Formatted):
            return self._converted(cell, None)
        if not self.unit or (cell.unit == "%" and not units.converts("%", self.unit)):
            return self._converted(float(cell), None)
        number = float(cell) if cell.scale == 1 else as_shown(cell * cell.scale)
        return self._converted(number, cell.unit)

    def conversion(self, written: str | None = None) -> Conversion:
        return units.conversion(written or self.stated, self.unit, self.case_is_lost)

    def _converted(self, number: Number, own: str | None) -> Number:
        if own and self.stated not in (None, *units.UNSTATED) and not self._is_stated(own):
            raise ValueError(f"is in {own!r}, but its column is in {self.stated!r}; correct one")
        try:
            convert = self.conversion(own)
        except UnitError as error:
            raise ValueError(f"has the wrong unit: {error}") from None
        if not convert.changes:
            return number
        self.conversions.add(convert)
        return convert(number)

    def _is_stated(self, unit: str) -> bool:
        return units.same(unit, self.stated or "")

    def _read_text(self, text: str) -> Number:
        found = notation.readings(text)
        if not found:
            raise ValueError(self._why_no_number(text, None))
        if self.mark in found:
            return found[self.mark]
        if self.mark_is_given:
            raise ValueError(f"is not a number with a decimal {self.mark}; correct it")
        if notation.is_ambiguous(found):
            raise ValueError(
                f"may be {found['point']} or {found['comma']}; set the option decimal to point "
                "for the first, or to comma for the second"
            )
        return next(iter(found.values()))

    def _why_no_number(self, text: str, unit: str | None) -> str:
        if text.startswith("="):
            return "is a formula with no saved result; open the file in Excel and save it again"
        if _DATE.match(text):
            return "is a date or a time; format the column as numbers, and type the value again"
        in_unit = f" in {self.unit}" if self.unit else ""
        but = f", but in {unit}" if in_unit and unit and units.is_unit(unit) else ""
        return f"is not a number{in_unit}{but}; correct it, or delete the row"

    def notes(self, index: int) -> Iterator[str]:
        column = f"column {column_letters(index)}"
        if self.mark and self.ambiguous and notation.SIGNS[self.mark] not in self.ambiguous:
            number = notation.readings(self.ambiguous)[self.mark]
            yield (
                f"In {column}, {shown(self.ambiguous)} was read as {number}, with a thousands "
                "separator."
            )
        yield from sorted(f"The values in {column} were {one}." for one in self.conversions)


def usual_mark(delimiter: str | None) -> Mark | None:
    return "point" if delimiter in (",", " ") else None


def readers_for(
    headings: HeadingRow,
    rows: Sequence[Row],
    given: Mark | None,
    usual: Mark | None,
    of_text: Collection[int] = (),
) -> dict[int, NumberReader]:
    """One for each column. `usual` is the decimal mark that goes with the delimiter."""
    columns: dict[int, list[Cell]] = defaultdict(list, {index: [] for index in headings.headings})
    for row in rows:
        for index, cell in row.cells.items():
            columns[index].append(cell)
    indices = sorted(columns.keys() | headings.found.keys())
    readers = {index: _reader(headings, index, columns[index]) for index in indices}
    clues = {
        index: _clues(headings, index, reader, [] if given or index in of_text else columns[index])
        for index, reader in readers.items()
    }
    main = DecimalClues.joined(clues[index] for index in headings.found)
    extra = DecimalClues.joined(one for index, one in clues.items() if index not in headings.found)
    for index, reader in readers.items():
        reader.mark = given or notation.decimal_mark(clues[index], main, extra, usual)
        reader.mark_is_given, reader.ambiguous = bool(given), clues[index].ambiguous
    return readers


def _reader(headings: HeadingRow, index: int, cells: Iterable[Cell]) -> NumberReader:
    wanted, stated = headings.found.get(index), headings.units.get(index)
    if not wanted:
        return NumberReader()
    heading = headings.headings.get(index, "")
    in_cells = (c.unit for c in cells if isinstance(c, Formatted) and c.unit != "%")
    unit = wanted.unit or (stated if stated not in units.UNSTATED else None) or next(in_cells, None)
    reader = NumberReader(unit, stated, heading.isupper() and not wanted.name.isupper())
    try:
        reader.conversion()
    except UnitError as error:
        raise error_at(
            headings.row.number,
            f"in the column {shown(heading)}, {error}; convert the values, or if they are in "
            f"{wanted.unit}, say so in the heading or by the map {heading}={wanted.name} "
            f"[{wanted.unit}]",
        ) from None
    return reader


def _clues(
    headings: HeadingRow, index: int, reader: NumberReader, cells: list[Cell]
) -> DecimalClues:
    wanted = headings.found.get(index)
    if wanted and wanted.labels:
        return DecimalClues()
    fits, convert = wanted.fits if wanted else None, reader.conversion()
    split = (split_unit(cell) for cell in cells if isinstance(cell, str))
    texts = (text for text, unit in split if not unit or units.converts(unit, reader.unit))
    return DecimalClues.of(texts, (lambda number: fits(convert(number))) if fits else None)
