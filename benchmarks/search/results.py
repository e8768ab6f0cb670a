"""Recorded runs: a CSV for each suite and method, a row for each case."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks import recording
from benchmarks.search.run import Run, checkpoints
from benchmarks.search.suites.suite import Case

RESULTS = recording.RESULTS / "search"


@dataclass(frozen=True)
class Result:
    regrets: dict[int, float]  # by number of evaluations
    cpu_seconds: float


Results = dict[Case, Result]


class ResultFile:
    """One method's results on one suite, to be added to."""

    def __init__(self, folder: Path, suite: str, label: str, budget: int) -> None:
        self._label = label
        self._recording = recording.Recording(
            folder / suite / f"{label}.csv",
            keys=["method", *Case._fields],
            values=[*(f"at{count}" for count in checkpoints(budget)), "cpu_s"],
        )

    def has(self, case: Case) -> bool:
        return self._recording.has(self._key(case))

    def add(self, case: Case, run: Run) -> None:
        regrets = {f"at{count}": run.regret(count) for count in checkpoints(run.budget)}
        self._recording.add(self._key(case) | regrets | {"cpu_s": round(run.cpu_seconds, 2)})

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
    regrets = {
        int(column.removeprefix("at")): float(cell)
        for column, cell in row.items()
        if column.startswith("at") and cell
    }
    return Result(regrets, float(row["cpu_s"] or "nan"))
