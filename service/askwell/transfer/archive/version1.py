"""Version 1 of the JSON export, frozen: it depends on nothing that a later release may change.

The models admit only what the rest of the service can work with. Times are seconds since 1970,
which survive bit for bit.
"""

import hashlib
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from askwell.problem.fields import Label, Name, ParameterValue, listed, repeated

MOST_ATTEMPTS = 3


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("it holds a zero character; remove that")
    return text


Count = Annotated[int, Field(ge=0, le=10**9)]  # leaves a 32-bit column room to count on
Ordinal = Annotated[int, Field(ge=1, le=10**9)]
Time = Annotated[float, Field(ge=0, le=10**11)]
Text = Annotated[str, AfterValidator(_storable)]
Point = dict[Name, ParameterValue]
Generation = dict[Name, Annotated[int, Field(ge=-(2**63), lt=2**63)] | float | Text | None]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class SavedParameter(Part):
    name: Name
    type: Literal["float", "int", "choice"] = "float"
    low: int | float | None = None
    high: int | float | None = None
    step: int | float | None = None
    log: bool = False
    choices: list[ParameterValue] | None = None
    ordered: bool = False
    unit: Label | None = None
    default: ParameterValue | None = None


class SavedObjective(Part):
    name: Name = "value"
    goal: Literal["minimize", "maximize"] = "minimize"
    unit: Label | None = None


class SavedDefinition(Part):
    name: Name
    budget: int
    parameters: list[SavedParameter]
    objectives: list[SavedObjective] = [SavedObjective()]
    parameter_constraints: list[Text] = []
    outcome_constraints: list[Text] = []
    algorithm: Label = "auto"
    options: dict[str, Any] = {}
    seed: int | None = None
    noisy: bool = False
    lease_seconds: float | None = None
    max_failures: int = 5


class SavedSession(Part):
    uid: Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
    definition: SavedDefinition
    created_as: SavedDefinition
    pause_reason: Text | None
    failure_streak: Count
    epoch: Count
    ask_count: Count
    trial_count: Count
    told_count: Count
    created_at: Time
    updated_at: Time

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.definition.seed is None:
            raise ValueError("definition.seed is missing")
        return self


class SavedTrial(Part):
    id: Ordinal
    state: Literal["queued", "running", "completed", "failed", "expired", "retracted"]
    origin: Label
    parameters: Point
    suggested: Point | None
    metrics: dict[Name, float]
    non_finite: dict[Name, Literal["nan", "inf", "-inf"]]
    std_errors: dict[Name, Annotated[float, Field(ge=0)]]
    metadata: dict[str, Any]
    reason: Text | None
    worker: Label | None
    ask_key: Label | None
    add_key: Label | None
    charged: bool
    attempt: Annotated[int, Field(ge=1, le=MOST_ATTEMPTS)]
    retry_of: Ordinal | None
    awaits_retry: bool
    ticket: Annotated[int, Field(ge=0, lt=2**63)] | None
    ticket_epoch: Count | None
    told_order: Ordinal | None
    lease_expires_at: Time | None
    created_at: Time
    started_at: Time | None
    finished_at: Time | None

    @model_validator(mode="after")
    def _check(self) -> Self:
        is_result = self.state in ("completed", "failed")
        if self.state != "retracted" and is_result != (self.told_order is not None):
            raise ValueError(f"told_order is {self.told_order}, but the trial is {self.state}")
        if self.awaits_retry and (self.state != "expired" or self.attempt == MOST_ATTEMPTS):
            raise ValueError("awaits_retry is true, but the trial cannot be tried again")
        if self.retry_of is not None and self.retry_of >= self.id:
            raise ValueError(f"retry_of is {self.retry_of}, which is no earlier trial")
        return self


def checksum(state: str) -> str:
    return hashlib.sha256(state.encode()).hexdigest()


class SavedSearch(Part):
    epoch: Count
    budget: Ordinal
    told_count: Count
    state: Text
    """JSON within a string, which tools that pass the file along leave as it is."""
    sha256: str

    @model_validator(mode="after")
    def _check(self) -> Self:
        if checksum(self.state) != self.sha256:
            raise ValueError('state does not match its sha256; with "search": null, it is rebuilt')
        return self


class SavedEvent(Part):
    time: Time
    actor: Text
    action: Text
    trial: Ordinal | None
    reason: Text | None
    details: dict[str, Any]


class Archive(Part):
    format: str
    version: int
    session: SavedSession
    trials: list[SavedTrial]
    search: SavedSearch | None
    generations: list[Generation]
    events: list[SavedEvent]

    def _names_needed(self) -> set[str]:
        return {parameter.name for parameter in self.session.definition.parameters}

    @model_validator(mode="after")
    def _check_trials(self) -> Self:
        session = self.session
        if len(self.trials) != session.trial_count:
            raise ValueError(f"there are {len(self.trials)} of {session.trial_count} trials")
        for index, trial in enumerate(self.trials):
            if trial.id != index + 1:
                raise ValueError(f"trials[{index}].id is {trial.id}, not {index + 1}")
            for point in (trial.parameters, trial.suggested):
                if point is not None and (lacking := self._names_needed() - point.keys()):
                    raise ValueError(f"trials[{index}] has no value for {listed(sorted(lacking))}")
        orders = [trial.told_order for trial in self.trials if trial.told_order is not None]
        if repeated(orders) or max(orders, default=0) > session.told_count:
            raise ValueError("a told_order is given twice, or is beyond session.told_count")
        return self

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        session, search = self.session, self.search
        if search and (search.epoch > session.epoch or search.told_count > session.told_count):
            raise ValueError("search.epoch or search.told_count is beyond the session's")
        for index, event in enumerate(self.events):
            if (event.trial or 0) > session.trial_count:
                raise ValueError(f"events[{index}].trial is {event.trial}, which is no trial")
        return self
