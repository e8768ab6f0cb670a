"""A metric or a curve from a table's columns."""

import collections
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ..._numbers import parse_number
from ..._text import counted, rounded
from .amounts import converter, note_of
from .columns import Columns, NoSuchColumn
from .reading import Curve, Reader, Reading, Unfinished, Unreadable, quoted
from .reductions import reduced
from .rows import Row, width_of
from .tables import Table, last_tables, tables_in

T = TypeVar("T")

MOST_POINTS = 1_000_000
_INCREMENTS_COMPARED = 3
_NUMBER = re.compile(r"[-+]?(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")
_MOST_HEADINGS_SHOWN = 8
_MOST_TABLES_SURVEYED = 50


def metric_in_table(path: Path, reader: Reader, unit: str | None) -> Reading:
    return _from_table(path, reader, lambda table: _reduce(table, reader, unit))


def curve_in_table(path: Path, reader: Reader, x_unit: str | None, unit: str | None) -> Curve:
    def read(table: Table) -> Curve:
        columns, rows = _selection(table, reader)
        y = columns.column(reader.column or 1)
        x = columns.column(reader.x) if reader.x else None
        to_y = converter(reader.unit or y.unit, unit)
        to_x = converter(reader.x_unit or (x.unit if x else None), x_unit)
        xs, ys, first_line = [], [], None
        for row in bounded(rows, path):
            xs += [to_x(x.value_in(row))] if x else []
            ys.append(to_y(y.value_in(row)))
            first_line = first_line or row.line
        if not ys:
            raise _no_such_row(table, reader)
        return Curve(xs if x else None, ys, path.name, first_line, note_of(to_x, to_y))

    return _from_table(path, reader, read)


def curve_over_tables(path: Path, reader: Reader, x_unit: str | None, unit: str | None) -> Curve:
    """One point from the table of each increment, whose heading holds the abscissa."""
    assert reader.every
    to_x = converter(reader.x_unit, x_unit)
    xs, readings = [], []
    sizes = _Sizes()
    for table in bounded(tables_in(path, reader.every), path):
        readings.append(_reduce(table, reader, unit))
        sizes.check(table)
        xs.append(to_x(_abscissa(table, reader.every)))
    if not readings:
        raise _no_heading(path, reader.every)
    note = "; ".join(filter(None, [note_of(to_x), readings[0].note]))
    return Curve(xs, [one.value for one in readings], path.name, readings[0].line, note)


def bounded(points: Iterable[T], path: Path) -> Iterator[T]:
    for count, point in enumerate(points, start=1):
        if count > MOST_POINTS:
            raise Unreadable(f"{path.name} has over {MOST_POINTS:,} points: write fewer")
        yield point


class _Sizes:
    """Increments have equally many rows, so a last one with fewer was cut between two."""

    def __init__(self) -> None:
        self._earlier: collections.deque[tuple[str, int]] = collections.deque(
            maxlen=_INCREMENTS_COMPARED - 1
        )

    def check(self, table: Table) -> None:
        table.skip_rest()
        line, title = table.title or (0, "")
        # Spaces vary with the numbers' widths.
        kind = "".join(_NUMBER.sub("", title).split())
        counts = {count for other, count in self._earlier if other == kind}
        self._earlier.append((kind, table.row_count))
        if table.ends_file and len(counts) == 1 and table.row_count < min(counts):
            raise Unfinished(
                f"{table.file} is cut short: the table at line {line} has "
                f"{counted(table.row_count, 'row')}, and the one before it {min(counts)}"
            )


def _from_table(path: Path, reader: Reader, read: Callable[[Table], T]) -> T:
    if reader.after is None:
        return _from_first_table(path, read)
    outcome: T | Unreadable | None = None
    sizes = _Sizes()
    for table in last_tables(path, reader.after, _INCREMENTS_COMPARED):
        try:
            outcome = read(table)
            sizes.check(table)
        except Unreadable as error:
            outcome = error
    if outcome is None:
        raise _no_heading(path, reader.after)
    if isinstance(outcome, Unreadable):
        raise outcome
    return outcome


def _from_first_table(path: Path, read: Callable[[Table], T]) -> T:
    """The first that has the columns: a file may start with a few numbers about itself."""
    errors = []
    tables = itertools.islice(tables_in(path, None), _MOST_TABLES_SURVEYED)
    for table in tables:
        try:
            outcome = read(table)
        except NoSuchColumn as error:
            errors.append(error)
            continue
        for later in tables:
            if table.first and later.first and width_of(later.first) == width_of(table.first):
                raise Unreadable(
                    f"{path.name} has more than one such table, at lines {table.first.line} and "
                    f"{later.first.line}: choose one with `after`"
                )
        return outcome
    raise errors[-1] if errors else Unreadable(f"{path.name} has no rows of numbers")


def _reduce(table: Table, reader: Reader, unit: str | None) -> Reading:
    columns, rows = _selection(table, reader)
    column = columns.column(reader.column or 1)
    conversion = converter(reader.unit or column.unit, unit)
    found = reduced(((column.value_in(row), row.line) for row in rows), reader.take)
    if found is None:
        raise _no_such_row(table, reader)
    return Reading(conversion(found[0]), table.file, found[1], note_of(conversion))


def _selection(table: Table, reader: Reader) -> tuple[Columns, Iterator[Row]]:
    rows = table.rows()
    first = next(rows)
    has_one_name = table.heading and "," not in table.heading[-1][1]
    if has_one_name and re.fullmatch(r"\s*-?\d+,\d+\s*", first.text):
        raise Unreadable(
            f"{table.file}, line {first.line}, may be one number or two: {quoted(first.text)}"
        )
    columns = Columns(table, first)
    wanted = [(columns.position(name), value) for name, value in reader.where.items()]
    rows = itertools.chain([first], rows)
    if wanted:
        rows = (row for row in rows if all(row.cells[at : at + 1] == [v] for at, v in wanted))
    return columns, rows


def _abscissa(table: Table, every: re.Pattern[str]) -> float:
    """The pattern's group, or else the last number in the heading."""
    line, title = table.title or (0, "")
    if every.groups and (match := every.search(title)):
        written = [match[1] or ""]
    else:
        wrapped = [text for _, text in table.heading if parse_number(text.strip()) is not None]
        written = _NUMBER.findall(" ".join([title, *wrapped]))
    number = parse_number(written[-1].strip()) if written else None
    if number is None:
        raise Unreadable(f"{table.file}, line {line}, has no number for x: {quoted(title)}")
    return number


def _no_such_row(table: Table, reader: Reader) -> Unreadable:
    wanted = ", ".join(f"{name} = {rounded(value)}" for name, value in reader.where.items())
    line = table.first.line if table.first else 0
    return Unreadable(f"the table at line {line} of {table.file} has no row with {wanted}")


def _no_heading(path: Path, pattern: re.Pattern[str]) -> Unreadable:
    seen: dict[str, str] = {}
    for table in itertools.islice(tables_in(path, None), _MOST_TABLES_SURVEYED):
        heading = quoted(" / ".join(text for _, text in list(table.heading)[-2:]))
        seen.setdefault(_NUMBER.sub("", heading), heading)
    headings = "; ".join(f'"{one}"' for one in list(seen.values())[:_MOST_HEADINGS_SHOWN] if one)
    has = f"its headings are {headings}" if headings else "it has no table with a heading"
    return Unreadable(f"nothing in {path.name} matches '{pattern.pattern}': {has}")
