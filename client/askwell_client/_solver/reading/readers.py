"""Following one reader to its number or its curve."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._json import Json
from ..._numbers import parse_number
from .amounts import converter, note_of, read_group
from .documents import Document
from .from_tables import bounded, curve_in_table, curve_over_tables, metric_in_table
from .lines import Names, read_assignments, unreadable
from .reading import Curve, Reader, Reading, Unreadable, quoted
from .reductions import REDUCTIONS, reduced
from .text import matching_lines


def read_metric(name: str, reader: Reader, paths: Sequence[Path], unit: str | None) -> Reading:
    """`paths` is the reader's file, or else standard error and standard output."""
    if reader.pattern:
        for path in reversed(paths):
            if reading := _metric_by_pattern(name, reader, path, unit):
                return reading
        raise Unreadable(f"{_source(paths)} has no match of its pattern for {name}")
    if reader.column:
        return metric_in_table(paths[-1], reader, unit)
    if reader.path:
        document = Document(paths[-1])
        value = document.at(reader.path)
        items = value if isinstance(value, list) else [value]
        readings = [document.reading(name, item, unit, reader.unit) for item in items]
        found = reduced(((one.value, None) for one in readings), reader.take)
        if found is None:
            raise Unreadable(f"{reader.path} in {document.name} is empty")
        return Reading(found[0], document.name, note=readings[0].note)
    units = {name: unit} if unit else {}
    return required(name, read_named(paths, Names([name]), units, reader.unit), paths)


def read_named(
    paths: Sequence[Path], names: Names, units: Mapping[str, str], stated: str | None = None
) -> dict[str, Reading | Unreadable]:
    """Metrics that the output calls by their names, in JSON or as `name = number`."""
    if is_json(paths[-1]):
        return Document(paths[-1]).metrics(names, units, stated)
    return read_assignments(paths, names, units, stated)


def required(
    name: str, found: Mapping[str, Reading | Unreadable], paths: Sequence[Path]
) -> Reading:
    reading = found.get(name)
    if reading is None:
        others = [other for other, one in found.items() if isinstance(one, Reading)]
        has = f" (it has {', '.join(others[:10])})" if others else ""
        raise Unreadable(f"{_source(paths)} has no {name} = NUMBER{has}")
    if isinstance(reading, Unreadable):
        raise reading
    return reading


def read_curve(
    name: str, reader: Reader, paths: Sequence[Path], x_unit: str | None, unit: str | None
) -> Curve:
    path = paths[-1]
    if reader.every:
        return curve_over_tables(path, reader, x_unit, unit)
    if not (reader.pattern or is_json(path)):
        return curve_in_table(path, reader, x_unit, unit)
    if reader.pattern:
        matches = list(bounded(_matches(reader.pattern, path), path))
        if not matches:
            raise Unreadable(f"{path.name} has no match of the pattern for {name}")
        points = [_from_match(name, reader, path, *match, unit) for match in matches]
        xs = [match[1] for *_, match in matches] if reader.pattern.groups == 2 else None
    else:
        document = Document(path)
        xs, ys, reader = _lists_in(document, name, reader)
        points = [document.reading(name, item, unit, reader.unit) for item in ys]
    to_x = converter(reader.x_unit, x_unit)
    x = None if xs is None else [to_x(_abscissa(name, item)) for item in xs]
    note = "; ".join(filter(None, [note_of(to_x), points[0].note]))
    return Curve(x, [one.value for one in points], path.name, points[0].line, note)


def is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _metric_by_pattern(name: str, reader: Reader, path: Path, unit: str | None) -> Reading | None:
    assert reader.pattern
    matches = _matches(reader.pattern, path)
    if reader.take == "last":  # an earlier one need not be a number
        matches = iter(collections.deque(matches, 1))
    readings = (_from_match(name, reader, path, *match, unit) for match in matches)
    if not (first := next(readings, None)):
        return None
    numbers = ((one.value, one.line) for one in itertools.chain([first], readings))
    value, line = REDUCTIONS[reader.take](numbers)
    return Reading(value, path.name, line, first.note)


def _from_match(
    name: str, reader: Reader, path: Path, line: int, match: re.Match[str], unit: str | None
) -> Reading:
    try:
        value, note = read_group(match, unit, reader.unit)
    except Unreadable as cause:
        raise unreadable(name, match.string, cause) from None
    return Reading(value, path.name, line, note)


def _matches(pattern: re.Pattern[str], path: Path) -> Iterator[tuple[int, re.Match[str]]]:
    for number, text in matching_lines(path, pattern):
        for match in pattern.finditer(text.rstrip("\n")):
            yield number, match


def _lists_in(document: Document, name: str, reader: Reader) -> tuple[Any, list[Any], Reader]:
    """A curve is a list, or has `x` and `y`. The body of a tell keeps it under `curves`.

    The reader comes back with any `unit` and `x_unit` that the curve states.
    """
    path = reader.path or str(reader.column or "")
    if not path:
        path = f"curves.{name}" if document.has("curves") else name
    xs, ys = document.at(str(reader.x)) if reader.x else None, document.at(path)
    if isinstance(ys, dict):
        stated: Json = {key: str(ys[key]) for key in ("unit", "x_unit") if ys.get(key)}
        reader = dataclasses.replace(reader, **stated)
        xs, ys = ys.get("x", xs), ys.get("y")
    if not (ys and isinstance(ys, list) and isinstance(xs, list | None)):
        raise Unreadable(f"{path} in {document.name} is no list of numbers")
    if xs is not None and len(xs) != len(ys):
        raise Unreadable(f"{name} in {document.name} has {len(xs)} x and {len(ys)} y")
    return xs, ys, reader


def _abscissa(name: str, written: Any) -> float:
    number = parse_number(str(written).strip())
    if number is None:
        raise Unreadable(f"an x of {name} is no number: {quoted(str(written))}")
    return number


def _source(paths: Sequence[Path]) -> str:
    return paths[0].name if len(paths) == 1 else "the output"
