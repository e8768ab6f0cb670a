"""Units that stand in a row of their own, above or below the headings."""

import re
from collections.abc import Sequence

from askwell_common import units
from askwell_common.errors import error_at, shown
from askwell_common.tables import spelling
from askwell_common.tables.heading_row import LONGEST_HEADING, HeadingRow
from askwell_common.tables.sheets import Row, is_number, text_of

ROWS_ABOVE = 2
_SAYS_UNIT = re.compile(r"(units?|einheit(en)?|unités?|unidad(es)?|単位|单位)\W*", re.I)


def is_all_units(row: Row) -> bool:
    return all(_looks_like_unit(text) or text in units.UNSTATED for text in _texts(row).values())


def take_units(
    headings: HeadingRow, above: Sequence[Row], below: Sequence[Row], is_aligned: bool
) -> list[Row]:
    """Adds the units that these rows state to the headings'. Returns the rows that did."""
    taken = [row for row in above[-ROWS_ABOVE:] if _states_units(row, headings, may_be_title=True)]
    taken += [row for row in below if _states_units(row, headings, may_be_title=False)]
    for row in taken:
        if is_aligned and row.width != headings.row.width:
            raise error_at(
                row.number,
                f"it has {row.width} units for {headings.row.width} columns; write - for none",
            )
        for index, text in _texts(row).items():
            name, bracketed = spelling.split_bracketed(text)
            unit = text if name or bracketed is None else bracketed
            if _SAYS_UNIT.fullmatch(unit) or (unit in units.UNSTATED and index in headings.units):
                continue
            if not units.same(unit, headings.units.setdefault(index, unit)):
                raise error_at(
                    row.number,
                    f"the column {shown(headings.headings.get(index, ''))} is said to be in "
                    f"{shown(unit)} and in {shown(headings.units[index])}; remove one",
                )
    return taken


def _states_units(row: Row, headings: HeadingRow, may_be_title: bool) -> bool:
    texts = _texts(row)
    own = {i: texts[i] for i, one in headings.found.items() if i in texts and not one.labels}
    if not own or any(is_number(text) and not units.is_unit(text) for text in own.values()):
        return False
    if any(units.converts(text, headings.found[index].unit) for index, text in own.items()):
        return True
    unit_like = sum(map(_looks_like_unit, own.values()))
    enough = unit_like > len(own) / 2 and texts.keys() != {0} if may_be_title else unit_like > 0
    is_labelled = any(_SAYS_UNIT.fullmatch(texts[index]) for index in texts.keys() - own.keys())
    return enough or is_labelled


def _texts(row: Row) -> dict[int, str]:
    texts = {index: text_of(cell).strip()[:LONGEST_HEADING] for index, cell in row.cells.items()}
    return {i: text if text == "%" else spelling.uncommented(text) for i, text in texts.items()}


def _looks_like_unit(text: str) -> bool:
    name, bracketed = spelling.split_bracketed(text)
    return (not name and bracketed is not None) or units.is_unit(text)
