"""Changing a session while it runs. No result is lost by an edit."""

import json
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from askwell.engine.algorithms import check_searchable
from askwell.errors import BusyError, InvalidError, validated
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Flag, Prose, Values, shown, suggestion
from askwell.sessions.generations import closing_generation
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction, reading, writing
from askwell.sessions.views import SessionView
from askwell.storage.records import TrialState

UNSEEN_BY_OPTIMIZER = {"lease_seconds", "max_failures"}


class Edit(BaseModel):
    """Any field of the definition replaces the stored one; null restores its default."""

    model_config = ConfigDict(
        extra="allow", json_schema_extra={"examples": [{"budget": 80, "reason": "still improving"}]}
    )

    paused: Flag | None = None
    reason: Prose | None = None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        known = [*cls.model_fields, *Definition.model_fields]
        for name in data if isinstance(data, dict) else ():
            if name not in known:
                raise ValueError(f"unknown field {shown(name)}; {suggestion(name, known)}")
        return data


def edit(service: Service, name: str, request: Edit, actor: str) -> SessionView:
    # The check can take seconds, so it runs before the lock that tells need.
    for _ in range(5):
        with reading(service, name) as transaction:
            old = transaction.definition
        new = _edited(old, request.model_extra or {})
        with writing(service, name, actor) as transaction:
            if transaction.definition == old:
                _redefine(transaction, new, request.reason)
                if request.paused is not None:
                    _set_paused(transaction, request.paused, request.reason)
                return SessionView.of(transaction.session, transaction.log.tally())
    raise BusyError("others keep editing this session; try again")


def _edited(old: Definition, changes: dict[str, Any]) -> Definition:
    if not changes:
        return old
    fields = old.model_dump()
    if changes.get("algorithm", old.algorithm) != old.algorithm:
        fields["options"] = {}  # they belonged to the other algorithm
    fields.update(changes)
    if fields["seed"] in (None, []):
        fields["seed"] = old.seed
    new = validated(Definition, fields)
    if new.name != old.name:
        raise InvalidError(
            f"name: {old.name!r} cannot become {new.name!r}, because workers report to it. "
            "Export the session as JSON and import it under the new name"
        )
    check_searchable(new)
    return new


def _redefine(transaction: Transaction, new: Definition, reason: str | None) -> None:
    old = transaction.definition
    before, after = old.model_dump(), new.model_dump()
    changes: dict[str, Any] = {
        k: {"from": before[k], "to": after[k]} for k in after if before[k] != after[k]
    }
    if not changes:
        return
    if transaction.session.trial_count:
        _check_results_keep_their_meaning(old, new)
    if changes.keys() - UNSEEN_BY_OPTIMIZER:
        transaction.log.add_generations(closing_generation(transaction))
        transaction.restart_search()
    transaction.session.definition = json.dumps(after)
    transaction.record("edited", reason=reason, **changes)
    if old.by_name.keys() != new.by_name.keys():
        _complete_old_trials(transaction, [name for name in new.by_name if name not in old.by_name])
    for trial in transaction.log.open_trials():
        if trial.state == TrialState.RUNNING:
            # A first lease starts at the first heartbeat: this worker may never send one.
            if "lease_seconds" in changes and trial.lease_expires_at is not None:
                transaction.renew_lease(trial)
                transaction.save(trial)
        elif fault := unfit(new, trial.parameters):
            trial.awaits_retry = False
            if trial.state == TrialState.QUEUED:
                trial.state, trial.reason = TrialState.RETRACTED, f"after an edit, {fault}"
                transaction.record("retracted", trial.number, trial.reason)
            transaction.save(trial)


def _check_results_keep_their_meaning(old: Definition, new: Definition) -> None:
    for name, was in old.by_name.items():
        now = new.by_name.get(name)
        if now is None:
            if was.scale.levels != 1:
                raise InvalidError(
                    f"parameters: {name!r} is missing, and the list replaces the stored one. Send "
                    "every parameter; to stop varying one, give it a single value"
                )
        # A new unit alone mends a label. With new bounds too, the numbers were converted.
        elif (
            was.unit
            and now.unit
            and was.unit != now.unit
            and (was.low, was.high) != (now.low, now.high)
        ):
            raise InvalidError(
                f"parameters: the trials hold {name!r} in {was.unit}, and nothing converts them to "
                f"{now.unit}. Keep the unit, or import converted results into a new session"
            )


def unfit(definition: Definition, values: Values) -> str | None:
    """Why a point may not be handed out, if it may not."""
    for name in losses.outside_bounds(definition, values):
        return f"{name} = {shown(values.get(name))} is outside the session's bounds or choices"
    for text in losses.broken(definition.parameter_inequalities, values, {}):
        return f"the point breaks the constraint {text}"
    return None


def _complete_old_trials(transaction: Transaction, added: list[str]) -> None:
    """Give earlier trials a value for each new parameter. Saving also renews their point keys."""
    for trial in transaction.log.trials():
        for name in added:
            parameter = transaction.definition.by_name[name]
            if name in trial.parameters:
                continue
            if parameter.default is None:
                raise InvalidError(
                    f"parameters: {name!r} is new, so earlier trials have no value for it. Give it "
                    'a "default", the value that they ran with, so that their results stay useful'
                )
            trial.parameters[name] = parameter.read(parameter.default)
            if trial.suggested is not None:
                trial.suggested[name] = trial.parameters[name]
        transaction.save(trial)


def _set_paused(transaction: Transaction, paused: bool, reason: str | None) -> None:
    session = transaction.session
    if paused and session.pause_reason is None:
        session.pause_reason = reason or f"paused by {transaction.actor}"
        transaction.record("paused", reason=reason)
    elif not paused and session.pause_reason is not None:
        session.pause_reason, session.failure_streak = None, 0
        transaction.record("resumed", reason=reason)
