"""A table's columns by number, by name or by formula, with the units that its heading states."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from askwell_common.accents import composed
from askwell_common.formulas import parse_formula
from askwell_common.units import is_unit

from ..._text import folded
from .cells import split_fields
from .reading import Unfinished, Unreadable, quoted
from .rows import Row, width_of
from .tables import Table

_NUMBERED = re.compile(r"c?([1-9]\d*)")
_BRACKETED = r"\[[^\]]*\]|\([^()]*\)"
_WORD = re.compile(rf'"[^"]*"|(?:{_BRACKETED}|\S)+(?:\s(?:{_BRACKETED})(?!\S))?')
_NAME_AND_UNIT = re.compile(rf"(?P<name>.*?)\s*(?P<unit>{_BRACKETED})")
_CIRCUIT_NODE = re.compile(r"[vi]\w{0,2}\(\w+\)", re.IGNORECASE)  # v(m) is not in metres


class _Label(NamedTuple):
    position: int
    names: tuple[str, ...]
    unit: str | None


@dataclass(frozen=True)
class Column:
    value_in: Callable[[Row], float]
    unit: str | None


class NoSuchColumn(Unreadable):
    pass


class Columns:
    def __init__(self, table: Table, first: Row) -> None:
        self._file = table.file
        self._first = first
        self._heading = [text.strip().lstrip("#%!").strip(" ") for _, text in table.heading]
        self._layouts = list(_layouts(self._heading, width_of(first), first.separator))

    def column(self, wanted: int | str) -> Column:
        """`wanted` is a number from 1, a name, or a formula of names and `c1`, `c2`..."""
        formula = None
        if isinstance(wanted, str) and not self._named(wanted):
            with contextlib.suppress(ValueError):
                formula = parse_formula(wanted)
        if formula is None or not formula.names or isinstance(formula.tree, str):
            position = self.position(min(formula.names) if formula and formula.names else wanted)
            units = (
                one.unit for one in itertools.chain(*self._layouts) if one.position == position
            )
            return Column(lambda row: self._number(row, position), next(filter(None, units), None))
        positions = {name: self.position(name) for name in formula.names}

        def evaluate(row: Row) -> float:
            value = formula.evaluate({n: self._number(row, at) for n, at in positions.items()})
            if math.isnan(value):
                raise Unreadable(f"{wanted} has no value in {self._file}, line {row.line}")
            return value

        return Column(evaluate, None)

    def position(self, wanted: int | str) -> int:
        if isinstance(wanted, str):
            if label := self._named(wanted):
                return label.position
            if not (numbered := _NUMBERED.fullmatch(wanted)):
                heading = quoted(" / ".join(self._heading[-3:]))
                raise NoSuchColumn(
                    f"{self._file} has no column {wanted} above line {self._first.line}, "
                    + (f"where it says: {heading}" if heading else "nor any heading")
                )
            wanted = int(numbered[1])
        if wanted > len(self._first.cells):
            raise NoSuchColumn(
                f"{self._file}, line {self._first.line}, has no column {wanted}: "
                + quoted(self._first.text)
            )
        return wanted - 1

    def _named(self, name: str) -> _Label | None:
        for spelling, layout in itertools.product((composed, folded), self._layouts):
            found = [one for one in layout if spelling(name) in map(spelling, one.names)]
            if len(found) > 1:
                numbers = " and ".join(str(one.position + 1) for one in found)
                raise Unreadable(f"{self._file} calls columns {numbers} {name}: give a number")
            if found:
                return found[0]
        return None

    def _number(self, row: Row, position: int) -> float:
        cell = row.cells[position] if position < len(row.cells) else ""
        if isinstance(cell, str):
            raise Unfinished(
                f"{self._file}, line {row.line}, has no number in column {position + 1}: "
                + quoted(row.text)
            )
        return cell


def _layouts(heading: Sequence[str], width: int, separator: str) -> Iterator[list[_Label]]:
    """Each way of reading the heading that gives one name to each column, the nearest first."""
    below: list[str] | None = None
    for position in reversed(range(len(heading))):
        names = _names(heading[position], width, separator)
        if names and below:  # stacked on two lines: `Max` above `stress`, or `u` above `mm`
            has_units = all(map(_is_unit_or_blank, below))
            form = "{} [{}]" if has_units else "{} {}"
            lower = [name.strip("[]()") if has_units else name for name in below]
            yield _labels(list(map(form.format, names, lower)), 0)
        if names:
            yield _labels(names, 0)
        elif not below and (wrapped := _names(" ".join(heading[position:]), width, separator)):
            yield _labels(wrapped, 0)
        below = names
    # CalculiX lists the components in brackets, and leaves out the node's number before them.
    for listed in re.findall(r"\(([^()]*,[^()]*)\)", "".join(heading)):
        names = [name.strip() for name in listed.split(",")]
        if width - len(names) in (0, 1):
            yield _labels(names, width - len(names))


def _names(line: str, width: int, separator: str) -> list[str] | None:
    splits = [
        split_fields(line, "\t" if separator == " " else separator),
        re.split(r"\s{2,}", line),
        [word.strip('"') for word in _WORD.findall(line)],
        re.findall(_BRACKETED, line) if not re.sub(_BRACKETED, "", line).strip() else [],
    ]
    return next((names for names in splits if len(names) == width), None)


def _is_unit_or_blank(text: str) -> bool:
    return text in ("", "-") or bool(re.fullmatch(_BRACKETED, text)) or is_unit(text)


def _labels(names: Sequence[str], first: int) -> list[_Label]:
    labels = []
    for position, name in enumerate(names, first):
        both = None if _CIRCUIT_NODE.fullmatch(name) else _NAME_AND_UNIT.fullmatch(name)
        unit = both["unit"][1:-1].strip() if both else ""
        if both and (is_unit(unit) or (both["unit"][0] == "[" and not unit.isdecimal())):
            labels.append(_Label(position, (name, both["name"]), unit.strip("-") or None))
        else:
            labels.append(_Label(position, (name,), None))
    return labels
