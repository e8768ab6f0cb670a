"""Tables in a solver's output: a heading, then a run of rows of numbers."""

import collections
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from .cells import is_gap, is_number_like, split_cells, split_fields
from .reading import Unfinished, quoted
from .rows import ROWS_COMPARED, Row, fault_of
from .text import Line, lines_of, matching_lines

_MOST_HEADING_LINES = 12
_PAGE_BREAK = re.compile("\f")


class _Cursor:
    """Lines, some of which may be put back after a look ahead."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines = lines
        self._returned: list[Line] = []

    def __iter__(self) -> "_Cursor":
        return self

    def __next__(self) -> Line:
        return self._returned.pop() if self._returned else next(self._lines)

    def put_back(self, *lines: Line) -> None:
        self._returned += reversed(lines)

    def next_text(self) -> Line | None:
        return next((line for line in self if line[1].strip()), None)


class Table:
    """Reads on from `cursor`. `first` is None if the file ends before any row."""

    def __init__(self, cursor: _Cursor, file: str, after: re.Pattern[str] | None) -> None:
        self.file = file
        self.title: Line | None = next(cursor) if after else None
        self.heading = collections.deque([self.title] if self.title else [], _MOST_HEADING_LINES)
        self.first: Row | None = None
        self.row_count = 0
        self.ends_file = False
        self._cursor = cursor
        self._after = after
        self._read_heading()
        self._rows = self._read_rows()

    def rows(self) -> Iterator[Row]:
        """Raises `Unfinished` where a crash or a divergence has left its mark."""
        if self.first is None:
            under = " under line {}: {}".format(*self.title) if self.title else ""
            raise Unfinished(quoted(f"{self.file} has no rows of numbers{under}"))
        earlier: collections.deque[Row] = collections.deque(maxlen=ROWS_COMPARED)
        for row in self._rows:
            if fault := fault_of(row, earlier):
                raise Unfinished(f"{self.file}, line {row.line}, {fault}: {quoted(row.text)}")
            yield row
            earlier.append(row)

    def skip_rest(self) -> None:
        collections.deque(self._rows, 0)

    def _read_heading(self) -> None:
        for line in self._cursor:
            if self._after and self._after.search(line[1]):
                self.title = line
                self.heading.clear()
            elif (row := self._row(line)) and not self._continues_heading(row):
                self.first = row
                return
            if re.search(r"\w", line[1]):
                self.heading.append(line)

    def _continues_heading(self, row: Row) -> bool:
        """A heading that ends in a time or a step may be wrapped just before that number."""
        if len(row.cells) > 1 or not self.heading or self.heading[-1][0] != row.line - 1:
            return False
        if not (line := self._cursor.next_text()):
            return False
        self._cursor.put_back(line)
        below = self._row(line)
        return below is not None and (below.line > row.line + 1 or len(below.cells) > 1)

    def _read_rows(self) -> Iterator[Row]:
        row = self.first
        while row:
            self.row_count += 1
            yield row
            row = self._next_row(row)

    def _next_row(self, previous: Row) -> Row | None:
        is_delimited = previous.separator != " "
        for line in self._cursor:
            if "\f" in line[1]:
                return self._row_on_next_page(line, previous)
            is_title = self._after and self._after.search(line[1])
            if is_delimited and not self._after and line[1].strip()[:1] in ("", "#"):
                continue
            row = None if is_title else self._row(line)
            # CalculiX and others close a block of rows with a negative code.
            if row and not (len(previous.cells) > 1 and re.fullmatch(r"\s*-\d\n", row.text)):
                return row
            self.ends_file = not line[1].strip(" ")
            self._cursor.put_back(line)
            return None
        self.ends_file = True
        return None

    def _row_on_next_page(self, start: Line, previous: Row) -> Row | None:
        """The table goes on if its heading is repeated there, and its first column counts on."""
        seen = [start]
        while not (row := self._row(seen[-1])) and len(seen) < _MOST_HEADING_LINES:
            if not (line := self._cursor.next_text()):
                break
            seen.append(line)
        names = self.heading[-1][1].split() if self.heading else None
        if row and any(text.split() == names for _, text in seen):
            before, now = previous.cells[0], row.cells[0]
            if isinstance(before, float) and isinstance(now, float) and now > before:
                return row
        self._cursor.put_back(*seen)
        return None

    def _row(self, line: Line) -> Row | None:
        cells, separator = split_cells(line[1])
        numeric = [is_number_like(cell) for cell in cells]
        if self.first and numeric[:1] == [True]:
            numeric = [is_number_like(cell) or is_gap(cell) for cell in cells]
        if not any(isinstance(cell, float) for cell in cells) and not (cells and all(numeric)):
            return None
        if separator == " ":
            words = numeric.count(False)  # such as an element's kind, after the numbers
            is_row = 2 * words < len(cells) and all(numeric[: len(cells) - words])
        elif self.first:
            is_row = numeric[0] or not is_number_like(self.first.cells[0])
        else:
            above = split_fields(self.heading[-1][1], separator) if self.heading else []
            is_row = len(above) == len(cells) or (numeric[0] and 2 * sum(numeric) >= len(cells))
        return Row(*line, cells, separator) if is_row and not self._is_ornament(line[1]) else None

    def _is_ornament(self, text: str) -> bool:
        """A line of asterisks is one, unless it stands between two rows."""
        if not re.fullmatch(r"\s*\*{25,}\s*", text):
            return False
        if not (self.first and (below := next(self._cursor, None))):
            return True
        self._cursor.put_back(below)
        return not any(isinstance(cell, float) for cell in split_cells(below[1])[0][:1])


def tables_in(path: Path, after: re.Pattern[str] | None, first_line: int = 1) -> Iterator[Table]:
    """The table under each match of `after`; without that, every run of rows."""
    cursor = _Cursor(lines_of(path, first_line))
    for line in cursor:
        if after is None or after.search(line[1]):
            cursor.put_back(line)
            table = Table(cursor, path.name, after)
            if table.first or after:
                yield table
            table.skip_rest()


def last_tables(path: Path, after: re.Pattern[str], count: int) -> Iterable[Table]:
    """At least the last `count`. Searching is far quicker than reading every increment's rows."""
    titles = collections.deque(matching_lines(path, after), count)
    if not titles:
        return []
    is_paged = any(matching_lines(path, _PAGE_BREAK))
    return tables_in(path, after, 1 if is_paged else titles[0][0])
