"""Rows of text whose cells may have slipped into other columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from askwell_common.errors import Fault, error_at
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.numbers import is_absent
from askwell_common.tables.sheets import ROWS_SAMPLED, Row, is_number, text_of
from askwell_common.tables.summaries import value_of

_SPLIT_NUMBER = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")


def check_widths(rows: Sequence[Row], headings: HeadingRow, delimiter: str) -> Iterator[Fault]:
    """Raises at a row that has shifted, and remarks on those that may have."""
    width, last_wanted = headings.row.width, max(headings.found)
    # Some programs end each row with a delimiter. One that writes points writes no decimal comma.
    all_trail = len({row.width for row in rows}) == 1 and any(map(_has_point, rows))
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
        if max(row.cells) >= width or (row.width > width and may_be_split and not all_trail):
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
            raise error_at(row.number, _one_or_two(pair))
        if has_remarks and _has_split_number(row):
            yield Fault(row.number, "kept, but a number among the remarks suggests that it shifted")


def check_whole_numbers(rows: Sequence[Row], headings: HeadingRow) -> Iterator[Fault]:
    """Where a spare column holds numbers, a spill shows as the one value that lacks a point.

    That may be a round number too, so it is refused only if other rows leave out their last cells.
    """
    numeric = sorted(index for index, one in headings.found.items() if not one.labels)
    last = max((index for index, one in headings.found.items() if one.required), default=0)
    suspects: dict[int, Row] = {}
    for index in numeric if len(rows) > 2 else ():
        whole = [row for row in rows if "." not in str(row.cells.get(index, "."))]
        if len(whole) == 1 and max(whole[0].cells) > last:
            suspects[index] = whole[0]
    doubted = {row.number: row for row in suspects.values()}
    others = [row for row in rows[:ROWS_SAMPLED] if doubted and row.number not in doubted]
    ranges = _plausible_ranges(others, numeric)
    for number, row in doubted.items():
        pointed = [index for index, suspect in suspects.items() if suspect is row]
        filled = {index: one for index, one in ranges.items() if index < max(row.cells)}
        if filled.keys() >= set(pointed) and (pair := _pair_that_mends(row, pointed, filled)):
            if any(other.width < headings.row.width for other in others):
                raise error_at(number, _one_or_two(pair))
            yield Fault(number, f"kept as it stands, but {_one_or_two(pair)}")


def _plausible_ranges(
    rows: Sequence[Row], indices: Sequence[int]
) -> dict[int, tuple[float, float]]:
    """Each column's range, widened by its own width on both sides."""
    columns = defaultdict(list)
    for index in indices:
        for row in rows:
            if (value := value_of(row.cells.get(index, ""))) is not None:
                columns[index].append(value)
    return {i: (2 * min(one) - max(one), 2 * max(one) - min(one)) for i, one in columns.items()}


def _pair_that_mends(
    row: Row, pointed: Sequence[int], ranges: Mapping[int, tuple[float, float]]
) -> str | None:
    """The two cells which, as one number, give `pointed` their points and all a plausible value."""

    def fits(index: int, text: str) -> bool:
        value, (low, high) = value_of(text), ranges[index]
        return value is not None and low <= value <= high and ("." in text or index not in pointed)

    for start in (index for index in ranges if index <= min(pointed)):
        if _SPLIT_NUMBER.fullmatch(pair := _pair(row, start)):
            shifted = (fits(i, str(row.cells.get(i + 1, ""))) for i in ranges if i > start)
            if fits(start, pair.replace(",", ".")) and all(shifted):
                return pair
    return None


def _one_or_two(pair: str) -> str:
    return f"{pair} may be one number or two cells; write it with a point, as the other rows do"


def _pair(row: Row, index: int) -> str:
    return f"{row.cells.get(index, '')},{row.cells.get(index + 1, '')}".strip()


def _has_split_number(row: Row) -> bool:
    return any(_SPLIT_NUMBER.fullmatch(_pair(row, index)) for index in row.cells)


def _has_point(row: Row) -> bool:
    return any("." in text_of(cell) and is_number(cell) for cell in row.cells.values())
