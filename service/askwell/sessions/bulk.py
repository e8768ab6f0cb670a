"""Adding many results at once: all or nothing, and without holding up anybody's tells.

SQLite has one writer at a time. So the trials are staged, a few at a time and unseen (see
`storage.log`), and one last short transaction shows them all.
"""

import pickle
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from askwell.problem.definition import Definition
from askwell.sessions import trial_states
from askwell.sessions.scope import writing
from askwell.sessions.service import Service
from askwell.sessions.transaction import SERVER, Transaction, renew_keys
from askwell.storage.records import Session, Trial

CHUNK = 100
PAUSE_SECONDS = 0.002


@dataclass(frozen=True)
class Bulk:
    """It comes from another process in chunks, since unpickling all at once would stall this."""

    count: int
    chunks: list[bytes]
    curves: dict[int, bytes]
    """Packed, by the trial's place in the bulk."""

    @classmethod
    def of(
        cls, definition: Definition, trials: Sequence[Trial], curves: dict[int, bytes]
    ) -> "Bulk":
        for trial in trials:
            renew_keys(definition, trial)
        starts = range(0, len(trials), CHUNK)
        return cls(len(trials), [pickle.dumps(trials[i : i + CHUNK]) for i in starts], curves)


def add_bulk(service: Service, before: Session, bulk: Bulk, actor: str, **details: Any) -> bool:
    """False, with nothing added, if the session has been edited or has gained trials since.

    Hold the session's lock, so that no ask adds a trial and no other import stages any.
    """
    _drop_staged(service, before.name)
    told, written = 0, 0
    for chunk in bulk.chunks:
        with writing(service, before.name, actor) as transaction:
            if not _is_as(transaction.session, before):
                break
            if not written:  # their places among the results are set aside at once
                told = transaction.session.told_count
                transaction.session.told_count += bulk.count
            trials: list[Trial] = pickle.loads(chunk)
            for trial in trials:
                written += 1
                trial.number, trial.created_at = before.trial_count + written, transaction.now
                trial_states.mark_told(trial, told + written, transaction.now)
            transaction.log.add_trials(trials)
            if written == bulk.count:
                _show(transaction, bulk, details)
                return True
        _give_way()
    _drop_staged(service, before.name)
    return False


def _is_as(session: Session, before: Session) -> bool:
    fields = "id", "definition", "trial_count"
    return all(getattr(session, field) == getattr(before, field) for field in fields)


def _show(transaction: Transaction, bulk: Bulk, details: dict[str, Any]) -> None:
    first = transaction.session.trial_count + 1
    transaction.session.trial_count += bulk.count
    for place, packed in bulk.curves.items():
        transaction.log.save_curves(first + place, packed)
    transaction.restart_search()
    last = transaction.session.trial_count
    transaction.record("imported", imported=bulk.count, **details, first=first, last=last)


def _drop_staged(service: Service, name: str) -> None:
    """What an import left that did not finish."""
    while True:
        with writing(service, name, SERVER) as transaction:
            after = max(transaction.log.last_staged() - CHUNK, transaction.session.trial_count)
            if not transaction.log.drop_staged(after):
                return
        _give_way()


def _give_way() -> None:
    """A writer that waits takes its turn now."""
    time.sleep(PAUSE_SECONDS)
