"""Metrics from lines of the form `name = number`."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from askwell_common.accents import composed
from askwell_common.units import is_unit

from ..._text import folded
from .amounts import converter_if_any, read_amount
from .reading import Reading, Unreadable
from .text import Line, matching_lines

_EQUALS = re.compile(r":?(?<![=<>!+*/-])=(?!=)")
# Only with nothing but a unit after the number: `stress: 3 elements yield` gives no stress.
_NAME_AND_COLON = re.compile(r"(?P<name>[^:=]+):(?=\s+[-+]?\.?\d\S*\s*(?P<rest>[^=\n]*)$)")
_UNIT_OF_NAME = re.compile(r"(?P<name>.*?)\s*(?:\[(?P<square>[^\]]*)\]|\((?P<round>[^()]*)\))")
# What may stand before a name: `step 2: `, `t = 2 s, `, but not `old `, which makes another name.
_BEFORE_NAME = re.compile(
    r"""([,;:|>({\])\t]\s*|(^|\s)([-+]?\.?\d\S*|[-*]+|final|converged|info|debug)\s+|^\s*)["']?$""",
    re.IGNORECASE,
)
_EARLIER_VALUE = re.compile(r"\s*\S+\s+|\s*[-+]?\.?\d\S*\s+(?P<unit>\S+)\s+")
# Beside `T` or `T_max`, `t` and `t_max` are something else. `STRESS` is still `stress`.
_SYMBOL = re.compile(r"[^\W\d_]{1,2}(?![^\W\d_])")
_COMMENT = re.compile(r"\s*([#!%$]|\*\*|//)")
_LAST_WORD = re.compile(r"(?<=[\s,;(])[^\W\d][^\s,;]*\s*(\[[^\]]*\]\s*)?$")
# Logs are full of assignments that nobody asked for. A few are of interest; thousands are not.
_MOST_EXTRAS = 20
_LONGEST_NAME = 64


@dataclass(frozen=True)
class _Assignment:
    spelling: str  # of the name
    value: str
    unit: str | None  # written beside the name
    file: str
    line: Line


class Names:
    """Which names count. With `extras`, so do some twenty more, but for the `excluded`."""

    def __init__(
        self, wanted: Collection[str], excluded: Collection[str] = (), *, extras: bool = False
    ) -> None:
        self.wanted = wanted
        self.extras = extras
        self._excluded = excluded
        self._by_folded = {folded(name): name for name in wanted}

    def spelling(self, name: str) -> str:
        """Fortran programs print in capitals."""
        is_exact = name in self.wanted or name in self._excluded
        return name if is_exact else self._by_folded.get(folded(name), name)

    def has_room(self, name: str, found: Collection[str]) -> bool:
        """For one more that is not wanted."""
        is_fit = 0 < len(name) <= _LONGEST_NAME and name.isprintable() and name == name.strip()
        is_free = len(found) < _MOST_EXTRAS + len(self.wanted) and name not in self._excluded
        return self.extras and is_fit and is_free


def read_assignments(
    paths: Sequence[Path], names: Names, units: Mapping[str, str], stated: str | None = None
) -> dict[str, Reading | Unreadable]:
    """The last assignment to a name counts, over `paths` in their order."""
    last: dict[str, _Assignment] = {}
    wanted = [re.escape(name) if name.isascii() else "[=:]" for name in names.wanted]
    marks = "|".join(["=", *wanted] if names.extras else wanted)
    for path in paths:
        for line in matching_lines(path, re.compile(marks, re.IGNORECASE)):
            for written, unit, value in _assignments(line[1], names, units):
                name = names.spelling(written)
                if name in last and last[name].spelling == name != written and _SYMBOL.match(name):
                    continue
                assignment = _Assignment(written, value, unit, path.name, line)
                is_kept = name in names.wanted or name in last
                if is_kept or (names.has_room(name, last) and _is_number(value)):
                    last[name] = assignment
    return {name: _reading(name, one, units.get(name), stated) for name, one in last.items()}


def unreadable(name: str, line: str, cause: Unreadable) -> Unreadable:
    why = f" ({cause})" if str(cause) else ""
    return Unreadable(f"cannot read a number for {name}{why} in: {line.strip()[:200]}")


def _reading(
    name: str, assignment: _Assignment, wanted: str | None, stated: str | None
) -> Reading | Unreadable:
    number, text = assignment.line
    try:
        value, note = read_amount(assignment.value, wanted, assignment.unit or stated)
    except Unreadable as cause:
        return unreadable(name, text, cause)
    return Reading(value, assignment.file, number, note)


def _is_number(text: str) -> bool:
    try:
        read_amount(text, None)
    except Unreadable:
        return False
    return True


def _assignments(
    line: str, names: Names, units: Mapping[str, str]
) -> Iterator[tuple[str, str | None, str]]:
    """Each name as it is written, the unit beside it, and the text of its value."""
    parts = _EQUALS.split(line)
    colon = _NAME_AND_COLON.match(line)
    is_named = colon and names.spelling(colon["name"].strip()) in names.wanted
    if colon and is_named and (not colon["rest"] or is_unit(colon["rest"])):
        parts = [colon["name"], line[colon.end() :]]
    found: tuple[str, str | None] | None
    for position, (left, right) in enumerate(itertools.pairwise(parts)):
        is_whole = position == 0 and names.spelling(left.strip()) in names.wanted
        if is_whole or (position == 0 and left.strip().isidentifier()):
            found = left.strip(), None
        elif _COMMENT.match(line) or not (found := _name_at_end(left, position > 0, names)):
            continue
        is_last = position == len(parts) - 2
        wanted_unit = units.get(names.spelling(found[0]))
        yield *found, right if is_last else _before_next_name(right, wanted_unit)


def _name_at_end(text: str, follows_value: bool, names: Names) -> tuple[str, str | None] | None:
    text = composed(text.rstrip().rstrip("\"'")[-4 * _LONGEST_NAME :])
    spellings: list[tuple[str, str | None]] = [(text, None)]
    if text.endswith(("]", ")")) and (both := _UNIT_OF_NAME.fullmatch(text)):
        unit = both["square"] or both["round"] or ""
        spellings += [(both["name"], unit)] if is_unit(unit) else []
    for (written, beside), name in itertools.product(spellings, names.wanted):
        before, end = written[: -len(name)], written[-len(name) :]
        if names.spelling(end) != name:
            continue
        earlier = _EARLIER_VALUE.fullmatch(before) if follows_value else None
        is_after_value = earlier and (not earlier["unit"] or is_unit(earlier["unit"]))
        if is_after_value or (
            _BEFORE_NAME.search(before) and (before.strip() or not follows_value)
        ):
            return end, beside
    return None


def _before_next_name(text: str, wanted: str | None) -> str:
    """Where the `=` after `text` might restate the value, as in `420 um = 0.42 mm`, it stays."""
    word = _LAST_WORD.search(text[-4 * _LONGEST_NAME :])
    value = text[: len(text) - len(word[0])] if word else text
    if word and (conversion := converter_if_any(word[0], wanted)) and conversion.changes:
        word = word if len(value.split()) > 1 or value.rstrip().endswith((",", ";")) else None
    return value if word else f"{value} ="
