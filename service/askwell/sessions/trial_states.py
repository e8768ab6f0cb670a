"""Every change of a trial's state.

    queued -> running -> completed, failed      a tell; it may also come late, or as a correction
              running <-> expired               no heartbeat, or handed back; a late heartbeat
              expired -> a new running trial    the next try of its point
    failed -> completed                         an edit makes what was told usable
    any -> retracted

Each function that takes a transaction also saves the trial, unless that is new.
"""

from collections.abc import Sequence

from askwell.problem.fields import Values
from askwell.sessions import pausing
from askwell.sessions.transaction import SERVER, Transaction
from askwell.storage.records import Trial, TrialState

MOST_ATTEMPTS = 3


def queued(values: Values, origin: str) -> Trial:
    return Trial(state=TrialState.QUEUED, origin=origin, parameters=values)


def next_try(transaction: Transaction, expired: Trial) -> Trial:
    give_up(transaction, expired)
    trial = queued(expired.parameters, "retry")
    trial.attempt, trial.retry_of = expired.attempt + 1, expired.number
    trial.ticket, trial.ticket_epoch = expired.ticket, expired.ticket_epoch
    return trial


def give_up(transaction: Transaction, expired: Trial) -> None:
    """Its point is not offered again on its account."""
    expired.awaits_retry = False
    transaction.save(expired)


def start(
    transaction: Transaction, trials: Sequence[Trial], worker: str | None, key: str | None
) -> None:
    for trial in trials:
        trial.state, trial.started_at = TrialState.RUNNING, transaction.now
        trial.worker, trial.ask_key = worker, key
        renew_lease(transaction, trial)
    transaction.add([trial for trial in trials if not trial.number])


def renew_lease(transaction: Transaction, trial: Trial) -> None:
    seconds = transaction.definition.lease_seconds
    trial.lease_expires_at = None if seconds is None else transaction.now + seconds
    _save(transaction, trial)


def mark_told(trial: Trial, told_order: int, now: float) -> None:
    """Give a completed or failed trial its place among the results that the optimiser sees."""
    trial.told_order, trial.finished_at = told_order, now
    trial.awaits_retry, trial.lease_expires_at = False, None


def finish(transaction: Transaction, trial: Trial, state: TrialState, reason: str | None) -> None:
    was, trial.state, trial.reason = trial.state, state, reason
    transaction.session.told_count += 1
    mark_told(trial, transaction.session.told_count, transaction.now)
    if trial.charged:
        pausing.note_result(transaction, trial)
    if was in (TrialState.EXPIRED, TrialState.RETRACTED):
        action = "told late" if was == TrialState.EXPIRED else "corrected"
        transaction.record(action, trial.number, metrics=trial.metrics)
    _save(transaction, trial)


def judge_again(transaction: Transaction, failed: Trial, reason: str | None) -> None:
    """For a result that failed only by the definition, which has been edited."""
    failed.state = TrialState.FAILED if reason else TrialState.COMPLETED
    failed.reason = reason
    transaction.save(failed)


def hand_back(transaction: Transaction, trial: Trial, reason: str) -> None:
    """Its worker says that the run failed, and that the point is not to blame."""
    trial.lease_expires_at = None
    if trial.state == TrialState.EXPIRED:
        trial.reason = reason
        transaction.save(trial)
    else:
        _expire(transaction, trial, reason, transaction.actor)


def overdue(transaction: Transaction) -> list[Trial]:
    leased = transaction.definition.lease_seconds
    return transaction.log.overdue_trials(transaction.now) if leased else []


def expire_overdue(transaction: Transaction) -> None:
    for trial in overdue(transaction):
        reason = f"no heartbeat for {transaction.definition.lease_seconds:g} s"
        _expire(transaction, trial, reason, SERVER)


def _expire(transaction: Transaction, trial: Trial, reason: str, actor: str) -> None:
    trial.state, trial.reason = TrialState.EXPIRED, reason
    trial.finished_at = trial.lease_expires_at or transaction.now
    trial.awaits_retry = trial.attempt < MOST_ATTEMPTS
    transaction.record("expired", trial.number, reason, by=actor, will_retry=trial.awaits_retry)
    # Otherwise a licence server that stays down would use up good points all night.
    if not trial.awaits_retry:
        pausing.count_failure(transaction, trial, reason)
    transaction.save(trial)


def keep_alive(transaction: Transaction, trial: Trial) -> None:
    """A heartbeat. After an outage longer than the lease, live runs are not all started again."""
    if (
        trial.state == TrialState.EXPIRED
        and trial.lease_expires_at is not None
        and (trial.awaits_retry or trial.attempt == MOST_ATTEMPTS)
        and transaction.budget().room > 0
    ):
        trial.state, trial.awaits_retry = TrialState.RUNNING, False
        trial.reason = trial.finished_at = None
        transaction.record("revived", trial.number, "its worker is alive after all")
    if trial.state == TrialState.RUNNING:
        renew_lease(transaction, trial)


def retract(transaction: Transaction, trial: Trial, reason: str) -> None:
    if trial.state == TrialState.RETRACTED:
        return
    transaction.record(
        "retracted",
        trial.number,
        reason,
        state=trial.state,
        parameters=trial.parameters,
        metrics=trial.metrics,
        failure=trial.reason,
    )
    if trial.state != TrialState.QUEUED:
        transaction.restart_search()
    trial.state, trial.reason = TrialState.RETRACTED, reason
    trial.awaits_retry, trial.lease_expires_at = False, None
    transaction.save(trial)


def _save(transaction: Transaction, trial: Trial) -> None:
    if trial.number:
        transaction.save(trial)
