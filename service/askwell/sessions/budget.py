"""What a session has spent, and whether it is done."""

from collections.abc import Mapping
from dataclasses import dataclass

from askwell.storage.records import SPENDING, Session, TrialState


@dataclass(frozen=True)
class Budget:
    limit: int
    spent: int
    running: int
    done_reason: str | None

    @classmethod
    def of(cls, session: Session, limit: int, charged: Mapping[TrialState, int]) -> "Budget":
        spent = sum(charged.get(state, 0) for state in SPENDING)
        running = charged.get(TrialState.RUNNING, 0)
        used_up = f"the budget of {limit} is spent" if spent - running >= limit else None
        return cls(limit, spent, running, session.stop_reason or used_up)

    @property
    def room(self) -> int:
        """For more trials. Late results can make it negative."""
        return self.limit - self.spent

    @property
    def unspent(self) -> int:
        """The results that it still pays for, those of running trials included."""
        return self.room + self.running
