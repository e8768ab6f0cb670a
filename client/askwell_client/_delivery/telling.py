"""Telling one session's trials: the result goes through the outbox, and the lease ends."""

from pathlib import Path

from .._errors import InvalidInput
from .._http.routes import trial_number
from .._http.session_api import SessionApi
from .._json import Json
from .._trial_record import TrialRecord
from .leases import find_lease
from .outbox import Entry
from .sender import Sender


class Teller:
    def __init__(self, api: SessionApi, sender: Sender) -> None:
        self.api = api
        self.sender = sender

    def tell(
        self,
        trial_id: int,
        body: Json,
        session_uid: str | None,
        *,
        patient: bool = True,
        point: Json | None = None,
        draft: Path | None = None,
    ) -> TrialRecord | None:
        """`draft` is an entry in the outbox that this tell replaces."""
        check_has_result(trial_id, body)
        url, trial_id = self.api.connection.url, trial_number(trial_id)
        lease = find_lease(url, session_uid, trial_id)
        if lease and point not in (None, lease.point):
            lease = None  # a restored database has given this number to another point
        point = lease.point if lease else point
        entry = Entry(url, self.api.name, session_uid, trial_id, body, point)
        trial = self.sender.send(entry, patient=patient, draft=draft)
        if lease:
            lease.release()
        return self.api.record(trial) if trial else None


def check_has_result(trial_id: int, body: Json) -> None:
    if not body.keys() & {"value", "metrics", "curves", "failed"}:
        raise InvalidInput(f"trial {trial_id} has no result: give a value, metrics or failed")
