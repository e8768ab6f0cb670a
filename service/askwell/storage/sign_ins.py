"""The browsers that are signed in, each under the hash of its cookie."""

import sqlalchemy as sa

from askwell.storage.tables import sign_ins


def add(connection: sa.Connection, digest: str, token_digest: str, expires_at: float) -> None:
    row = {"digest": digest, "token_digest": token_digest, "expires_at": expires_at}
    connection.execute(sign_ins.insert(), row)


def token_digest_of(connection: sa.Connection, digest: str, now: float) -> str | None:
    is_current = (sign_ins.c.digest == digest) & (sign_ins.c.expires_at > now)
    found: str | None = connection.scalar(sa.select(sign_ins.c.token_digest).where(is_current))
    return found


def remove(connection: sa.Connection, digest: str) -> None:
    connection.execute(sign_ins.delete().where(sign_ins.c.digest == digest))


def remove_expired(connection: sa.Connection, now: float) -> None:
    connection.execute(sign_ins.delete().where(sign_ins.c.expires_at <= now))
