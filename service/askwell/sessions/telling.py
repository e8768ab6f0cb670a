"""What happens to a trial after it was asked for. Each is one short write: no optimiser runs."""

import json
from contextlib import suppress
from typing import Annotated

from pydantic import ConfigDict, Field

from askwell.errors import ConflictError, InvalidError
from askwell.problem.fields import Input, Label, Prose, Values
from askwell.sessions.editing import unfit
from askwell.sessions.reports import Outcome, Report, outcome_of, read_point
from askwell.sessions.service import Service
from askwell.sessions.transaction import MOST_ATTEMPTS, Transaction, writing
from askwell.sessions.views import TrialView
from askwell.storage.records import Trial, TrialState


class Retraction(Input):
    reason: Annotated[Prose, Field(min_length=1, examples=["told the wrong run's result"])]


class Addition(Report):
    """A point of the user's own: with its result, or else to be handed out next."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"parameters": {"current": 185, "speed": 6, "passes": 2, "gas": "Ar"}}]
        }
    )

    key: Label | None = Field(None, description="Makes sending this again harmless.")

    @property
    def has_result(self) -> bool:
        # An empty value is a result that went missing, not a wish to queue the point.
        return bool(self.metrics) or "value" in self.model_fields_set or self.failed is not None


def tell(service: Service, name: str, number: int, report: Report, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        _check_session(transaction, report)
        trial = transaction.trial(number)
        outcome = outcome_of(report, _objectives_meant(transaction, trial, report))
        retracted = trial.state == TrialState.RETRACTED  # with what it said was run
        base = (retracted and trial.suggested) or trial.parameters
        as_run = read_point(transaction.definition, report.parameters, base)
        if _is_news(transaction, trial, outcome, report, as_run):
            _apply(transaction, trial, outcome, report, as_run)
        return TrialView.of(trial, transaction.definition)


def _check_session(transaction: Transaction, report: Report) -> None:
    if report.session_uid not in (None, transaction.session.uid):
        raise ConflictError(
            f"this result belongs to an earlier session named {transaction.session.name!r}, which "
            "was deleted. If it suits this one, add it as a new trial with its parameters"
        )


def _objectives_meant(transaction: Transaction, trial: Trial, report: Report) -> list[str]:
    """A worker that started before the objectives were edited reports those that it knows."""
    today = transaction.definition.objective_names
    unedited = trial.started_at is None or trial.ticket_epoch == transaction.session.epoch
    if unedited or report.metrics.keys() >= set(today):
        return today
    for edit in transaction.log.edits_since(trial.started_at or 0):
        with suppress(LookupError, TypeError):  # most edits leave the objectives alone
            return [str(objective["name"]) for objective in edit.details["objectives"]["from"]]
    return today


def _is_news(
    transaction: Transaction, trial: Trial, outcome: Outcome, report: Report, as_run: Values
) -> bool:
    """False for a repeat. Raises if the report contradicts a stored result."""
    if trial.state in (TrialState.QUEUED, TrialState.RUNNING):
        return True
    if trial.state == TrialState.EXPIRED:
        lease_ran_out = trial.lease_expires_at is not None
        return outcome.state != TrialState.EXPIRED or lease_ran_out
    repeats = (
        (outcome.metrics, outcome.non_finite, as_run)
        == (trial.metrics, trial.non_finite, trial.parameters)
        and outcome.std_errors.items() <= trial.std_errors.items()
        and all(trial.metadata.get(key) == value for key, value in report.metadata.items())
    )
    if trial.state == TrialState.RETRACTED:
        # A delayed duplicate must not bring back the very result that was retracted.
        return outcome.state != TrialState.EXPIRED and not (repeats and trial.told_order)
    if repeats and (outcome.state, outcome.reason) == (trial.state, trial.reason):
        return False
    stored = trial.reason or json.dumps(trial.metrics, ensure_ascii=False)
    raise ConflictError(
        f"trial {trial.number} is already {trial.state} ({stored}), and this tell differs. "
        "To correct it, retract the trial and tell it again",
        trial=TrialView.of(trial, transaction.definition).model_dump(mode="json"),
    )


def _apply(
    transaction: Transaction, trial: Trial, outcome: Outcome, report: Report, as_run: Values
) -> None:
    was = trial.state
    _copy_result(trial, outcome, report)
    if outcome.state == TrialState.EXPIRED:
        trial.lease_expires_at = None
        if was == TrialState.EXPIRED:
            trial.reason = outcome.reason
        else:
            transaction.expire(trial, outcome.reason or "", transaction.actor)
    else:
        suggested = trial.suggested or trial.parameters
        trial.parameters, trial.suggested = as_run, None if as_run == suggested else suggested
        transaction.finish(trial, outcome.state, outcome.reason)
        if outcome.state == TrialState.COMPLETED:
            transaction.session.failure_streak = 0
        else:
            transaction.count_failure(trial)
        if was in (TrialState.EXPIRED, TrialState.RETRACTED):
            action = "told late" if was == TrialState.EXPIRED else "corrected"
            transaction.record(action, trial.number, metrics=trial.metrics)
    transaction.save(trial)


def _copy_result(trial: Trial, outcome: Outcome, report: Report) -> None:
    trial.metrics, trial.non_finite = outcome.metrics, outcome.non_finite
    trial.std_errors, trial.metadata = outcome.std_errors, {**trial.metadata, **report.metadata}


def heartbeat(service: Service, name: str, number: int, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        trial = transaction.trial(number)
        if _can_revive(transaction, trial):
            trial.state, trial.awaits_retry = TrialState.RUNNING, False
            trial.reason = trial.finished_at = None
            transaction.record("revived", number, "its worker is alive after all")
        if trial.state == TrialState.RUNNING:
            transaction.renew_lease(trial)
            transaction.save(trial)
        return TrialView.of(trial, transaction.definition)


def _can_revive(transaction: Transaction, trial: Trial) -> bool:
    """After an outage longer than the lease, live runs should not all be started again."""
    return (
        trial.state == TrialState.EXPIRED
        and trial.lease_expires_at is not None
        and (trial.awaits_retry or trial.attempt == MOST_ATTEMPTS)
        and transaction.room() > 0
    )


def retract(service: Service, name: str, number: int, request: Retraction, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        trial = transaction.trial(number)
        if trial.state != TrialState.RETRACTED:
            transaction.record(
                "retracted",
                number,
                request.reason,
                state=trial.state,
                parameters=trial.parameters,
                metrics=trial.metrics,
                failure=trial.reason,
            )
            if trial.state != TrialState.QUEUED:
                transaction.restart_search()
            trial.state, trial.reason = TrialState.RETRACTED, request.reason
            trial.awaits_retry, trial.lease_expires_at = False, None
            transaction.save(trial)
        return TrialView.of(trial, transaction.definition)


def add(service: Service, name: str, request: Addition, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        _check_session(transaction, request)
        definition = transaction.definition
        key = request.key or None
        if key and (earlier := transaction.log.trials_of_add(key)):
            return TrialView.of(earlier[0], definition)
        values = read_point(definition, request.parameters, {})
        trial = Trial(state=TrialState.QUEUED, origin="queued", parameters=values, add_key=key)
        if request.has_result:
            outcome = outcome_of(request, definition.objective_names)
            if outcome.state == TrialState.EXPIRED:
                raise InvalidError("retry: to have this point run, send it without a result")
            _copy_result(trial, outcome, request)
            trial.origin, trial.charged = "added", False
            transaction.finish(trial, outcome.state, outcome.reason)
        elif fault := unfit(definition, values):
            raise InvalidError(f"parameters: {fault}; change the point, or edit the session first")
        else:
            trial.metadata = request.metadata
        transaction.add([trial])
        transaction.record(trial.origin, trial.number)
        return TrialView.of(trial, definition)
