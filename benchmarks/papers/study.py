"""What the reruns of the three papers have in common."""

import csv
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from benchmarks.papers.functions.common import Problem
from benchmarks.papers.running import Column

Row = Mapping[str, str]
Case = dict[str, int | str]
"""The keys of one recorded row."""


@dataclass(frozen=True)
class Selection:
    runs: int
    dimensions: Sequence[int]
    functions: Sequence[str] = ()
    """All, if empty."""
    columns: Sequence[str] = ()
    """All, if empty."""

    def has_function(self, name: str) -> bool:
        return not self.functions or name in self.functions

    def has_column(self, name: str) -> bool:
        return not self.columns or name in self.columns


@dataclass(frozen=True)
class Check:
    """A measured figure, and the range within which it agrees with the paper."""

    label: str
    measured: float
    low: float
    high: float

    @property
    def holds(self) -> bool:
        return self.low <= self.measured <= self.high


class Study(ABC):
    name: ClassVar[str]
    recorded: ClassVar[Selection]
    """The default. Tolerances are set for its number of runs, and not applied to fewer."""
    least_dimension: ClassVar[int] = 2
    columns: ClassVar[Mapping[str, Column]]
    values: ClassVar[Sequence[str]]
    """The names of what `measure` returns."""

    @abstractmethod
    def problems(self, dimension: int) -> Mapping[str, Problem]: ...

    def cases(self, selection: Selection) -> Iterator[Case]:
        """One for each run."""
        for dimension in selection.dimensions:
            for function in filter(selection.has_function, self.problems(dimension)):
                for column in filter(selection.has_column, self.columns):
                    cell: Case = {"dimension": dimension, "function": function, "column": column}
                    yield from (cell | {"run": run} for run in range(selection.runs))

    @abstractmethod
    def measure(self, case: Case) -> Mapping[str, float]: ...

    @abstractmethod
    def report(self, rows: Sequence[Row]) -> Iterator[str]:
        """Measured beside published, as blocks of Markdown."""

    @abstractmethod
    def checks(self, rows: Sequence[Row]) -> Iterator[Check]: ...

    def published(self) -> list[Row]:
        path = Path(__file__).parent / "published" / f"{self.name}.csv"
        return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
