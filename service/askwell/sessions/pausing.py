"""Pausing a session, by hand or after failures in a row, and the failures of a faulty set-up."""

from askwell.optimizers import registry
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import listed
from askwell.problem.outcomes import metrics_of
from askwell.sessions.transaction import SERVER, Transaction
from askwell.storage.records import Trial, TrialState


def set_paused(transaction: Transaction, paused: bool, reason: str | None) -> None:
    session = transaction.session
    if paused and session.pause_reason is None:
        session.pause_reason = reason or f"paused by {transaction.actor}"
        transaction.record("paused", reason=reason)
    elif not paused and session.pause_reason is not None:
        _end_set_up(transaction)
        session.pause_reason, session.failure_streak = None, 0
        transaction.record("resumed", reason=reason)


def note_result(transaction: Transaction, trial: Trial) -> None:
    """Call it before the trial is saved."""
    if trial.state == TrialState.FAILED:
        count_failure(transaction, trial, trial.reason or "")
        return
    _end_set_up(transaction)
    if lacking := _lacking(transaction.definition, trial):
        told = f"it has {listed(trial.metrics)}" if trial.metrics else "it has no metrics"
        count_failure(transaction, trial, f"no value for {listed(lacking)}; {told}")
    else:
        transaction.session.failure_streak = 0


def count_failure(transaction: Transaction, trial: Trial, cause: str) -> None:
    session = transaction.session
    session.failure_streak += 1
    streak, limit = session.failure_streak, transaction.definition.max_failures
    if 0 < limit <= streak and session.pause_reason is None:
        session.pause_reason = (
            f"{streak} failures in a row; the last, trial {trial.number}: {cause}"
        )
        transaction.record("paused", trial.number, session.pause_reason, by=SERVER)


def _lacking(definition: Definition, trial: Trial) -> list[str]:
    """Metrics without which the result can never be the best: a name is mistyped, as a rule."""
    metrics = metrics_of(definition, trial)
    needed = {name for name in definition.objective_names if name not in metrics}
    for part in definition.outcome_inequalities:
        if not losses.excess(part, trial.parameters, metrics) <= 0:
            needed |= part.names - metrics.keys()
    told = metrics.keys() | trial.non_finite.keys()
    return [name for name in definition.told_behind(needed) if name not in told]


def _end_set_up(transaction: Transaction) -> None:
    """At a resume or a first success, the failures so far may have had a cause that is now gone."""
    session = transaction.session
    if session.failure_streak and not _has_succeeded(transaction) and suspects(transaction):
        session.set_up_until = session.told_count
        if registry.ALGORITHMS[transaction.definition.algorithm].fits_models:
            transaction.restart_search()


def suspects(transaction: Transaction) -> list[Trial]:
    """The runs that failed before any had succeeded, without a number to show for it."""
    session = transaction.session
    until = session.set_up_until if _has_succeeded(transaction) else session.told_count
    failed = transaction.log.trials(TrialState.FAILED) if until else []
    return [trial for trial in failed if is_suspect(trial, until)]


def is_suspect(trial: Trial, until: int) -> bool:
    is_early = trial.charged and (trial.told_order or 0) <= until
    return is_early and trial.state == TrialState.FAILED and not trial.metrics


def _has_succeeded(transaction: Transaction) -> bool:
    return TrialState.COMPLETED in transaction.log.costs()
