"""Queries that span the whole database: sessions and tokens."""

from collections import defaultdict

import sqlalchemy as sa

from askwell.storage.records import Session, Tally, Token
from askwell.storage.tables import sessions, tokens, trials

_BY_NAME = sa.select(sessions).where(sessions.c.name == sa.bindparam("name"))
_BY_NAME_LOCKED = _BY_NAME.with_for_update()
_SAVE = sessions.update().where(sessions.c.id == sa.bindparam("session"))
_TOKEN = sa.select(tokens).where(tokens.c.digest == sa.bindparam("digest"))
_ANY_TOKEN = sa.select(tokens.c.digest).limit(1)


class NameTakenError(Exception):
    """Another transaction created a session of this name first."""


def find_session(connection: sa.Connection, name: str, lock: bool = False) -> Session | None:
    """With `lock`, other writers of this session wait until the transaction ends."""
    row = connection.execute(_BY_NAME_LOCKED if lock else _BY_NAME, {"name": name}).first()
    return None if row is None else Session(**row._asdict())


def all_sessions(connection: sa.Connection) -> list[Session]:
    rows = connection.execute(sa.select(sessions).order_by(sessions.c.id))
    return [Session(**row._asdict()) for row in rows]


def all_tallies(connection: sa.Connection) -> dict[int, Tally]:
    """By session id."""
    groups = trials.c.session_id, trials.c.state, trials.c.charged
    tallies: dict[int, Tally] = defaultdict(Tally)
    counted = (trials.c.session_id == sessions.c.id) & (trials.c.number <= sessions.c.trial_count)
    for session_id, state, charged, count, cost in connection.execute(
        sa.select(*groups, sa.func.count(), sa.func.sum(trials.c.cost))
        .where(counted)
        .group_by(*groups)
    ):
        tallies[session_id].add(state, charged, count, cost)
    return tallies


def add_session(connection: sa.Connection, session: Session) -> None:
    columns = {name: value for name, value in vars(session).items() if name != "id"}
    try:
        # Not RETURNING, which SQLite has only since 3.35.
        key = connection.execute(sessions.insert(), columns).inserted_primary_key
        assert key is not None
        session.id = key[0]
    except sa.exc.IntegrityError as error:
        raise NameTakenError(session.name) from error


def save_session(connection: sa.Connection, session: Session, before: Session) -> None:
    changed = {
        name: value for name, value in vars(session).items() if value != getattr(before, name)
    }
    if changed:
        connection.execute(_SAVE, {"session": session.id, **changed})


def delete_session(connection: sa.Connection, session: Session) -> None:
    connection.execute(sessions.delete().where(sessions.c.id == session.id))


def find_token(connection: sa.Connection, digest: str) -> Token | None:
    row = connection.execute(_TOKEN, {"digest": digest}).first()
    return None if row is None else Token(**row._asdict())


def has_tokens(connection: sa.Connection) -> bool:
    """Revoked ones count: revoking the last token must not open the server."""
    return connection.scalar(_ANY_TOKEN) is not None


def all_tokens(connection: sa.Connection) -> list[Token]:
    rows = connection.execute(sa.select(tokens).order_by(tokens.c.created_at))
    return [Token(**row._asdict()) for row in rows]


def add_token(connection: sa.Connection, token: Token) -> None:
    connection.execute(tokens.insert(), vars(token))


def revoke_tokens(connection: sa.Connection, name: str, now: float) -> int:
    active = (tokens.c.name == name) & tokens.c.revoked_at.is_(None)
    return connection.execute(tokens.update().where(active).values(revoked_at=now)).rowcount
