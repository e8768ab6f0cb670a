"""A session as the server describes it. `raw` also has the fields that are newer than this code."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from ._json import Json

TrialState = Literal["queued", "running", "completed", "failed", "expired", "retracted"]


# In backticks, or a bare word that is neither a function nor part of a number such as 1e3.
_NAMES_IN_CONSTRAINT = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*\()")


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
        """By the name of each parameter, objective and quantity that has one."""
        parts = self.parameters + self.objectives
        own = {part["name"]: part["unit"] for part in parts if part.get("unit")}
        return dict(self.raw.get("units") or {}) | own

    @property
    def metric_names(self) -> list[str]:
        """What a result should hold: the metrics that objectives and constraints depend on."""
        served = self.raw.get("required_metrics")
        return self._judged_names if served is None else list(served)

    @property
    def curve_names(self) -> list[str]:
        """The curves that a result should hold: those that were measured."""
        return list(self.raw.get("required_curves") or [])

    @property
    def _shown_names(self) -> list[str]:
        """The results that a person wants to see of each trial."""
        quantities = [one["name"] for one in self.raw.get("quantities") or []]
        return list(dict.fromkeys(self._judged_names + quantities))

    @property
    def _judged_names(self) -> list[str]:
        """The objectives, then the metrics and quantities that constraints limit."""
        names = [objective["name"] for objective in self.objectives]
        for constraint in self.raw.get("outcome_constraints") or []:
            names += [ticked or bare for ticked, bare in _NAMES_IN_CONSTRAINT.findall(constraint)]
        parameters = {parameter["name"] for parameter in self.parameters}
        names = [name for name in dict.fromkeys(names) if name not in parameters]
        if (served := self.raw.get("required_metrics")) is None:
            return names  # a 1.0 server, whose constraints hold nothing but names and numbers
        known = [
            *served,
            *(one["name"] for one in self.objectives + self.raw.get("quantities", [])),
        ]
        return [name for name in names if name in known or name == "misfit"]


def listed_values(parameter: Json) -> list[Any]:
    """A choice's, or a fidelity's levels. Other parameters have none."""
    return list(parameter.get("choices") or parameter.get("levels") or [])
