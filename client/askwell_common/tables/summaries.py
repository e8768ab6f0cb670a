"""Knowing a summary by its numbers, whatever it is called."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from askwell_common import notation
from askwell_common.tables.sheets import Cell, split_unit, text_of

Values = Mapping[int, float]
"""A row's numbers, by column."""

SPREADS = "standard deviation", "variance"
AVERAGES = "mean", "sum"
_STATISTICS: list[tuple[str, Callable[[list[float]], float]]] = [
    ("mean", statistics.fmean),
    ("sum", sum),
    ("standard deviation", lambda values: (_squares(values) / (len(values) - 1)) ** 0.5),
    ("standard deviation", lambda values: (_squares(values) / len(values)) ** 0.5),
    ("variance", lambda values: _squares(values) / (len(values) - 1)),
    ("minimum", min),
    ("maximum", max),
    ("median", statistics.median),
]


def value_of(cell: Cell) -> float | None:
    text = split_unit(text_of(cell))[0].replace(",", ".")
    value = notation.readings(text).get("point")
    return value if value is not None and abs(value) < 1e100 else None


def statistic_of(row: Values, runs: Sequence[Values]) -> str | None:
    """What each of a row's numbers is of its column, to the digits that are written."""
    columns = [(value, [run[i] for run in runs if i in run]) for i, value in row.items()]
    if sum(len(set(above)) > 1 for _, above in columns) < 2:
        return None  # repeated measurements may well hit their mean
    for name, statistic in _STATISTICS:
        if all(len(above) > 1 and _rounds_to(statistic(above), value) for value, above in columns):
            return name
    return None


def _rounds_to(exact: float, written: float) -> bool:
    last_digit = 10.0 ** int(Decimal(repr(written)).as_tuple().exponent)
    return abs(exact - written) <= min(0.51 * last_digit, 0.05 * abs(written)) + 1e-12 * abs(exact)


def _squares(values: list[float]) -> float:
    mean = statistics.fmean(values)
    return sum((value - mean) ** 2 for value in values)
