"""Creating, listing and deleting sessions."""

import logging
import secrets
import time
import uuid
from collections.abc import Iterator
from typing import Any

from askwell.engine.algorithms import check_searchable
from askwell.errors import ConflictError, NotFoundError
from askwell.problem.definition import Definition
from askwell.problem.fields import shown
from askwell.problem.stored import read_definition, write_definition
from askwell.sessions.scope import reading, writing
from askwell.sessions.service import Service
from askwell.sessions.sources import copy_sources
from askwell.sessions.views import SessionView
from askwell.storage import catalogue
from askwell.storage.log import Log
from askwell.storage.records import Event, Session, Tally, TrialState

logger = logging.getLogger(__name__)


def create(service: Service, definition: Definition, actor: str) -> tuple[SessionView, bool]:
    """The session, and whether it is new."""
    check_searchable(definition)
    copies = copy_sources(service, definition)
    seed = secrets.randbelow(2**31) if definition.seed is None else definition.seed
    now = time.time()
    session = Session(
        uid=uuid.uuid4().hex,
        name=definition.name,
        definition=write_definition(definition.model_copy(update={"seed": seed})),
        created_as=write_definition(definition),
        created_at=now,
        updated_at=now,
    )
    try:
        with service.database.write() as connection:
            catalogue.add_session(connection, session)
            log = Log(connection, session)
            log.add_events([Event(time=now, actor=actor, action="created")])
            log.save_sources(copies)
    except catalogue.NameTakenError:
        return rejoin(service, definition), False
    return SessionView.of(session, Tally()), True


def rejoin(service: Service, definition: Definition) -> SessionView:
    """The existing session, if it was created with this definition or has it now."""
    with reading(service, definition.name) as transaction:
        sent, current = definition.model_dump(), transaction.definition.model_dump()
        original = read_definition(transaction.session.created_as).model_dump()
        if original["seed"] is None and sent["seed"] is None:
            current["seed"] = None
        if sent not in (original, current):
            differences = list(_differences(current, sent, ""))[:10]
            raise ConflictError(
                f"session {definition.name!r} exists with another definition: "
                f"{'; '.join(differences)}. Edit that session, or choose another name"
            )
        return SessionView.within(transaction)


def _differences(stored: Any, sent: Any, path: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(sent, dict):
        for key in {**stored, **sent}:
            yield from _differences(stored.get(key), sent.get(key), f"{path}.{key}".lstrip("."))
    elif stored != sent and path in ("parameters", "objectives", "quantities", "measured"):
        stored_names, sent_names = ([item["name"] for item in items] for items in (stored, sent))
        if stored_names != sent_names:
            yield f"{path} are {shown(stored_names)}, not {shown(sent_names)}"
        else:
            for name, old, new in zip(stored_names, stored, sent, strict=True):
                yield from _differences(old, new, f"{path}[{name}]")
    elif stored != sent:
        yield f"{path} is {shown(stored)}, not {shown(sent)}"


def get(service: Service, name: str) -> SessionView:
    with reading(service, name) as transaction:
        return SessionView.within(transaction)


def list_all(service: Service) -> list[SessionView]:
    with service.database.read() as connection:
        tallies, sessions = catalogue.all_tallies(connection), catalogue.all_sessions(connection)
    views = []
    for session in sessions:
        tally = tallies[session.id]
        try:
            view = SessionView.of(session, tally)
            has_leases = view.lease_seconds and tally.counts[TrialState.RUNNING]
            if has_leases or tally.costs[TrialState.FAILED]:
                view = get(service, view.name)  # settles its leases, and finds suspect failures
        except NotFoundError:
            continue
        except (AttributeError, LookupError, TypeError, ValueError):
            logger.exception("Session %r is damaged, and is left out of the list", session.name)
            continue
        views.append(view)
    return views


def delete(service: Service, name: str, actor: str) -> None:
    with writing(service, name, actor) as transaction:
        catalogue.delete_session(transaction.log.connection, transaction.session)
