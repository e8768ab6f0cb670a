"""Recorded runs: a CSV for each suite and method, a row for each case.

`progress` lists each change of the regret as `runs:regret`. It was looked at after `every` runs.
`gap` is the regret at the centre of the box, and `near` counts the runs within 0.1% of each range
of an earlier one.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks import recording
from benchmarks.search.run import Run
from benchmarks.search.suites.suite import Case

RESULTS = recording.RESULTS / "search"
COLUMNS = ["budget", "every", "gap", "near", "cpu_s", "progress"]


@dataclass(frozen=True)
class Result:
    regrets: dict[int, float]  # by number of runs, in order
    gap: float
    near: float = math.nan
    cpu_seconds: float = math.nan

    @property
    def budget(self) -> int:
        return max(self.regrets)


Results = dict[Case, Result]


class ResultFile:
    """One method's results on one suite, to be added to."""

    def __init__(self, folder: Path, suite: str, label: str) -> None:
        self._label = label
        path = folder / suite / f"{label}.csv"
        self._recording = recording.Recording(path, ["method", *Case._fields], COLUMNS)

    def has(self, case: Case) -> bool:
        return self._recording.has(self._key(case))

    def add(self, case: Case, run: Run) -> None:
        changes, last = [], math.inf
        for count in run.checkpoints:
            if (regret := float(f"{run.regret(count):.4g}")) != last:
                changes.append(f"{count}:{regret:g}")
            last = regret
        values = run.budget, run.checkpoints.step, run.problem.gap, run.near_repeats()
        cells = (*values, round(run.cpu_seconds, 2), " ".join(changes))
        self._recording.add(self._key(case) | dict(zip(COLUMNS, cells, strict=True)))

    def _key(self, case: Case) -> dict[str, object]:
        return {"method": self._label, **case._asdict()}


def load(suite: str, folders: Iterable[Path] = (RESULTS,)) -> dict[str, Results]:
    """Every method's results on a suite. Where folders overlap, the later one counts."""
    methods: dict[str, Results] = defaultdict(dict)
    for folder in folders:
        for path in sorted((folder / suite).glob("*.csv")):
            for row in recording.read_rows(path):
                case = Case(row["function"], int(row["dim"]), int(row["instance"]))
                methods[row["method"]][case] = _parse(row)
    return dict(methods)


def _parse(row: dict[str, str]) -> Result:
    changes = dict(change.split(":") for change in row["progress"].split())
    regrets, regret, every = {}, math.inf, int(row["every"])
    for count in range(every, int(row["budget"]) + 1, every):
        regrets[count] = regret = float(changes.get(str(count), regret))
    return Result(regrets, *(float(row[name] or "nan") for name in ("gap", "near", "cpu_s")))
