"""A browser's sign-in: a random cookie that stands for a token, on the dashboard only."""

import secrets
import time

from askwell.access import tokens
from askwell.access.roles import Caller
from askwell.sessions.service import Service
from askwell.storage import sign_ins

LIFETIME_SECONDS = 30 * 24 * 3600


def begin(service: Service, secret: str) -> str:
    """Returns the cookie's value, which is stored nowhere. The token must have been checked."""
    cookie, now = secrets.token_urlsafe(32), time.time()
    with service.database.write() as connection:
        sign_ins.remove_expired(connection, now)
        sign_ins.add(
            connection, tokens.digest_of(cookie), tokens.digest_of(secret), now + LIFETIME_SECONDS
        )
    return cookie


def identify(service: Service, cookie: str | None) -> Caller:
    """As `tokens.identify` does for the token behind the cookie, so revoking that ends this."""
    digest = None
    if cookie:
        with service.database.read() as connection:
            digest = sign_ins.token_digest_of(connection, tokens.digest_of(cookie), time.time())
    return tokens.identify_by_digest(service, digest)


def end(service: Service, cookie: str) -> None:
    with service.database.write() as connection:
        sign_ins.remove(connection, tokens.digest_of(cookie))
