"""Reading metrics from what a solver printed or wrote."""

import codecs
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .._session_info import SessionInfo

# Fortran writes D for the exponent of a double, and drops the letter when it has three digits.
_NUMBER = re.compile(
    r"(?P<mantissa>[-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ](?P<exponent>[-+]?\d+))?"
    r"|(?P<fortran_mantissa>[-+]?\d*\.\d+)(?P<fortran_exponent>[-+]\d{3})"
    r"|(?P<special>[-+]?(?:nan|inf|infinity))",
    re.IGNORECASE | re.ASCII,
)
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# Logs are full of assignments that nobody asked for. A few are of interest; thousands are not.
_MOST_EXTRAS = 20
_LONGEST_LINE = 65_536
_LONGEST_QUOTE = 200


class Unreadable(Exception):
    """The output lacks a metric that the session needs. `found` has the others."""

    def __init__(self, reason: str, found: Mapping[str, float] | None = None) -> None:
        super().__init__(reason)
        self.found = dict(found or {})


@dataclass(frozen=True)
class _Reading:
    number: float | None
    line: str


class MetricReader:
    def __init__(self, info: SessionInfo, patterns: Mapping[str, str]) -> None:
        self._parameters = {parameter["name"] for parameter in info.parameters}
        self.required = info.metric_names
        self._by_folded_name = {name.casefold(): name for name in self.required}
        self._patterns = {name: _compile(name, pattern) for name, pattern in patterns.items()}

    def from_text(self, paths: Sequence[Path], source: str) -> dict[str, float]:
        """The last line that gives a metric counts, over `paths` in their order."""
        readings: dict[str, _Reading] = {}
        for path in paths:
            for line in lines_of(path):
                for name, number in self._assignments(line):
                    self._note(readings, name, _Reading(number, line))
        return self._complete(readings, source)

    def from_json(self, path: Path) -> dict[str, float]:
        try:
            document = json.loads(path.read_text(_encoding(path), errors="replace"))
        except ValueError as error:
            raise Unreadable(f"{path.name} is not JSON: {error}") from None
        if not isinstance(document, dict):
            document = {self.required[0]: document}
        readings: dict[str, _Reading] = {}
        for name, value in _flattened(document):
            line = f"{json.dumps(name)}: {json.dumps(value)}"
            self._note(readings, self._spelling(name), _Reading(parse_number(str(value)), line))
        return self._complete(readings, path.name)

    def _assignments(self, line: str) -> Iterator[tuple[str, float | None]]:
        for name, pattern in self._patterns.items():
            for match in pattern.finditer(line):
                yield name, parse_number((match[1] or "").strip())
        written, equals, rest = line.partition("=")
        if equals and not rest.startswith("="):
            name = self._spelling(written.strip())
            if name not in self._patterns and (name in self.required or name.isidentifier()):
                yield name, _leading_number(rest)

    def _spelling(self, name: str) -> str:
        """Fortran programs print in capitals."""
        is_exact = name in self.required or name in self._parameters
        return name if is_exact else self._by_folded_name.get(name.casefold(), name)

    def _note(self, readings: dict[str, _Reading], name: str, reading: _Reading) -> None:
        wanted = name in self.required or name in self._patterns or name in readings
        has_room = len(readings) < _MOST_EXTRAS + len(self.required)
        is_extra = reading.number is not None and name not in self._parameters and len(name) <= 64
        if wanted or (has_room and is_extra and name.isprintable() and name == name.strip() != ""):
            readings[name] = reading

    def _complete(self, readings: Mapping[str, _Reading], source: str) -> dict[str, float]:
        found = {name: r.number for name, r in readings.items() if r.number is not None}
        for name in self.required:
            if name in found:
                continue
            if name in readings:
                line = readings[name].line.strip()[:_LONGEST_QUOTE]
                raise Unreadable(f"cannot read a number for {name} in: {line}", found)
            missing = f"match of its pattern for {name}" if name in self._patterns else None
            missing = missing or f"{name} = NUMBER"
            others = f" (it has {', '.join(list(found)[:10])})" if found else ""
            raise Unreadable(f"{source} has no {missing}{others}", found)
        return {name: found[name] for name in self.required} | found


def parse_number(text: str) -> float | None:
    """The number that is the whole of `text`, in C's or Fortran's spelling."""
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match is None:
        return None
    mantissa = match["mantissa"] or match["fortran_mantissa"]
    exponent = match["exponent"] or match["fortran_exponent"] or "0"
    return float(match["special"] or f"{mantissa}e{exponent}")


def lines_of(path: Path) -> Iterator[str]:
    """Logs can run to gigabytes, and are in any encoding."""
    with path.open(encoding=_encoding(path), errors="replace") as file:
        while line := file.readline(_LONGEST_LINE):
            yield _COLOURS.sub("", line).rstrip("\n")


def _leading_number(text: str) -> float | None:
    """A unit may follow. A second number may not: `1 234.5` or `2 + 3i` would be misread."""
    first, second, *_ = [*text.split(maxsplit=2), "", ""]
    if re.match(r"[-+]?\.?\d|[-+]$", second):
        return None
    return parse_number(first.rstrip(",;"))


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        is_utf16 = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return "utf-16" if is_utf16 else "utf-8-sig"


def _flattened(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A solver may also write the body of a tell, with its numbers under `metrics`."""
    yield from document.items()
    if isinstance(document.get("metrics"), dict):
        yield from document["metrics"].items()


def _compile(name: str, pattern: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise InvalidInput(f"the pattern for {name} is no regular expression: {error}") from None
    if compiled.groups != 1:
        raise InvalidInput(
            f"the pattern for {name} has {compiled.groups} groups: put one pair of brackets "
            r"around the number, as in 'Max stress:\s*(\S+)'"
        )
    return compiled
