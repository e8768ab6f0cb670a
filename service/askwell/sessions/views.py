"""Sessions, trials and events as callers see them. Fields may be added, never removed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Literal, overload

from pydantic import BaseModel, Field

from askwell.problem import losses
from askwell.problem.definition import Definition, Objective, Stop
from askwell.problem.fields import Values
from askwell.problem.measured import Measured
from askwell.problem.outcomes import metrics_of
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import Quantity
from askwell.problem.stored import read_definition
from askwell.sessions import pausing
from askwell.sessions.budget import Budget
from askwell.sessions.transaction import Transaction
from askwell.storage.records import Event, Session, Tally, Trial, TrialState


@overload
def moment(seconds: float) -> datetime: ...
@overload
def moment(seconds: float | None) -> datetime | None: ...
def moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)


class SessionView(BaseModel):
    name: str
    uid: str
    status: Literal["active", "paused", "done"]
    budget: int
    spent: int
    cost_spent: float = Field(description="Exact, where `spent` is rounded up for cheap levels.")
    counts: dict[TrialState, int]
    paused: bool
    pause_reason: str | None
    done_reason: str | None
    suspect_failures: list[int] = Field(description="Trials that failed before any success.")
    required_metrics: list[str] = Field(description="What a worker must tell.")
    required_curves: list[str]
    units: dict[str, str] = Field(description="Of parameters and metrics.")
    parameters: list[Parameter]
    objectives: list[Objective]
    quantities: list[Quantity]
    measured: list[Measured]
    parameter_constraints: list[str]
    outcome_constraints: list[str]
    learn_from: list[str]
    stop: Stop | None
    algorithm: str
    options: dict[str, Any]
    seed: int
    noisy: bool
    lease_seconds: float | None
    max_failures: int
    created_at: datetime
    updated_at: datetime

    @classmethod
    def within(cls, transaction: Transaction) -> "SessionView":
        tally = transaction.log.tally()
        suspects = pausing.suspects(transaction) if tally.costs[TrialState.FAILED] else []
        return cls.of(transaction.session, tally, suspects)

    @classmethod
    def of(cls, session: Session, tally: Tally, suspects: Sequence[Trial] = ()) -> "SessionView":
        definition = read_definition(session.definition)
        budget = Budget.of(session, definition.budget, tally.costs)
        paused = session.pause_reason is not None
        return cls.model_construct(  # a stored definition is not judged again
            **{name: getattr(definition, name) for name in Definition.model_fields},
            uid=session.uid,
            status="done" if budget.done_reason else "paused" if paused else "active",
            spent=budget.spent,
            cost_spent=budget.cost_spent,
            counts=tally.counts,
            paused=paused,
            pause_reason=session.pause_reason,
            done_reason=budget.done_reason,
            suspect_failures=[trial.number for trial in suspects],
            required_metrics=definition.required_metrics,
            required_curves=list(definition.measured_curves),
            units=definition.units,
            created_at=moment(session.created_at),
            updated_at=moment(session.updated_at),
        )


def worked_out(definition: Definition, trial: Trial) -> Trial:
    """The trial with its quantities and its misfit among its metrics. Never store that."""
    if not definition.worked_out:
        return trial
    return replace(trial, metrics=metrics_of(definition, trial))


class TrialView(BaseModel):
    id: int
    state: TrialState
    parameters: Values = Field(description="As run.")
    metrics: dict[str, float] = Field(description="As told, and as worked out from that.")
    feasible: bool | None = Field(description="Null unless the trial is completed.")
    violations: list[str]
    in_bounds: bool
    origin: str
    cost: float = Field(description="In runs of the real level.")
    reason: str | None = Field(description="Why it failed, expired or was retracted.")
    suggested_parameters: Values | None = Field(description="Set if something else was run.")
    std_errors: dict[str, float]
    non_finite: dict[str, str] = Field(description="Metrics that were NaN or infinite.")
    metadata: dict[str, Any]
    worker: str | None
    attempt: int
    retry_of: int | None
    lease_seconds: float | None
    lease_expires_at: datetime | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @classmethod
    def of(cls, trial: Trial, definition: Definition) -> "TrialView":
        completed, running = trial.state == TrialState.COMPLETED, trial.state == TrialState.RUNNING
        trial = worked_out(definition, trial)
        violations = losses.violations(definition, trial) if completed else []
        return cls(
            id=trial.number,
            state=trial.state,
            parameters=trial.parameters,
            metrics=trial.metrics,
            feasible=not violations if completed else None,
            violations=violations,
            in_bounds=not losses.outside_bounds(definition, trial.parameters),
            origin=trial.origin,
            cost=trial.cost,
            reason=trial.reason,
            suggested_parameters=trial.suggested,
            std_errors=trial.std_errors,
            non_finite=trial.non_finite,
            metadata=trial.metadata,
            worker=trial.worker,
            attempt=trial.attempt,
            retry_of=trial.retry_of,
            lease_seconds=definition.lease_seconds if running else None,
            lease_expires_at=moment(trial.lease_expires_at) if running else None,
            created_at=moment(trial.created_at),
            started_at=moment(trial.started_at),
            finished_at=moment(trial.finished_at),
        )


class EventView(BaseModel):
    id: int
    time: datetime
    actor: str
    action: str
    trial: int | None
    reason: str | None
    details: dict[str, Any]

    @classmethod
    def of(cls, event: Event) -> "EventView":
        return cls.model_validate({**vars(event), "id": event.number, "time": moment(event.time)})
