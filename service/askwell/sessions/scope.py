"""Opening a session, to read or to write."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy

import sqlalchemy as sa

from askwell.errors import NotFoundError
from askwell.problem.fields import shown
from askwell.sessions import trial_states
from askwell.sessions.service import Service
from askwell.sessions.transaction import SERVER, Transaction
from askwell.storage import catalogue
from askwell.storage.database import LockTimeoutError
from askwell.storage.records import Session
from askwell_common.accents import composed


@contextmanager
def writing(service: Service, name: str, actor: str) -> Iterator[Transaction]:
    """The session locked against other writers. What is changed commits when the block ends."""
    with service.database.write() as connection:
        transaction = Transaction(connection, _find(connection, name, lock=True), actor)
        before = copy(transaction.session)
        trial_states.expire_overdue(transaction)
        yield transaction
        catalogue.save_session(connection, transaction.session, before)


@contextmanager
def reading(service: Service, name: str) -> Iterator[Transaction]:
    """A snapshot of the session. Leases that ran out are settled first: no timer does that."""
    with service.database.read() as connection:
        transaction = Transaction(connection, _find(connection, name), SERVER)
        if not trial_states.overdue(transaction):
            yield transaction
            return
    # If another server has vanished with the lock, a snapshot is better than no answer.
    with suppress(LockTimeoutError), writing(service, name, SERVER):
        pass
    with service.database.read() as connection:
        yield Transaction(connection, _find(connection, name), SERVER)


def _find(connection: sa.Connection, name: str, lock: bool = False) -> Session:
    for spelling in dict.fromkeys([] if "\0" in name else [name, composed(name)]):
        if session := catalogue.find_session(connection, spelling, lock):
            return session
    raise NotFoundError(f"there is no session {shown(name)}; check the name, or create it")
