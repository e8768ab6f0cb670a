"""Making, recognising and revoking tokens."""

import hashlib
import logging
import secrets
import time
from collections.abc import Sequence

from askwell.access.roles import LOCAL, Caller, Role
from askwell.errors import ConflictError, InvalidError, NotFoundError, UnauthenticatedError
from askwell.problem.fields import shown
from askwell.sessions.service import Service
from askwell.storage import catalogue
from askwell.storage.records import Token

ENVIRONMENT_TOKEN = "environment"
SHORTEST_TOKEN = 16
TOKEN_LOCK = -1  # sessions lock their own ids, which start at 1

logger = logging.getLogger(__name__)


def identify(service: Service, secret: str | None) -> Caller:
    """Gives `LOCAL` if the server has no tokens: check then that the request really is local."""
    return identify_by_digest(service, digest_of(secret) if secret else None)


def identify_by_digest(service: Service, digest: str | None) -> Caller:
    with service.database.read() as connection:
        token = catalogue.find_token(connection, digest) if digest else None
        if token is None and not catalogue.has_tokens(connection):
            return LOCAL
    if not digest:
        raise UnauthenticatedError(
            "this server needs a token: set ASKWELL_TOKEN, or send 'Authorization: Bearer TOKEN'"
        )
    if token is None or token.revoked_at is not None:
        raise UnauthenticatedError(
            "this token is unknown or revoked; get one with 'askwell-server token create'"
        )
    return Caller(token.name, Role(token.role), token.sessions)


def is_protected(service: Service) -> bool:
    with service.database.read() as connection:
        return catalogue.has_tokens(connection)


def list_tokens(service: Service) -> list[Token]:
    with service.database.read() as connection:
        return catalogue.all_tokens(connection)


def create_token(service: Service, name: str, role: Role, sessions: Sequence[str] = ()) -> str:
    """Returns the secret, which is stored nowhere."""
    if not name.strip() or not name.isprintable():
        raise InvalidError(f"{shown(name)} cannot name a token; use printable text")
    secret = f"askwell_{secrets.token_urlsafe(32)}"
    with service.database.exclusive(TOKEN_LOCK), service.database.write() as connection:
        if any(t.name == name and t.revoked_at is None for t in catalogue.all_tokens(connection)):
            raise ConflictError(f"a token {name!r} exists; revoke it, or choose another name")
        catalogue.add_token(connection, _token(name, secret, role, sessions))
    return secret


def adopt_admin_token(service: Service, secret: str) -> None:
    """Make the environment's token an admin's, in place of the one that stood there before."""
    if len(secret) < SHORTEST_TOKEN or not all("!" <= character <= "~" for character in secret):
        raise InvalidError(
            f"ASKWELL_ADMIN_TOKEN must be {SHORTEST_TOKEN} or more ASCII characters without "
            "spaces; make one with 'openssl rand -hex 24'"
        )
    with service.database.exclusive(TOKEN_LOCK), service.database.write() as connection:
        known = catalogue.find_token(connection, digest_of(secret))
        if known is not None and known.revoked_at is None:
            return
        catalogue.revoke_tokens(connection, ENVIRONMENT_TOKEN, time.time())
        if known is None:
            catalogue.add_token(connection, _token(ENVIRONMENT_TOKEN, secret, Role.ADMIN, ()))
        else:
            logger.warning("ASKWELL_ADMIN_TOKEN was revoked, and stays so; set it to a new value")


def revoke_token(service: Service, name: str) -> None:
    with service.database.write() as connection:
        if not catalogue.revoke_tokens(connection, name, time.time()):
            raise NotFoundError(
                f"there is no active token {name!r}; see 'askwell-server token list'"
            )


def _token(name: str, secret: str, role: Role, sessions: Sequence[str]) -> Token:
    return Token(
        name=name,
        digest=digest_of(secret),
        role=role,
        sessions=list(sessions) or None,
        created_at=time.time(),
    )


def digest_of(secret: str) -> str:
    # Tokens are long and random, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
