"""Curves from the columns of a CSV or xlsx file: measured ones, and `askwell tell --curve`."""

import logging
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from askwell_common.columns import Column, read_columns
from askwell_common.errors import TableError
from askwell_common.units import UnitError, conversion

from .._errors import InvalidInput
from .._json import Json, without_none
from .keys import a_count, a_path, a_text, one_of, read_keys

log = logging.getLogger(__package__)


def with_data(entry: Any, base: Path) -> Any:
    """One of `measured`, with the numbers in place of a `file` and its columns."""
    if not isinstance(entry, dict):
        return entry
    where = f"measured.{entry.get('name')}"
    if "file" not in entry:
        if any(isinstance(entry.get(key), str) for key in ("x", "y")):
            raise InvalidInput(f"{where}.file is missing: say which file has those columns")
        return entry
    keys = read_keys(entry, where, _KEYS)
    wanted = {"x": keys.pop("x", 1), "y": keys.pop("y", keys.get("name", 2))}
    if isinstance(keys.get("sigma"), str):
        wanted["sigma"] = keys.pop("sigma")
    how = {key: keys.pop(key) for key in ("encoding", "decimal", "sheet") if key in keys}
    low, high = keys.pop("window", (-math.inf, math.inf))
    path = base / keys.pop("file")
    try:
        columns = dict(zip(wanted, _columns(path, [*wanted.values()], **how), strict=True))
        units = {"x": keys.get("x_unit") or columns["x"].unit}
        units["y"] = units["sigma"] = keys.get("unit") or columns["y"].unit
        converters = [conversion(one.unit, units[key]) for key, one in columns.items()]
        points = _points(path, [*columns.values()], skip_gaps=True)
    except (InvalidInput, UnitError) as error:
        raise InvalidInput(f"{where}: {error}") from None
    for converter in (one for one in converters if one.changes):
        log.info("%s: %s is %s.", where, path.name, converter)
    points = [[to(n) for to, n in zip(converters, point, strict=True)] for point in points]
    if not (points := [point for point in points if low <= point[0] <= high]):
        raise InvalidInput(f"{where}.window holds none of the points in {path}")
    data = dict(zip(columns, map(list, zip(*points, strict=True)), strict=True))
    return keys | data | without_none({"unit": units["y"], "x_unit": units["x"]})


def curve_in_file(name: str, source: str) -> Json:
    """`source` is `FILE:X:Y`, or a file with x first, and a column of the curve's name."""
    parts = re.fullmatch(r"(.+):([^:\\]+):([^:\\]+)", source)
    path = Path(parts[1] if parts else source)
    if parts:
        x, y = _columns(path, [int(one) if one.isdecimal() else one for one in parts.groups()[1:]])
    else:
        x, y = _columns(path, [1, name])
    xs, ys = zip(*_points(path, [x, y], skip_gaps=False), strict=True)
    return without_none({"x": xs, "y": ys, "x_unit": x.unit, "unit": y.unit})


def _columns(path: Path, names: Sequence[str | int], **how: Any) -> list[Column]:
    try:
        return read_columns(path.read_bytes(), names, **how)
    except OSError as error:
        raise InvalidInput(f"{path}: {error.strerror}") from None
    except TableError as error:
        raise InvalidInput(f"{path}: {error}") from None


def _points(path: Path, columns: Sequence[Column], *, skip_gaps: bool) -> list[list[float]]:
    """The rows in which the second column has a value. A logger marks a dropout with NaN."""
    by_row = [dict(zip(one.rows, one.values, strict=True)) for one in columns]
    points = []
    for row, y in by_row[1].items():
        for column, values in zip(columns, by_row, strict=True):
            if row not in values or (values is not by_row[1] and not math.isfinite(values[row])):
                raise InvalidInput(f"{path}, row {row}, has no number for {column.heading or 'x'}")
        if not (skip_gaps and math.isnan(y)):
            points.append([values[row] for values in by_row])
    if not points:
        raise InvalidInput(f"{path} has no number under {columns[1].heading}")
    return points


def _column(value: Any) -> str | int:
    return a_text(value) if isinstance(value, str) else a_count(value)


def _window(value: Any) -> tuple[float, float]:
    if not (isinstance(value, list) and [type(v) in (int, float) for v in value] == [True, True]):
        raise ValueError("give the first and last x to be matched, as in [0, 30]")
    return value[0], value[1]


_KEYS: Json = {
    "name": a_text,
    "file": a_path,
    "x": _column,
    "y": _column,
    "sigma": lambda value: value,
    "window": _window,
    "unit": a_text,
    "x_unit": a_text,
    "encoding": a_text,
    "decimal": one_of("point", "comma"),
    "sheet": a_text,
}
