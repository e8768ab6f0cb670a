"""HTTP to one server: its address, the token, retries, and answers mapped to exceptions."""

import json
import random
import time
from typing import Any

import httpx

from ._errors import (
    AccessDenied,
    AskwellError,
    Conflict,
    InvalidInput,
    NotFound,
    ServerError,
    Unavailable,
)
from ._wire import Json, plain, without_none

_CONNECT_SECONDS = 5.0
_LONGEST_BACKOFF_SECONDS = 5.0
_LOOPBACK = {"localhost", "127.0.0.1", "::1"}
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
        http: httpx.Client | None,
    ) -> None:
        address = _parse(url)
        self._base = _root(address)
        self.url = public_url(url)
        self._headers = _authorization(token)
        self._timeout = timeout
        self._retry_seconds = retry_seconds
        self._owns_http = http is None
        self._http = http or httpx.Client(
            # Loading the certificates is slow, and plain HTTP has no use for them.
            verify=address.scheme == "https",
            # A campus proxy named in the environment cannot reach this machine's loopback.
            trust_env=address.scheme == "https" or address.host not in _LOOPBACK,
        )
        self.closed = False

    def close(self) -> None:
        self.closed = True
        if self._owns_http:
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
    ) -> bytes:
        """Send a request, and if `patient` repeat it through a short outage.

        Repeating is safe: asks and adds carry keys, and the rest is idempotent.
        """
        if self.closed:
            raise ServerError("the client is closed: use it inside its `with` block")
        request = self._build(method, path, body, query, timeout)
        deadline = time.monotonic() + (self._retry_seconds if patient else 0)
        backoff = 0.1
        while True:
            try:
                return self._attempt(request)
            except Unavailable:
                left = deadline - time.monotonic()
                if left <= 0:
                    raise
            # Jitter keeps a cluster's workers from returning all at once.
            time.sleep(min(left, backoff * random.uniform(0.5, 1)))
            backoff = min(2 * backoff, _LONGEST_BACKOFF_SECONDS)

    def _build(
        self,
        method: str,
        path: str,
        body: Json | bytes | None,
        query: Json | None,
        timeout: float | None,
    ) -> httpx.Request:
        headers = dict(self._headers)
        if isinstance(body, dict):
            headers["Content-Type"] = "application/json"
            body = json.dumps(plain(body)).encode()
        seconds = min(timeout or self._timeout, self._timeout)
        return self._http.build_request(
            method,
            f"{self._base}/v1{path}",
            content=body,
            params=without_none(query or {}),
            headers=headers,
            timeout=httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS)),
        )

    def _attempt(self, request: httpx.Request) -> bytes:
        try:
            response = self._http.send(request)
        except httpx.RequestError as error:
            raise Unavailable(
                f"cannot reach {self.url} ({str(error) or type(error).__name__}): "
                "check that `askwell-server serve` is running and that ASKWELL_URL is its address"
            ) from error
        if not response.is_success:
            raise self._error(response)
        return response.content

    def _error(self, response: httpx.Response) -> AskwellError:
        status = response.status_code
        is_problem = "problem+json" in response.headers.get("Content-Type", "")
        problem = (_json_object(response.content) if is_problem else None) or {}
        detail = problem.get("detail")
        summary = f"{status} {response.reason_phrase}"
        if status in _PASSING:
            return Unavailable(detail or f"{self.url} answered {summary}", status, problem)
        if detail:
            return _ERRORS.get(status, ServerError)(str(detail), status, problem)
        # A proxy's 404 says nothing about the session, so it must not pass for NotFound.
        if response.is_redirect:
            summary += f" to {response.headers.get('Location')}"
        kind = AccessDenied if status in (401, 403) else ServerError
        return kind(self._stranger(summary), status)

    def _stranger(self, answer: str) -> str:
        return f"{self.url} answered {answer}: check that this is the askwell server's address"


def public_url(url: str) -> str:
    """A server's address in one spelling and without any password, fit for files and messages."""
    return _root(_parse(url).copy_with(userinfo=b""))


def _parse(url: str) -> httpx.URL:
    url = url.strip()
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65535:
        shown = url.rpartition("@")[2]
        raise InvalidInput(f"{shown!r} is no server address: write it like http://127.0.0.1:8000")
    return address


def _root(address: httpx.URL) -> str:
    return str(address.copy_with(query=None, fragment=None)).rstrip("/").removesuffix("/v1")


def _authorization(token: str | None) -> dict[str, str]:
    token = (token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InvalidInput("the token holds characters that no token has: copy it again")
    return {"Authorization": f"Bearer {token}"} if token else {}


def _json_object(content: bytes) -> Json | None:
    try:
        document = json.loads(content)
    except ValueError:
        return None
    return document if isinstance(document, dict) else None
