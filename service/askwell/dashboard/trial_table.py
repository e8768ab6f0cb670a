"""The table of trials: filtered, sorted and cut into pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import Generic, TypeVar

from askwell.analysis.snapshot import Snapshot, run_time
from askwell.problem import constraints, losses
from askwell.problem.fields import Value, shown, suggestion
from askwell.storage.records import Trial
from askwell.wording import exact, rounded

T = TypeVar("T")

ROWS = 50


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    value: Callable[[Trial], Value | None]
    unit: str | None = None
    numeric: bool = True


@dataclass(frozen=True)
class Page(Generic[T]):
    rows: Sequence[T]
    number: int
    last: int
    total: int

    @classmethod
    def of(cls, rows: Sequence[T], number: int, size: int = ROWS) -> "Page[T]":
        last = max(ceil(len(rows) / size), 1)
        number = min(max(number, 1), last)
        return cls(rows[(number - 1) * size : number * size], number, last, len(rows))


def columns_of(snapshot: Snapshot) -> list[Column]:
    return [
        Column("trial", "Trial", lambda trial: trial.number),
        Column("state", "State", snapshot.standing, numeric=False),
        *(
            Column(f"metric.{name}", name, partial(_metric, name), snapshot.units.get(name))
            for name in snapshot.metric_names
        ),
        *(
            Column(f"parameter.{p.name}", p.name, partial(_setting, p.name), p.unit, p.is_numeric)
            for p in snapshot.definition.parameters
        ),
        Column("worker", "Worker", lambda trial: trial.worker, numeric=False),
        Column("took", "Took", run_time),
    ]


def _metric(name: str, trial: Trial) -> float | None:
    return trial.metrics.get(name)


def _setting(name: str, trial: Trial) -> Value | None:
    return trial.parameters.get(name)


def ordered(trials: Sequence[Trial], column: Column, descending: bool) -> list[Trial]:
    """Trials without a value come last either way."""
    cells = [(column.value(trial), trial) for trial in trials]
    filled = [(exact(v) if isinstance(v, list) else v, t) for v, t in cells if v is not None]
    filled.sort(key=lambda cell: (isinstance(cell[0], str), cell[0]), reverse=descending)
    return [trial for _, trial in filled] + [trial for value, trial in cells if value is None]


def matching(snapshot: Snapshot, standing: str, search: str) -> list[Trial]:
    """`search` is some text, or inequalities joined by ";". A bad one raises `ValueError`."""
    trials = [t for t in snapshot.trials if not standing or snapshot.standing(t) == standing]
    if "<" not in search and ">" not in search:
        wanted = search.strip().casefold()
        return [t for t in trials if wanted in _text_of(snapshot, t)] if wanted else trials
    limits = [limit for text in search.split(";") for limit in constraints.parse(text.strip())]
    known = {*snapshot.definition.by_name, *snapshot.metric_names}
    known.update(name for trial in snapshot.trials for name in trial.metrics)
    for name in sorted({name for limit in limits for name in limit.names} - known):
        raise ValueError(f"there is no column {shown(name)}; {suggestion(name, sorted(known))}")
    return [t for t in trials if not losses.broken(limits, t.parameters, t.metrics)]


def _text_of(snapshot: Snapshot, trial: Trial) -> str:
    values = [trial.number, *trial.parameters.values(), *trial.metrics.values()]
    words = [snapshot.standing(trial), trial.origin, trial.worker or "", trial.reason or ""]
    words += snapshot.remarks(trial)
    return "\n".join([*words, *map(rounded, values), *map(exact, values)]).casefold()
