"""Where a result is to be found, what was found there, and why nothing was."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

_LONGEST_QUOTE = 200


@dataclass(frozen=True, kw_only=True)
class Reader:
    """One entry of `[solver.metrics]` or `[solver.curves]`. A curve's `y` is its `column`."""

    file: Path | None = None
    after: re.Pattern[str] | None = None
    every: re.Pattern[str] | None = None
    column: int | str | None = None
    x: int | str | None = None
    where: Mapping[str, float | str] = field(default_factory=dict)
    take: str = "last"
    pattern: re.Pattern[str] | None = None
    path: str | None = None
    unit: str | None = None
    x_unit: str | None = None
    optional: bool = False


@dataclass(frozen=True)
class Reading:
    value: float
    file: str
    line: int | None = None
    note: str = ""  # of a conversion


@dataclass(frozen=True)
class Curve:
    x: list[float] | None
    y: list[float]
    file: str
    line: int | None = None
    note: str = ""


class Unreadable(Exception):
    """The output does not give a result that is needed."""


class Unfinished(Unreadable):
    """The output shows that the run went wrong, so its other numbers are not to be trusted."""

    def __init__(self, reason: str, *, retry: bool = False) -> None:
        super().__init__(reason)
        self.retry = retry


def quoted(line: str) -> str:
    return " ".join(line[: 10 * _LONGEST_QUOTE].split())[:_LONGEST_QUOTE]
