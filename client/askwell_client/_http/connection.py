"""HTTP to one server: its address, the token, retries, and answers mapped to exceptions."""

import json
import random
import re
import threading
import time
from typing import TYPE_CHECKING, Any

from .._errors import (
    AccessDenied,
    AskwellError,
    Conflict,
    InvalidInput,
    NotFound,
    ServerError,
    Unavailable,
)
from .._json import Json, plain, without_none
from .._version import __version__
from .address import parse_address, public_url

if TYPE_CHECKING:
    import httpx


_CONNECT_SECONDS = 5.0
_LONGEST_BACKOFF_SECONDS = 5.0
_LONGEST_RETRY_AFTER_SECONDS = 3600.0
_PASSING = {408, 429, 502, 503, 504}
_ERRORS: dict[int, type[AskwellError]] = {
    400: InvalidInput,
    401: AccessDenied,
    403: AccessDenied,
    404: NotFound,
    409: Conflict,
    413: InvalidInput,
    422: InvalidInput,
}


class Connection:
    """Safe to share between threads."""

    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float,
        retry_seconds: float,
        http: "httpx.Client | None",
    ) -> None:
        self._address = parse_address(url)
        self.url = public_url(url)
        self._headers = {"User-Agent": f"askwell-client/{__version__}", **_authorization(token)}
        self._timeout = timeout
        self._retry_seconds = retry_seconds
        self._owns_http = http is None
        self._http = http
        self._opening = threading.Lock()
        self.closed = False

    def close(self) -> None:
        self.closed = True
        if self._owns_http and self._http:
            self._http.close()

    def call(self, method: str, path: str, body: Json | bytes | None = None, **how: Any) -> Json:
        """The JSON answer of `send`."""
        answer = self.send(method, path, body, **how)
        document = _json_object(answer)
        if document is None:
            raise ServerError(self._stranger("something other than JSON"))
        return document

    def send(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        *,
        query: Json | None = None,
        patient: bool = True,
        timeout: float | None = None,
        api: bool = True,
    ) -> bytes:
        """Send a request, and if `patient` repeat it through a short outage.

        Repeating is safe: asks and adds carry keys, and the rest is idempotent. Unless `api`,
        the path is the dashboard's.
        """
        if self.closed:
            raise ServerError("the client is closed: use it inside its `with` block")
        request = self._build(method, f"/v1{path}" if api else path, body, query, timeout)
        deadline = time.monotonic() + (self._retry_seconds if patient else 0)
        backoff = 0.1
        while True:
            try:
                return self._attempt(request)
            except Unavailable as error:
                left, least = deadline - time.monotonic(), error.retry_after
                if left <= least:
                    raise
            # Jitter keeps a cluster's workers from returning all at once.
            time.sleep(min(left, least + backoff * random.uniform(0.5, 1)))
            backoff = min(2 * backoff, _LONGEST_BACKOFF_SECONDS)

    def _build(
        self,
        method: str,
        path: str,
        body: Json | bytes | None,
        query: Json | None,
        timeout: float | None,
    ) -> "httpx.Request":
        headers = dict(self._headers)
        if isinstance(body, dict):
            headers["Content-Type"] = "application/json"
            body = json.dumps(plain(body)).encode()
        seconds = min(timeout or self._timeout, self._timeout)
        import httpx

        try:
            return self._opened().build_request(
                method,
                f"{self._address.geturl()}{path}",
                content=body,
                params=without_none(query or {}),
                headers=headers,
                timeout=httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS)),
            )
        except (httpx.InvalidURL, UnicodeError) as error:
            raise ServerError(f"no request can be sent to {self.url}: {error}") from None

    def _opened(self) -> "httpx.Client":
        """Not before the first request: a result is on disk by then, whatever setting is wrong.

        httpx also takes longer to import than all the rest, and `askwell --help` does without it.
        """
        from .transport import open_http

        with self._opening:
            self._http = self._http or open_http(self._address)
            return self._http

    def _attempt(self, request: "httpx.Request") -> bytes:
        import httpx

        from .transport import explain

        try:
            response = self._opened().send(request)
        except (httpx.RequestError, UnicodeError) as error:
            raise explain(error, self.url) from error
        if not response.is_success:
            raise self._error(response)
        return response.content

    def _error(self, response: "httpx.Response") -> AskwellError:
        status = response.status_code
        is_problem = "problem+json" in response.headers.get("Content-Type", "")
        problem = (_json_object(response.content) if is_problem else None) or {}
        detail = problem.get("detail")
        summary = f"{status} {response.reason_phrase}"
        if status in _PASSING:
            outage = Unavailable(detail or f"{self.url} answered {summary}", status, problem)
            outage.retry_after = _retry_after(response.headers.get("Retry-After", ""))
            return outage
        if detail:
            return _ERRORS.get(status, ServerError)(str(detail), status, problem)
        # A proxy's 404 says nothing about the session, so it must not pass for NotFound.
        if response.is_redirect:
            summary += f" to {response.headers.get('Location')}"
        kind = AccessDenied if status in (401, 403) else ServerError
        return kind(self._stranger(summary), status)

    def _stranger(self, answer: str) -> str:
        return f"{self.url} answered {answer}: check that this is the askwell server's address"


def _authorization(token: str | None) -> dict[str, str]:
    token = (token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InvalidInput("the token holds characters that no token has: copy it again")
    return {"Authorization": f"Bearer {token}"} if token else {}


def _retry_after(header: str) -> float:
    """The header holds seconds or a date."""
    from email.utils import mktime_tz, parsedate_tz

    if date := parsedate_tz(header):
        seconds = mktime_tz(date) - time.time()
    else:
        seconds = float(header) if re.fullmatch(r"\d+(\.\d+)?", header) else 0.0
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER_SECONDS)


def _json_object(content: bytes) -> Json | None:
    try:
        document = json.loads(content)
    except ValueError:
        return None
    return document if isinstance(document, dict) else None
