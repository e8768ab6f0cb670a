"""What a session has spent, and whether it is done."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

from askwell.storage.records import SPENDING, Session, TrialState

DECIMALS = 9
"""So that ten runs at 0.1 are one run."""


@dataclass(frozen=True)
class Budget:
    """In runs of the real level. Costs are rounded up: a part of such a run buys nothing."""

    limit: int
    cost_spent: float
    cost_told: float
    """That of the trials that are not running any more."""
    stop_reason: str | None

    @classmethod
    def of(cls, session: Session, limit: int, costs: Mapping[TrialState, float]) -> "Budget":
        spent = sum(costs.get(state, 0) for state in SPENDING)
        told = spent - costs.get(TrialState.RUNNING, 0)
        return cls(limit, round(spent, DECIMALS), round(told, DECIMALS), session.stop_reason)

    @property
    def spent(self) -> int:
        return ceil(self.cost_spent)

    @property
    def room(self) -> int:
        """For more trials. Late results can make it negative."""
        return self.limit - self.spent

    @property
    def unspent(self) -> int:
        """The results that it still pays for, those of running trials included."""
        return self.limit - ceil(self.cost_told)

    @property
    def done_reason(self) -> str | None:
        used_up = f"the budget of {self.limit} is spent" if self.unspent <= 0 else None
        return self.stop_reason or used_up
