"""Every exception of this package.

AskwellError
├── InvalidInput    a bad value, found here or by the server (400, 413, 422)
├── AccessDenied    401, 403
├── NotFound        404
├── Conflict        409
├── SessionPaused   an ask met a paused session
├── RetryTrial      raised by your function: the failure is not the point's fault
└── ServerError     500, or an answer that is not askwell's
    └── Unavailable no connection, a time-out, 429, 502, 503, 504
"""

from typing import Any


class AskwellError(Exception):
    """The root. If the server answered, `status` is its code and `problem` its JSON."""

    def __init__(
        self, message: str, status: int | None = None, problem: dict[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.status = status
        self.problem = problem or {}


class InvalidInput(AskwellError):
    """A value cannot be used. Nothing was written."""


class AccessDenied(AskwellError):
    """The token is missing or unknown, or may not do this."""


class NotFound(AskwellError):
    """There is no such session or trial."""


class Conflict(AskwellError):
    """The request is at odds with what the server has stored."""


class SessionPaused(AskwellError):
    """The session hands out no trials until it is resumed."""


class RetryTrial(AskwellError):
    """Raise this inside `Session.optimize` to have the point offered again, free of charge."""


class ServerError(AskwellError):
    """The server failed, or what answered is not an askwell server."""


class Unavailable(ServerError):
    """The server cannot be reached for now. The same request may succeed later."""

    retry_after = 0.0  # the seconds that the server asked to be left alone
