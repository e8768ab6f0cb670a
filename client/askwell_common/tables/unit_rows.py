"""Units that stand in a row of their own, above or below the headings."""

import re
from collections.abc import Sequence

from askwell_common import units
from askwell_common.errors import error_at, shown
from askwell_common.tables import spelling
from askwell_common.tables.heading_row import LONGEST_HEADING, HeadingRow
from askwell_common.tables.sheets import Row, is_number, repeats, text_of

ROWS_ABOVE = 3
_SAYS_UNIT = re.compile(r"(units?|einheit(en)?|unités?|unidad(es)?|単位|单位)\W*", re.I)
_IN_PROSE = re.compile(r"\b(?:in |(?:units?|einheit(?:en)?)\W+)([^\s,;()[\]]*[^\s,;.()[\]])", re.I)


def is_all_units(row: Row) -> bool:
    """`t` and `T` head a time and a temperature far more often than tonnes and teslas."""
    texts = set(_texts(row).values()) - set(units.UNSTATED)
    return all(map(_looks_like_unit, texts)) and texts.isdisjoint("tTFU")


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
            wanted = headings.found[index].unit if index in headings.found else None
            if (prose := _IN_PROSE.fullmatch(unit)) and not units.converts(unit, wanted):
                unit = prose[1]
            if _SAYS_UNIT.fullmatch(unit) or (unit in units.UNSTATED and index in headings.units):
                continue
            if not units.same(unit, headings.units.setdefault(index, unit)):
                raise error_at(
                    row.number,
                    f"the column {shown(headings.headings.get(index, ''))} is said to be in "
                    f"{shown(unit)} and in {shown(headings.units[index])}; remove one",
                )
    return taken


def check_joined(headings: HeadingRow, of_units: Sequence[Row], rows: Sequence[Row]) -> None:
    """Of files that were joined, each must state the same units."""
    again = [row for row in rows if repeats(row, headings.row)] if of_units else []
    if any(sum(repeats(row, one) for row in rows) <= len(again) for one in of_units):
        raise error_at(again[-1].number, "the headings are repeated without their units; add those")


def check_prose(headings: HeadingRow, rows: Sequence[Row]) -> None:
    """`All lengths in µm` does not say which columns it means, but must not be overlooked."""
    unstated = [(i, one) for i, one in headings.found.items() if i not in headings.units]
    for row in rows:
        for unit in _IN_PROSE.findall(" ".join(_texts(row).values())):
            for index, one in unstated:
                if units.converts(unit, one.unit) and not units.same(unit, one.unit or ""):
                    raise error_at(
                        row.number,
                        f"it speaks of {unit!r}, but {one.name!r} is wanted in {one.unit!r}; give "
                        f"the unit in the heading, or by the map {headings.headings.get(index)}="
                        f"{one.name} [{unit}]",
                    )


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
    # A word that stands under just some of the headings is most likely a unit that is not known.
    numeric = [one for one in headings.found.values() if not one.labels]
    is_sparse = len(own) < len(numeric) and 0 not in texts and len(own) == len(texts)
    return enough or is_labelled or (is_sparse and not may_be_title)


def _texts(row: Row) -> dict[int, str]:
    texts = {index: text_of(cell).strip()[:LONGEST_HEADING] for index, cell in row.cells.items()}
    return {i: text if text == "%" else spelling.uncommented(text) for i, text in texts.items()}


def _looks_like_unit(text: str) -> bool:
    name, bracketed = spelling.split_bracketed(text)
    return (not name and bracketed is not None) or units.is_unit(text)
