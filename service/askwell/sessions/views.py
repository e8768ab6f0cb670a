"""Sessions, trials and events as callers see them. Fields may be added, never removed."""

from datetime import UTC, datetime
from typing import Any, Literal, overload

from pydantic import BaseModel, Field

from askwell.problem import losses
from askwell.problem.definition import Definition, Objective
from askwell.problem.fields import Values
from askwell.problem.parameters import Parameter
from askwell.sessions.transaction import stored_definition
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
    counts: dict[TrialState, int]
    paused: bool
    pause_reason: str | None
    parameters: list[Parameter]
    objectives: list[Objective]
    parameter_constraints: list[str]
    outcome_constraints: list[str]
    algorithm: str
    options: dict[str, Any]
    seed: int
    noisy: bool
    lease_seconds: float | None
    max_failures: int
    created_at: datetime
    updated_at: datetime

    @classmethod
    def of(cls, session: Session, tally: Tally) -> "SessionView":
        definition = stored_definition(session.definition)
        paused = session.pause_reason is not None
        done = tally.spent - tally.counts[TrialState.RUNNING] >= definition.budget
        return cls(
            **{name: getattr(definition, name) for name in Definition.model_fields},
            uid=session.uid,
            status="done" if done else "paused" if paused else "active",
            spent=tally.spent,
            counts=tally.counts,
            paused=paused,
            pause_reason=session.pause_reason,
            created_at=moment(session.created_at),
            updated_at=moment(session.updated_at),
        )


class TrialView(BaseModel):
    id: int
    state: TrialState
    parameters: Values = Field(description="As run.")
    metrics: dict[str, float]
    feasible: bool | None = Field(description="Null unless the trial is completed.")
    violations: list[str]
    in_bounds: bool
    origin: str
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
