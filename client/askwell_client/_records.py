"""What the server answers, typed. `raw` is the whole answer, with fields newer than this code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Generic, Literal, TypeVar

from ._text import assignments, printable
from ._wire import Json

AskStatus = Literal["ok", "wait", "done", "exhausted", "paused"]
TrialState = Literal["queued", "running", "completed", "failed", "expired", "retracted"]

T = TypeVar("T")

_MOST_METRICS_SHOWN = 5
# In backticks, or a bare word that is neither a function nor part of a number such as 1e3.
_NAMES_IN_CONSTRAINT = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*\()")


def known_fields(record_type: type[Any], answer: Json) -> Json:
    names = {part.name for part in fields(record_type)}
    return {name: value for name, value in answer.items() if name in names} | {"raw": answer}


@dataclass(frozen=True, kw_only=True)
class SessionInfo:
    """A session's definition and progress at one moment."""

    name: str
    uid: str
    status: Literal["active", "paused", "done"]
    algorithm: str
    budget: int
    spent: int
    counts: dict[TrialState, int]
    parameters: list[Json]
    objectives: list[Json]
    pause_reason: str | None = None
    raw: Json = field(repr=False)

    @property
    def units(self) -> dict[str, str]:
        """By the name of each parameter and objective that has one."""
        parts = self.parameters + self.objectives
        return {part["name"]: part["unit"] for part in parts if part.get("unit")}

    @property
    def metric_names(self) -> list[str]:
        """What a result should hold: the objectives, then the metrics that constraints limit."""
        names = [objective["name"] for objective in self.objectives]
        for constraint in self.raw.get("outcome_constraints") or []:
            names += [quoted or bare for quoted, bare in _NAMES_IN_CONSTRAINT.findall(constraint)]
        parameters = {parameter["name"] for parameter in self.parameters}
        return [name for name in dict.fromkeys(names) if name not in parameters]


@dataclass(frozen=True, kw_only=True)
class TrialRecord:
    """A trial as the server had it at one moment."""

    id: int
    state: TrialState
    parameters: dict[str, Any]
    metrics: dict[str, float]
    feasible: bool | None = None
    reason: str | None = None
    raw: Json = field(repr=False)
    _info: SessionInfo | None = field(repr=False, compare=False)

    @property
    def value(self) -> float | None:
        """The first objective's value, or None if there is no result."""
        return self.metrics.get(self._info.objectives[0]["name"] if self._info else "value")

    def __hash__(self) -> int:
        return hash(self.id)

    def __str__(self) -> str:
        units = self._info.units if self._info else {}
        metrics = self.metrics
        if self._info and len(metrics) > _MOST_METRICS_SHOWN:
            metrics = {name: metrics[name] for name in self._info.metric_names if name in metrics}
        result = assignments(metrics, units) or self.state
        if self.feasible is False:
            result += " (infeasible)"
        if self.state != "completed" and self.reason:
            result = f"{self.state} ({printable(self.reason)})"
        return f"trial {self.id}: {result} at {assignments(self.parameters, units)}"


@dataclass(frozen=True)
class Batch(Generic[T]):
    """The answer to an ask. It iterates over its trials, and is false without any."""

    status: AskStatus
    trials: list[T]
    retry_after: float | None
    message: str | None
    raw: Json = field(repr=False)

    def __iter__(self) -> Iterator[T]:
        return iter(self.trials)

    def __len__(self) -> int:
        return len(self.trials)


@dataclass(frozen=True, kw_only=True)
class ImportReport:
    """What an import did. Each of `problems` has a `row` and a `message`."""

    imported: int
    skipped: int
    problems: list[Json]
    notes: list[str]
    restored: bool
    raw: Json = field(repr=False)
