"""Who may do what."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from askwell.errors import ForbiddenError
from askwell.problem.fields import shown
from askwell_common.accents import composed


class Role(StrEnum):
    """Each may do all that those before it may."""

    VIEWER = "viewer"
    WORKER = "worker"
    ADMIN = "admin"


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role
    sessions: Sequence[str] | None = None
    """None for all."""

    def sees(self, session: str) -> bool:
        return self.sessions is None or composed(session) in map(composed, self.sessions)

    def may(self, role: Role) -> bool:
        return list(Role).index(self.role) >= list(Role).index(role)

    def require(self, role: Role, session: str | None = None) -> None:
        if not self.may(role):
            raise ForbiddenError(
                f"this needs a token with the role {role}, and {self.name!r} is a {self.role}"
            )
        if session is not None and not self.sees(session):
            raise ForbiddenError(
                f"the token {self.name!r} does not cover the session {shown(session)}; use another"
            )


LOCAL = Caller("local", Role.ADMIN)
"""Whoever is at the machine, while the server has no tokens."""
