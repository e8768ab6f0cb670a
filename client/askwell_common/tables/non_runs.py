"""Rows that stand among a table's data and are none: comments, further headings, summaries."""

import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from math import isfinite

from askwell_common import notation
from askwell_common.errors import shown
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.numbers import is_absent
from askwell_common.tables.sheets import COMMENT_MARK, Row, is_number, split_unit, text_of, word_of
from askwell_common.tables.spelling import loosely, unguarded

MOST_ROWS_SUMMED = 500
_SUMMARY = re.compile(
    r"(grand|sub)?totals?|sum(me)?|mean|average|avg|median|st(an)?d(ard)?(dev(iation)?)?|sd"
    r"|mittelwert|moyenne|合計|平均"
)
_COUNTER = re.compile(r"(run|trial|test|case|exp(eriment)?|sample)?(n[or]|number|id|index)?|#")
_NUMBERED = re.compile(r"(\D*)(\d{1,15})(?:[.,]0+)?(?: ?[a-z*']| ?\(.*\)|[-._/]\d+)?\.?")
_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "mean": statistics.fmean,
    "sum": sum,
    "standard deviation": lambda values: _spread(values, len(values) - 1),
    "standard deviation ": lambda values: _spread(values, len(values)),
    "median": statistics.median,
    "minimum": min,
    "maximum": max,
}


def has_data(row: Row, headings: HeadingRow) -> bool:
    return any(
        _is_label(row, index, headings) or is_number(row.cells[index])
        for index in headings.found.keys() & row.cells.keys()
    )


class NonRuns:
    """Is asked about the rows in their order."""

    def __init__(self, headings: HeadingRow, rows: Sequence[Row]) -> None:
        self._headings, self._rows = headings, rows
        self._counters = dict(self._run_numbers())
        self._labels = Counter(self._label(row) for row in rows)
        self._all_marked = all(map(self._is_marked, rows))  # runs may be called #1, #2
        self._numeric = [index for index, one in headings.found.items() if not one.labels]
        self._runs: list[Row] = []
        self._group: list[Row] = []
        self._group_has_ended = False

    def why(self, row: Row) -> str | None:
        """Why it is no run, if so."""
        if self._is_marked(row) and not (self._all_marked and 0 not in self._headings.found):
            return "it is a comment"
        if why := self._why_a_summary(row):
            self._group_has_ended = True
            return why
        if self._group_has_ended:
            self._group, self._group_has_ended = [], False
        self._runs.append(row)
        self._group.append(row)
        return None

    def doubt(self) -> str | None:
        """About the last run, which nothing marks as a summary."""
        name = self._statistic(self._runs[-1], self._runs[:-1]) if len(self._runs) > 3 else None
        if name in (None, "median", "minimum", "maximum"):
            return None
        return f"kept, but it equals the {name} of the rows above; delete it if it is no run"

    def _why_a_summary(self, row: Row) -> str | None:
        label, first = self._label(row), min(row.cells)
        written = shown(text_of(row.cells[first]).strip()) if label else ""
        is_alone = self._labels[label] == 1 and row is not self._rows[0]
        if label and _SUMMARY.fullmatch(label) and (is_alone or first in self._headings.found):
            return f"{written} marks it as a summary of other rows"
        for index, prefix in self._counters.items():
            cell = row.cells.get(index)
            if isinstance(cell, str) and not is_absent(cell) and not _counts(word_of(cell), prefix):
                return f"{shown(cell.strip())} among the run numbers marks it as no run"
        if label or self._counters.keys() - row.cells.keys():
            for runs in (self._runs, self._group):
                if name := self._statistic(row, runs):
                    return f"it is the {name} of the rows above"
        return None

    def _is_marked(self, row: Row) -> bool:
        cell = row.cells.get(0)
        is_marked = isinstance(cell, str) and COMMENT_MARK.match(cell.lstrip())
        is_error = is_marked and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#{3,}", text_of(cell or ""))
        return bool(is_marked and not is_error and not _is_label(row, 0, self._headings))

    def _label(self, row: Row) -> str:
        """The word that a row begins with, unless that is a value."""
        first = min(row.cells)
        if is_number(row.cells[first]) or _is_label(row, first, self._headings):
            return ""
        return loosely(text_of(row.cells[first])[:100])

    def _run_numbers(self) -> Iterator[tuple[int, str]]:
        """The columns that count runs, each with what precedes the number: `Run 7`, `DP 7`."""
        headings, start = self._headings, min(self._headings.found, default=0)
        named = {i for i, name in headings.others().items() if _COUNTER.fullmatch(loosely(name))}
        for index in sorted({*range(min(start, 10)), *named}):
            words = (word_of(row.cells[index]) for row in self._rows if index in row.cells)
            matches = [m for word in words if len(word) < 40 and (m := _NUMBERED.fullmatch(word))]
            for prefix, _ in Counter(match[1] for match in matches).most_common(1):
                numbers = [int(match[2]) for match in matches if match[1] == prefix]
                counts_up = any(b == a + 1 for a, b in pairwise(numbers))
                is_plain = not prefix and len(set(numbers)) > 1 and index == 0
                if counts_up or is_plain or (index in named and not prefix):
                    yield index, prefix

    def _statistic(self, row: Row, runs: Sequence[Row]) -> str | None:
        """What each of a row's numbers is of its column, to the digits that are written."""
        if len(runs) < 2 or len(self._rows) > MOST_ROWS_SUMMED:
            return None
        own = {index: found for index in self._numeric if (found := _decimal(row, index))}
        unread = [i for i in self._numeric if i not in own and not is_absent(row.cells.get(i))]
        if unread not in ([], [min(row.cells)]):
            return None
        above = {i: [found[0] for run in runs if (found := _decimal(run, i))] for i in own}
        if sum(len(set(values)) > 1 for values in above.values()) < 2:
            return None  # repeated measurements may well hit their mean
        for name, statistic in _STATISTICS.items():
            if all(
                len(above[index]) > 1 and abs(statistic(above[index]) - value) <= rounding
                for index, (value, rounding) in own.items()
            ):
                return name.strip()
        return None


def _is_label(row: Row, index: int, headings: HeadingRow) -> bool:
    labels = headings.found[index].labels if index in headings.found else ()
    return bool(labels) and loosely(unguarded(word_of(row.cells[index]))) in labels


def _counts(word: str, prefix: str) -> bool:
    """Whether a cell among run numbers is one too."""
    if prefix:
        return any(character.isdigit() for character in word) and word[:1] == prefix[:1]
    match = _NUMBERED.fullmatch(word)
    return bool(notation.readings(word) or (match and not match[1]))


def _decimal(row: Row, index: int) -> tuple[float, float] | None:
    """A cell's value, and how far rounding may have moved it."""
    text = split_unit(text_of(row.cells.get(index, "")))[0].replace(",", ".")
    value = notation.readings(text).get("point")
    if value is None or not isfinite(value) or abs(value) > 1e100:
        return None
    last_digit = 10.0 ** int(Decimal(repr(value)).as_tuple().exponent)
    return value, min(0.51 * last_digit, 0.05 * abs(value)) + 1e-12 * abs(value)


def _spread(values: list[float], degrees_of_freedom: int) -> float:
    mean = statistics.fmean(values)
    return float((sum((value - mean) ** 2 for value in values) / degrees_of_freedom) ** 0.5)
