"""A session as the server describes it. `raw` also has the fields that are newer than this code."""

import re
from dataclasses import dataclass, field
from typing import Literal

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
