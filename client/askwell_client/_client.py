"""The way in: one server, its sessions, and this machine's undelivered results."""

import contextlib
import os
import socket
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._delivery.leases import all_leases, hand_back_from_loops
from ._delivery.outbox import Outbox
from ._delivery.sender import Sender
from ._errors import AccessDenied, ServerError
from ._flush_report import FlushReport
from ._http.address import public_url
from ._http.connection import Connection
from ._http.session_api import SessionApi
from ._import_report import ImportReport
from ._json import Json, known_fields, without_none
from ._objective import Objective
from ._parameters import Parameter
from ._session import Session
from ._session_info import SessionInfo

if TYPE_CHECKING:
    import httpx

DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """A connection to an askwell server. Threads may share it.

    Args:
        url: The server. By default ASKWELL_URL, or else this machine's port 8000.
        token: By default ASKWELL_TOKEN.
        worker: The name shown beside this client's trials. By default `host:pid`.
        outbox: The folder for undelivered results. By default ASKWELL_OUTBOX, or else
            one in the user's state folder.
        timeout: Seconds to wait for an answer. An ask may queue behind others' model fits.
        retry_seconds: How long a single call keeps trying while the server is away.
        http: An `httpx.Client` of your own, for certificates or proxies. You close it.
    """

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        worker: str | None = None,
        outbox: str | os.PathLike[str] | None = None,
        timeout: float = 600.0,
        retry_seconds: float = 15.0,
        http: "httpx.Client | None" = None,
    ) -> None:
        self._connection = Connection(
            url or str(http.base_url if http else "") or os.getenv("ASKWELL_URL") or DEFAULT_URL,
            os.getenv("ASKWELL_TOKEN") if token is None else token,
            timeout,
            retry_seconds,
            http,
        )
        self._sender = Sender(self._connection, Outbox(outbox))
        self._worker = worker or f"{socket.gethostname()}:{os.getpid()}"

    def __repr__(self) -> str:
        return f"<Client of {self.url}>"

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def url(self) -> str:
        return self._connection.url

    def create_session(
        self,
        /,
        name: str,
        parameters: Iterable[Parameter | Mapping[str, Any]],
        budget: int,
        *,
        objectives: Iterable[Objective | Mapping[str, Any]] | Objective | None = None,
        parameter_constraints: Iterable[str] | None = None,
        outcome_constraints: Iterable[str] | None = None,
        algorithm: str | None = None,
        options: Mapping[str, Any] | None = None,
        seed: int | None = None,
        noisy: bool | None = None,
        lease_seconds: float | None = None,
        quantities: Iterable[Mapping[str, Any]] | None = None,
        measured: Iterable[Mapping[str, Any]] | None = None,
        learn_from: Iterable[str] | None = None,
        stop: Mapping[str, float] | None = None,
        **other_fields: Any,
    ) -> Session:
        """Create a session, or open it if it was created with the same definition before."""
        definition = {
            "name": name,
            "parameters": parameters,
            "budget": budget,
            "objectives": objectives,
            "parameter_constraints": parameter_constraints,
            "outcome_constraints": outcome_constraints,
            "algorithm": algorithm,
            "options": options,
            "seed": seed,
            "noisy": noisy,
            "lease_seconds": lease_seconds,
            "quantities": quantities,
            "measured": measured,
            "learn_from": learn_from,
            "stop": stop,
        }
        answer = self._connection.call("POST", "/sessions", without_none(definition) | other_fields)
        session = self._unopened(answer["name"])
        session._api.remember(answer)
        self._sender.catch_up()
        return session

    def session(self, name: str) -> Session:
        """Open a session. This works while the server is away, so that a result can be told."""
        session = self._unopened(name)
        # Whatever is done next meets the same trouble, but a tell is on disk by then.
        with contextlib.suppress(ServerError, AccessDenied):
            session._api.refresh(patient=False, timeout=10)
            self._sender.catch_up()
        return session

    def import_session(
        self, name: str, path: str | os.PathLike[str], *, dry_run: bool = False
    ) -> ImportReport:
        """Create the session `name` from another server's JSON export."""
        return self._unopened(name).import_file(path, dry_run=dry_run)

    def sessions(self) -> list[SessionInfo]:
        answer = self._connection.call("GET", "/sessions")
        return [SessionInfo(**known_fields(SessionInfo, one)) for one in answer["sessions"]]

    def algorithms(self) -> list[Json]:
        """Each algorithm's name, summary, citation and options."""
        return list(self._connection.call("GET", "/algorithms")["algorithms"])

    def flush(self, *, refused: bool = False, moved_from: str | None = None) -> FlushReport:
        """Deliver the results that wait on this machine. Asking does so by itself.

        `refused` also tries those that were set aside, and `moved_from` those that are addressed
        to this server's former URL.
        """
        former_url = public_url(moved_from) if moved_from else None
        return self._sender.flush(refused=refused, moved_from=former_url)

    def close(self) -> None:
        """Stop the heartbeats, and hand back the trial of any loop that was left early."""
        leases = [lease for lease in all_leases() if lease.api.connection is self._connection]
        try:
            hand_back_from_loops(leases)
            self._sender.close()
        finally:
            for lease in leases:
                lease.release()
            self._connection.close()

    def _unopened(self, name: str) -> Session:
        return Session(SessionApi(self._connection, name), self._sender, self._worker)
