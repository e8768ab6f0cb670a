"""Telling a trial's result. It is one short write: no optimiser runs."""

import json
from contextlib import suppress

from askwell.errors import ConflictError
from askwell.problem.curves import pack
from askwell.problem.definition import Definition
from askwell.problem.stored import trusted_definition
from askwell.sessions import stopping, trial_states
from askwell.sessions.reports import Report
from askwell.sessions.results import Result, read_point, result_of
from askwell.sessions.scope import writing
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction
from askwell.sessions.views import TrialView
from askwell.storage.records import Trial, TrialState

WHAT_IS_TOLD = "objectives", "quantities", "measured"


def tell(service: Service, name: str, number: int, report: Report, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        check_session(transaction, report)
        trial, definition = transaction.trial(number), transaction.definition
        retracted = trial.state == TrialState.RETRACTED  # with what it said was run
        base = (retracted and trial.suggested) or trial.parameters
        as_run = read_point(definition, report.parameters, base)
        result = result_of(report, as_run, definition, _meant(transaction, trial, report))
        if _is_news(transaction, trial, result, report):
            _apply(transaction, trial, result, report)
        return TrialView.of(trial, definition)


def check_session(transaction: Transaction, report: Report) -> None:
    if report.session_uid not in (None, transaction.session.uid):
        raise ConflictError(
            f"this result belongs to an earlier session named {transaction.session.name!r}, which "
            "was deleted. If it suits this one, add it as a new trial with its parameters"
        )


def _meant(transaction: Transaction, trial: Trial, report: Report) -> Definition:
    """A worker that started before an edit reports what it knew of, unless it shows otherwise."""
    today = transaction.definition
    if trial.started_at is None or trial.ticket_epoch == transaction.session.epoch:
        return today
    before = {}
    for edit in reversed(transaction.log.edits_since(trial.started_at)):
        for field in WHAT_IS_TOLD:
            with suppress(LookupError, TypeError):  # most edits leave these alone
                before[field] = edit.details[field]["from"]
    if not before:
        return today
    then = trusted_definition({**today.model_dump(), **before})
    return today if _knows_of_edit(report, then, today) else then


def _knows_of_edit(report: Report, then: Definition, today: Definition) -> bool:
    for name, curve in report.curves.items():
        # Values without their x belong to the abscissae that the run began with, if they fit.
        measured = then.measured_curves.get(name)
        if curve.x is None and measured and measured.size == len(curve.y):
            return False
    has_objectives = report.metrics.keys() >= set(today.told_behind(today.objective_names))
    is_named = report.value is None or today.objective_names[0] in report.metrics
    return has_objectives and is_named and report.curves.keys() >= today.measured_curves.keys()


def repeats(transaction: Transaction, trial: Trial, result: Result, report: Report) -> bool:
    """Whether the trial holds all that this report says."""
    return (
        (result.metrics, result.non_finite, result.parameters)
        == (trial.metrics, trial.non_finite, trial.parameters)
        and result.std_errors.items() <= trial.std_errors.items()
        and all(trial.metadata.get(key) == value for key, value in report.metadata.items())
        and pack(result.curves) == transaction.log.curves([trial.number]).get(trial.number)
    )


def _is_news(transaction: Transaction, trial: Trial, result: Result, report: Report) -> bool:
    """False for a repeat. Raises if the report contradicts a stored result."""
    if trial.state in (TrialState.QUEUED, TrialState.RUNNING):
        return True
    if trial.state == TrialState.EXPIRED:
        lease_ran_out = trial.lease_expires_at is not None
        return result.state != TrialState.EXPIRED or lease_ran_out
    is_repeat = repeats(transaction, trial, result, report)
    if trial.state == TrialState.RETRACTED:
        # A delayed duplicate must not bring back the very result that was retracted.
        is_duplicate = (
            is_repeat
            and trial.told_order is not None
            and _ends_alike(result, report, *_retracted_ending(transaction, trial))
        )
        return result.state != TrialState.EXPIRED and not is_duplicate
    if is_repeat and _ends_alike(result, report, trial.state, trial.reason):
        return False
    stored = trial.reason or json.dumps(trial.metrics, ensure_ascii=False)
    raise ConflictError(
        f"trial {trial.number} is already {trial.state} ({stored}), and this tell differs. "
        "To correct it, retract the trial and tell it again",
        trial=TrialView.of(trial, transaction.definition).model_dump(mode="json"),
    )


def _ends_alike(result: Result, report: Report, state: object, reason: object) -> bool:
    # An edit since the first tell may have changed the verdict on the same numbers.
    was_usable = state == TrialState.COMPLETED and not report.failed and not report.retry
    return was_usable or (result.state, result.reason) == (state, reason)


def _retracted_ending(transaction: Transaction, trial: Trial) -> tuple[object, object]:
    """The state and the reason that it had when it was last retracted."""
    retractions = transaction.log.retractions(trial.number)
    held = retractions[-1].details if retractions else {}  # an edited export may lack them
    return held.get("state", TrialState.COMPLETED), held.get("failure")


def _apply(transaction: Transaction, trial: Trial, result: Result, report: Report) -> None:
    result.copy_to(trial)
    trial.metadata = {**trial.metadata, **report.metadata}
    if result.curves or trial.state != TrialState.RUNNING:
        transaction.log.save_curves(trial.number, pack(result.curves))
    if result.state == TrialState.EXPIRED:
        trial_states.hand_back(transaction, trial, result.reason or "")
        return
    as_run, suggested = result.parameters, trial.suggested or trial.parameters
    trial.parameters, trial.suggested = as_run, None if as_run == suggested else suggested
    trial_states.finish(transaction, trial, result.state, result.reason)
    stopping.note_results(transaction, [trial])


def heartbeat(service: Service, name: str, number: int, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        trial = transaction.trial(number)
        trial_states.keep_alive(transaction, trial)
        return TrialView.of(trial, transaction.definition)
