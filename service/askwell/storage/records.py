"""What is stored, as plain objects. Times are seconds since 1970."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class TrialState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    COMPLETED = "completed"
    FAILED = "failed"
    EXPIRED = "expired"
    RETRACTED = "retracted"


SPENDING = frozenset({TrialState.RUNNING, TrialState.COMPLETED, TrialState.FAILED})
"""The states in which a charged trial counts against the budget."""


@dataclass(kw_only=True)
class Session:
    id: int = 0
    uid: str
    name: str
    definition: str
    """JSON, as it stands today."""
    created_as: str
    """JSON, as first sent: sending that again must succeed whatever was edited since."""
    pause_reason: str | None = None
    stop_reason: str | None = None
    """Why asks answer `done` early. It is worked out again after the search restarts."""
    failure_streak: int = 0
    set_up_until: int = 0
    """Failures up to this `told_order` came before any success, and may be the set-up's fault."""
    epoch: int = 0
    """Raised whenever the optimiser must restart from the trial log."""
    ask_count: int = 0
    trial_count: int = 0
    told_count: int = 0
    created_at: float
    updated_at: float


@dataclass(kw_only=True)
class Trial:
    number: int = 0
    state: TrialState
    origin: str
    parameters: dict[str, Any]
    """As run."""
    suggested: dict[str, Any] | None = None
    """As handed out, if something else was run."""
    point_key: str = ""
    suggested_key: str | None = None
    metrics: dict[str, float] = field(default_factory=dict)
    non_finite: dict[str, str] = field(default_factory=dict)
    std_errors: dict[str, float] = field(default_factory=dict)
    curve_distance: float | None = None
    """From its curves to the measured ones. Renewed when those are edited."""
    metadata: dict[str, Any] = field(default_factory=dict)
    reason: str | None = None
    worker: str | None = None
    ask_key: str | None = None
    add_key: str | None = None
    charged: bool = True
    """False if it arrived with its result, and so cost none of the budget."""
    cost: float = 1.0
    """In runs of the real level. Renewed when the costs are edited."""
    attempt: int = 1
    retry_of: int | None = None
    awaits_retry: bool = False
    ticket: int | None = None
    ticket_epoch: int | None = None
    """A ticket means something only to the optimiser of this epoch."""
    told_order: int | None = None
    """The place of its result among the session's, which is the order an optimiser sees."""
    lease_expires_at: float | None = None
    """Kept when the lease runs out, and cleared by any tell."""
    created_at: float = 0.0
    started_at: float | None = None
    finished_at: float | None = None


@dataclass(kw_only=True)
class Search:
    """A session's saved optimiser."""

    epoch: int
    budget: int
    told_count: int
    """It has seen the results up to this `told_order`."""
    state: str
    """JSON."""


@dataclass(frozen=True, kw_only=True)
class Source:
    """The copy of an earlier session that another learns from."""

    name: str
    definition: str
    results: str
    """JSON: the parameters, told metrics and state of each."""
    curves: bytes | None
    """Packed as one set, in which each is named `index of its result/name`."""


@dataclass(kw_only=True)
class Event:
    number: int = 0
    time: float
    actor: str
    action: str
    trial: int | None = None
    reason: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(kw_only=True)
class Token:
    name: str
    digest: str
    role: str
    sessions: list[str] | None
    created_at: float
    revoked_at: float | None = None


@dataclass
class Tally:
    """A session's trials by state, and the cost of those that the budget pays for."""

    counts: dict[TrialState, int] = field(default_factory=lambda: dict.fromkeys(TrialState, 0))
    costs: dict[TrialState, float] = field(default_factory=lambda: dict.fromkeys(TrialState, 0.0))

    def add(self, state: TrialState, charged: bool, count: int, cost: float) -> None:
        self.counts[state] += count
        self.costs[state] += charged * cost
