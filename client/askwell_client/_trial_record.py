"""A trial as the server describes it. `raw` also has the fields that are newer than this code."""

from dataclasses import dataclass, field
from typing import Any

from ._json import Json
from ._session_info import SessionInfo, TrialState
from ._text import assignments, printable

_MOST_METRICS_SHOWN = 5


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
            metrics = {name: metrics[name] for name in self._info._shown_names if name in metrics}
        result = assignments(metrics, units) or self.state
        if self.feasible is False:
            result += " (infeasible)"
        if self.state != "completed" and self.reason:
            result = f"{self.state} ({printable(self.reason)})"
        return f"trial {self.id}: {result} at {assignments(self.parameters, units)}"
