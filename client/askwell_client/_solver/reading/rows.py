"""A row of a table, and the marks that a crash or a divergence leaves on one."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .cells import Cell, is_not_finite, is_number_like

ROWS_COMPARED = 20
_LAST_FIELD = re.compile(r"(?:\.(?P<decimals>\d*))?(?P<exponent>[eEdD][-+]?\d+)?\s*$")


class Row(NamedTuple):
    line: int
    text: str
    cells: list[Cell]
    separator: str


def fault_of(row: Row, earlier: Sequence[Row]) -> str | None:
    if any(map(is_not_finite, row.cells)):
        return "holds what is no number"
    if earlier and len(row.cells) != len(earlier[-1].cells):
        surplus = width_of(row) - width_of(earlier[-1])
        if surplus:
            return "is cut short" if surplus < 0 else "has more fields than the row above"
    if not row.text.endswith("\n") and _ends_early(row, earlier):
        return "is cut short"
    return None


def width_of(row: Row) -> int:
    return sum(map(is_number_like, row.cells)) if row.separator == " " else len(row.cells)


def _ends_early(row: Row, earlier: Collection[Row]) -> bool:
    """Of a line that was never ended: whether it lacks digits that every earlier row has."""
    decimals, exponent = _format_of_last(row.text)
    is_aligned = row.text.startswith(" ")
    if not earlier:
        return is_aligned and exponent < len("E+00")
    (usual_decimals, usual_exponent), *others = {_format_of_last(one.text) for one in earlier}
    # The shortest spellings of a few numbers may be of one length by chance.
    is_a_format = usual_decimals <= 12 and (usual_decimals >= 4 or usual_exponent > 0)
    is_fixed = not others and (is_aligned or is_a_format or len(earlier) == ROWS_COMPARED)
    is_fixed = is_fixed or (not others and row.text.endswith("."))
    return is_fixed and (decimals < usual_decimals or exponent < usual_exponent)


def _format_of_last(line: str) -> tuple[int, int]:
    field = _LAST_FIELD.search(line[-64:])
    return (len(field["decimals"] or ""), len(field["exponent"] or "")) if field else (0, 0)
