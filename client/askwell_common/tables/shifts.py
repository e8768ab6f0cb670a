"""Rows of text whose cells may have slipped into other columns."""

import re
from collections.abc import Iterator, Sequence

from askwell_common.errors import Fault, error_at
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.numbers import is_absent
from askwell_common.tables.sheets import Row, is_number, text_of

_SPLIT_NUMBER = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


def check_widths(rows: Sequence[Row], headings: HeadingRow, delimiter: str) -> Iterator[Fault]:
    """Raises at a row that has shifted, and remarks on those that may have."""
    width, last_wanted = headings.row.width, max(headings.found)
    # Some programs end each row with a delimiter. One that writes points writes no decimal comma.
    ends_so = len({row.width for row in rows}) == 1 and any(map(_has_point, rows))
    numeric = {i for row in rows[:100] for i, cell in row.cells.items() if is_number(cell)}
    for row in rows:
        if row.width == width:
            continue
        count = f"it has {row.width} cells, but the header has {width}"
        if delimiter == " ":
            raise error_at(
                row.number, f"{count}; write - in a blank one, and quote text with spaces"
            )
        may_be_split = delimiter == "," and max(row.cells) > last_wanted and _has_split_number(row)
        if max(row.cells) >= width or (row.width > width and may_be_split and not ends_so):
            raise error_at(
                row.number,
                f"{count}; put quotes around a value that holds {delimiter!r}, or give the last "
                "column a heading",
            )
        if row.width < width and max(numeric, default=0) >= row.width > last_wanted:
            yield Fault(row.number, f"kept with its last cells blank: {count}")


def check_spills(rows: Sequence[Row], headings: HeadingRow) -> Iterator[Fault]:
    """A decimal comma in `0,42` fills a row that left out its remark, and so adds no cell."""
    last = max(headings.found)
    spilt = [row for row in rows if last + 1 in row.cells and is_number(row.cells[last + 1])]
    numbers = {row.number for row in spilt}
    rest = [row for row in rows if row.number not in numbers]
    has_remarks = any(last + 1 in row.cells and not is_absent(row.cells[last + 1]) for row in rest)
    if not spilt or len(spilt) > (len(rest) if has_remarks else min(len(rest), 1)):
        return
    pointed = [i for i in headings.found if all("." in str(row.cells.get(i, ".")) for row in rest)]
    for row in spilt:
        for pair in filter(_SPLIT_NUMBER.fullmatch, (_pair(row, index) for index in pointed)):
            raise error_at(
                row.number,
                f"{pair} may be one number or two cells; write it with a point, as the other "
                "rows do",
            )
        if has_remarks and _has_split_number(row):
            yield Fault(row.number, "kept, but a number among the remarks suggests that it shifted")


def _pair(row: Row, index: int) -> str:
    return f"{row.cells.get(index, '')},{row.cells.get(index + 1, '')}".strip()


def _has_split_number(row: Row) -> bool:
    return any(_SPLIT_NUMBER.fullmatch(_pair(row, index)) for index in row.cells)


def _has_point(row: Row) -> bool:
    return any("." in text_of(cell) and is_number(cell) for cell in row.cells.values())
