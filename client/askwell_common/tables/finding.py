"""Finding a table: on which sheet or by which delimiter, and in which row its headings are."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from askwell_common import units
from askwell_common.errors import TableError, error_at, listed, shown
from askwell_common.tables.heading_row import LONGEST_HEADING, HeadingRow, Wanted
from askwell_common.tables.sheets import Limits, Row, Sheet, is_number, text_of
from askwell_common.tables.unit_rows import is_all_units

ROWS_SEARCHED = 200
ROWS_OF_HEADINGS = 5
"""So many may lie between the headings and the first numbers."""


@dataclass(frozen=True)
class Place:
    sheet: Sheet
    headings: HeadingRow
    above: Sequence[Row]
    likeness: tuple[float, ...]
    """How much it looks like the table that is meant."""

    @property
    def is_complete(self) -> bool:
        return not self.headings.missing

    def error(self) -> TableError:
        """Says what it lacks."""
        headings = self.headings
        missing, present = listed(m.name for m in headings.missing), headings.headings.values()
        if not headings.found:
            return TableError(
                f"no row names the columns {missing} (row {headings.row.number} has "
                f"{listed(present)}); add such a header, or map its headings to these names"
            )
        name = headings.missing[0].name
        others = [text[:LONGEST_HEADING] for text in headings.others().values()][:1000]
        close = get_close_matches(name, others, n=1)
        remedy = f"rename {shown(close[0])} if it is {name!r}" if close else "add or rename one"
        return error_at(
            headings.row.number,
            f"the header has no column for {missing}, only {listed(present)}; {remedy}, or map it",
        )


def likeliest_place(
    sheet: Sheet, wanted: Sequence[Wanted], mapping: Mapping[str, str], limits: Limits
) -> Place | None:
    """The first row that names all that is required, or else the one that comes closest."""
    rows = [r for r in islice(sheet.glance(), ROWS_SEARCHED) if max(r.cells) < limits.columns]
    if all(one.position is not None for one in wanted):
        return _by_position(sheet, rows, wanted)
    closest = None
    for place in _places(sheet, rows, wanted, mapping):
        # Split at its spaces, a title may name all the columns too.
        is_title = closest and sheet.delimiter == " " and place.is_complete and closest.is_complete
        if closest and closest.is_complete and not is_title:
            break
        if not closest or place.is_complete or place.likeness > closest.likeness:
            closest = place
    return closest


def _places(
    sheet: Sheet, rows: list[Row], wanted: Sequence[Wanted], mapping: Mapping[str, str]
) -> Iterator[Place]:
    numeric = [{index for index, cell in row.cells.items() if is_number(cell)} for row in rows]
    for at, row in enumerate(rows):
        headings = HeadingRow(row, wanted, mapping)
        words = row.cells.keys() - numeric[at]
        below = range(at + 1, min(at + 1 + ROWS_OF_HEADINGS, len(rows)))
        fits = [(len(words & numeric[i]), rows[i].width == row.width) for i in below]
        over_numbers = max(
            (count + 2 * is_as_wide for count, is_as_wide in fits if count), default=0
        )
        named = sum(not units.is_unit(text_of(row.cells[index])[:80]) for index in words)
        likeness = len(headings.found) + over_numbers, named
        yield Place(sheet, headings, rows[:at], likeness)


def _by_position(sheet: Sheet, rows: list[Row], wanted: Sequence[Wanted]) -> Place | None:
    """The table starts where the numbers do. The row above it may be its headings."""
    places = {one.position or 0 for one in wanted}
    numeric = [row for row in rows if all(_is_plain(row, index) for index in places)]
    if not numeric:
        return None
    first = numeric[0]
    above = [row for row in rows if row.number < first.number]
    heading = Row(first.number - 1, {}, first.width)
    for row in reversed(above[-ROWS_OF_HEADINGS:]):
        if row.width == first.width and places <= row.cells.keys() and not is_all_units(row):
            heading, above = row, [other for other in above if other.number < row.number]
            break
    purity = sum(sum(_is_plain(row, i) for i in row.cells) / len(row.cells) for row in numeric)
    return Place(sheet, HeadingRow(heading, wanted, {}), above, (purity,))


def _is_plain(row: Row, index: int) -> bool:
    cell = row.cells.get(index, "")
    return is_number(cell) and not any(sign in text_of(cell).strip() for sign in ";|\t ")
