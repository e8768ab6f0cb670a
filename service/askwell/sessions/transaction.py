"""One session inside one database transaction."""

import time
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from askwell.errors import NotFoundError
from askwell.problem.definition import Definition
from askwell.problem.fidelity import cost_of
from askwell.problem.space import key_of
from askwell.problem.stored import read_definition
from askwell.sessions.budget import Budget
from askwell.storage.log import Log
from askwell.storage.records import Event, Session, Trial

SERVER = "server"
"""The actor of what happens by itself."""


class Transaction:
    def __init__(self, connection: sa.Connection, session: Session, actor: str) -> None:
        self.session, self.actor = session, actor
        self.log = Log(connection, session)
        self.now = time.time()

    @property
    def definition(self) -> Definition:
        return read_definition(self.session.definition)

    def budget(self) -> Budget:
        return Budget.of(self.session, self.definition.budget, self.log.costs())

    def trial(self, number: int) -> Trial:
        count = self.session.trial_count
        trial = self.log.trial(number) if 1 <= number <= count else None
        if trial is None:
            known = f"its trials are 1 to {count}" if count else "it has none yet; ask for one"
            raise NotFoundError(f"session {self.session.name!r} has no trial {number}: {known}")
        return trial

    def add(self, trials: Sequence[Trial]) -> None:
        self.log.drop_staged(after=self.session.trial_count)  # their import died, or starts again
        for trial in trials:
            self.session.trial_count += 1
            trial.number, trial.created_at = self.session.trial_count, self.now
            renew_keys(self.definition, trial)
        self.log.add_trials(trials)
        self.session.updated_at = self.now

    def save(self, trial: Trial) -> None:
        renew_keys(self.definition, trial)
        self.log.save_trial(trial)
        self.session.updated_at = self.now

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
        """The next ask rebuilds the optimiser from the trial log, and decides anew on a stop."""
        self.session.epoch += 1
        self.session.stop_reason = None


def renew_keys(definition: Definition, trial: Trial) -> None:
    """And its cost: all that follows from its point, and is stored to be looked up."""
    trial.cost = cost_of(definition, trial.parameters) or trial.cost
    trial.point_key = key_of(definition, trial.parameters)
    trial.suggested_key = None if trial.suggested is None else key_of(definition, trial.suggested)
