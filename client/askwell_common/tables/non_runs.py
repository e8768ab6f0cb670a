"""Rows that stand among a table's data and are none: comments, further headings, summaries."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from askwell_common import notation
from askwell_common.errors import Fault, shown
from askwell_common.tables import summaries
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.numbers import is_absent
from askwell_common.tables.sheets import (
    COMMENT_MARK,
    ROWS_SAMPLED,
    Row,
    is_number,
    text_of,
    word_of,
)
from askwell_common.tables.spelling import loosely, unguarded

MOST_ROWS_SUMMED = 300
_SUMMARY = re.compile(
    r"(grand|sub)?totals?|sum(me)?|mean|average|avg|median|st(an)?d(ard)?(dev(iation)?)?|sd"
    r"|mittelwert|moyenne|合計|平均"
)
# Unlike a baseline or a reference, these were never run, and no arithmetic gives them away.
_AIM = re.compile(
    r"(design|upper|lower)?(target|goal|spec(ification)?|requirement|limit|soll|ziel|cible|目標)"
    r"(value|wert|limit|値)?s?(\(.*\))?"
)
_COUNTER = re.compile(r"(run|trial|test|case|exp(eriment)?|sample)?(n[or]|number|id|index)?|#")
_NUMBERED = re.compile(r"(\D*)(\d{1,15})(?:[.,]0+)?(?: ?[a-z*']| ?\(.*\)|[-_/]\d+)?\.?")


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
        self._runs: list[summaries.Values] = []
        self._group: list[summaries.Values] = []
        self._follows_summary = False
        self.doubts: list[Fault] = []

    def why(self, row: Row) -> str | None:
        """Why it is no run, if so."""
        if self._is_marked(row) and not (self._all_marked and 0 not in self._headings.found):
            return "it is a comment"
        why = self._by_label(row) or self._by_numbers(row)
        self._follows_summary = bool(why)
        return why

    def _by_label(self, row: Row) -> str | None:
        label, first = self._label(row), min(row.cells)
        is_alone = self._labels[label] == 1 and row is not self._rows[0]
        if label and _SUMMARY.fullmatch(label) and (is_alone or first in self._headings.found):
            return f"{shown(text_of(row.cells[first]).strip())} marks it as a summary of other rows"
        if _AIM.fullmatch(label) and self._labels[label] == 1:
            return f"{shown(text_of(row.cells[first]).strip())} marks it as an aim, not as a run"
        for index, prefix in self._counters.items():
            cell = row.cells.get(index)
            if isinstance(cell, str) and not is_absent(cell) and not _counts(word_of(cell), prefix):
                return f"{shown(cell.strip())} among the run numbers marks it as no run"
        return None

    def _by_numbers(self, row: Row) -> str | None:
        """A run may well repeat an extreme, and seldom hits the mean, but never the spread."""
        if len(self._rows) > MOST_ROWS_SUMMED:
            return None
        filled = {i: row.cells[i] for i in self._numeric if not is_absent(row.cells.get(i))}
        values = {i: v for i, cell in filled.items() if (v := summaries.value_of(cell)) is not None}
        name = None
        if filled.keys() - values.keys() <= {min(row.cells)} and not self._has_run_number(row):
            name = summaries.statistic_of(values, self._runs)
            name = name or summaries.statistic_of(values, self._group)
        is_marked = self._follows_summary or self._counters or self._label(row).isalpha()
        is_named = any(_SUMMARY.fullmatch(loosely(word_of(c)[:40])) for c in row.cells.values())
        is_telling = len(self._runs) > 2
        if name and (is_marked or is_named or (name in summaries.SPREADS and is_telling)):
            return f"it is the {name} of the rows above"
        if name in summaries.AVERAGES and is_telling:
            doubt = f"kept, but it equals the {name} of the rows above; delete it if it is no run"
            self.doubts.append(Fault(row.number, doubt))
        else:
            self._runs.append(values)
            self._group = [values] if self._follows_summary else [*self._group, values]
        return None

    def _has_run_number(self, row: Row) -> bool:
        return not self._counters.keys().isdisjoint(row.cells)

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
        for index in sorted({*range(min(start, 10)), *list(headings.others())[:100]}):
            cells = (row.cells[index] for row in self._rows[:ROWS_SAMPLED] if index in row.cells)
            matches = [m for cell in cells if (m := _NUMBERED.fullmatch(word_of(cell)[:40]))]
            for prefix, _ in Counter(match[1] for match in matches).most_common(1):
                numbers = [int(match[2]) for match in matches if match[1] == prefix]
                steps = [after - before for before, after in pairwise(numbers)]
                if index > start and index not in named:
                    counts = not prefix and numbers[0] < 2 and len(steps) > 1 and set(steps) == {1}
                else:
                    is_plain = index in named or (index == 0 and (any(steps) or numbers == [1]))
                    counts = 1 in steps or (is_plain and not prefix)
                if counts:
                    yield index, prefix


def _is_label(row: Row, index: int, headings: HeadingRow) -> bool:
    labels = headings.found[index].labels if index in headings.found else ()
    return bool(labels) and loosely(unguarded(word_of(row.cells[index]))) in labels


def _counts(word: str, prefix: str) -> bool:
    """Whether a cell among run numbers is one too."""
    if prefix:
        return any(character.isdigit() for character in word) and word[:1] == prefix[:1]
    match = _NUMBERED.fullmatch(word)
    return bool(notation.readings(word) or (match and not match[1]))
