"""One session inside one transaction, with the rules that every use case shares."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from askwell.errors import NotFoundError
from askwell.problem.definition import Definition
from askwell.problem.fields import Values, shown
from askwell.problem.space import point_key
from askwell.sessions.service import Service
from askwell.storage import catalogue
from askwell.storage.log import Log
from askwell.storage.records import Event, Session, Trial, TrialState

MOST_ATTEMPTS = 3
SERVER = "server"
"""The actor of what happens by itself."""


@lru_cache(maxsize=512)
def stored_definition(text: str) -> Definition:
    return Definition.model_validate_json(text)


@contextmanager
def writing(service: Service, name: str, actor: str) -> Iterator["Transaction"]:
    """The session locked against other writers. What is changed commits when the block ends."""
    with service.database.write() as connection:
        transaction = Transaction(connection, _find(connection, name, lock=True), actor)
        before = copy(transaction.session)
        transaction.expire_overdue()
        yield transaction
        catalogue.save_session(connection, transaction.session, before)


@contextmanager
def reading(service: Service, name: str) -> Iterator["Transaction"]:
    """A snapshot of the session. Leases that ran out are settled first: no timer does that."""
    with service.database.read() as connection:
        transaction = Transaction(connection, _find(connection, name), SERVER)
        if not transaction.overdue():
            yield transaction
            return
    with writing(service, name, SERVER):
        pass
    with service.database.read() as connection:
        yield Transaction(connection, _find(connection, name), SERVER)


def _find(connection: sa.Connection, name: str, lock: bool = False) -> Session:
    session = None if "\0" in name else catalogue.find_session(connection, name, lock)
    if session is None:
        raise NotFoundError(f"there is no session {shown(name)}; check the name, or create it")
    return session


class Transaction:
    def __init__(self, connection: sa.Connection, session: Session, actor: str) -> None:
        self.session, self.actor = session, actor
        self.log = Log(connection, session.id)
        self.now = time.time()

    @property
    def definition(self) -> Definition:
        return stored_definition(self.session.definition)

    def room(self) -> int:
        """What is left of the budget. Late results can make it negative."""
        return self.definition.budget - self.session.trial_count + self.log.count_unspent()

    def trial(self, number: int) -> Trial:
        count = self.session.trial_count
        trial = self.log.trial(number) if 1 <= number <= count else None
        if trial is None:
            known = f"its trials are 1 to {count}" if count else "it has none yet; ask for one"
            raise NotFoundError(f"session {self.session.name!r} has no trial {number}: {known}")
        return trial

    def add(self, trials: Sequence[Trial]) -> None:
        for trial in trials:
            self.session.trial_count += 1
            trial.number, trial.created_at = self.session.trial_count, self.now
            self._prepare(trial)
        self.log.add_trials(trials)

    def save(self, trial: Trial) -> None:
        self._prepare(trial)
        self.log.save_trial(trial)

    def key_of(self, values: Values) -> str:
        return point_key({name: values[name] for name in self.definition.by_name if name in values})

    def record(
        self,
        action: str,
        trial: int | None = None,
        reason: str | None = None,
        by: str | None = None,
        **details: Any,
    ) -> None:
        """Add to the event log."""
        actor = by or self.actor
        event = Event(
            time=self.now, actor=actor, action=action, trial=trial, reason=reason, details=details
        )
        self.log.add_events([event])
        self.session.updated_at = self.now

    def restart_search(self) -> None:
        """The next ask rebuilds the optimiser from the trial log."""
        self.session.epoch += 1

    def renew_lease(self, trial: Trial) -> None:
        seconds = self.definition.lease_seconds
        trial.lease_expires_at = None if seconds is None else self.now + seconds

    def finish(self, trial: Trial, state: TrialState, reason: str | None = None) -> None:
        """Make a trial a result that the optimiser will see."""
        self.session.told_count += 1
        trial.told_order = self.session.told_count
        trial.state, trial.reason, trial.finished_at = state, reason, self.now
        trial.awaits_retry, trial.lease_expires_at = False, None

    def expire(self, trial: Trial, reason: str, actor: str) -> None:
        trial.state, trial.reason = TrialState.EXPIRED, reason
        trial.finished_at = trial.lease_expires_at or self.now
        trial.awaits_retry = trial.attempt < MOST_ATTEMPTS
        self.record("expired", trial.number, reason, by=actor, will_retry=trial.awaits_retry)
        # Otherwise a licence server that stays down would use up good points all night.
        if not trial.awaits_retry:
            self.count_failure(trial)

    def count_failure(self, trial: Trial) -> None:
        self.session.failure_streak += 1
        streak, limit = self.session.failure_streak, self.definition.max_failures
        if 0 < limit <= streak and self.session.pause_reason is None:
            reason = f"{streak} failures in a row; the last, trial {trial.number}: {trial.reason}"
            self.session.pause_reason = reason
            self.record("paused", trial.number, reason, by=SERVER)

    def overdue(self) -> list[Trial]:
        return self.log.overdue_trials(self.now) if self.definition.lease_seconds else []

    def expire_overdue(self) -> None:
        for trial in self.overdue():
            self.expire(trial, f"no heartbeat for {self.definition.lease_seconds:g} s", SERVER)
            self.save(trial)

    def _prepare(self, trial: Trial) -> None:
        trial.point_key = self.key_of(trial.parameters)
        trial.suggested_key = None if trial.suggested is None else self.key_of(trial.suggested)
        self.session.updated_at = self.now
