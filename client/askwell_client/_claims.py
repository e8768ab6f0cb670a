"""The trials that this process was handed and has not told: their heartbeats, and their return.

The list is one for the process, not one for each client. A notebook cell that is run again makes
a new client, and must not wait for the trial that its last run left behind.
"""

import atexit
import logging
import os
import threading
import weakref
from typing import TYPE_CHECKING

from ._errors import AskwellError, ServerError
from ._routes import trial_path

if TYPE_CHECKING:
    from ._link import Link, Trial

log = logging.getLogger(__package__)

# Three in a row may be lost before the lease runs out.
_BEATS_PER_LEASE = 4
# So that a lease which is shortened mid-run is noticed in time.
_LONGEST_INTERVAL_SECONDS = 30.0


class Claim:
    """One untold trial. Its lease is renewed for as long as the program keeps the `Trial`."""

    def __init__(self, link: "Link", trial: "Trial", session_uid: str | None) -> None:
        self.link = link
        self.trial_id = trial.id
        self.point = dict(trial.parameters)
        self.session_uid = session_uid
        self.borrower: int | None = None  # the thread whose `for` loop is at this trial
        self.abandoned = False  # that loop was left early
        self._trial = weakref.ref(trial)
        self._released = threading.Event()
        _claims[link.connection.url, session_uid, trial.id] = self
        if lease := trial.raw.get("lease_seconds"):
            name = f"askwell heartbeat {trial.id}"
            threading.Thread(target=self._beat, args=[lease], name=name, daemon=True).start()

    @property
    def dropped(self) -> bool:
        return self._trial() is None

    def release(self) -> None:
        self._released.set()
        _claims.pop((self.link.connection.url, self.session_uid, self.trial_id), None)

    def hand_back(self, reason: str) -> None:
        """Have the point offered again. This runs during clean-up, so it never raises."""
        try:
            self.link.tell(
                self.trial_id, {"failed": reason, "retry": True}, self.session_uid, patient=False
            )
        except AskwellError as error:
            log.info("Trial %d was not handed back: %s", self.trial_id, error)
        self.release()

    def _beat(self, lease: float) -> None:
        path = f"{trial_path(self.link.name, self.trial_id)}/heartbeat"
        while lease:
            interval = min(lease / _BEATS_PER_LEASE, _LONGEST_INTERVAL_SECONDS)
            if self._released.wait(interval) or self.dropped:
                return
            try:
                trial = self.link.connection.call(
                    "POST", path, patient=False, timeout=max(interval, 5)
                )
            except ServerError:
                continue
            except AskwellError as error:
                log.warning("The heartbeats of trial %d have stopped: %s", self.trial_id, error)
                return
            lease = trial.get("lease_seconds") or 0


_claims: dict[tuple[str, str | None, int], Claim] = {}


def find_claim(url: str, session_uid: str | None, trial_id: int) -> Claim | None:
    return _claims.get((url, session_uid, trial_id))


def all_claims() -> list[Claim]:
    return list(_claims.values())


def hand_back_borrowed(claims: list[Claim]) -> None:
    """Return the trials that loops were left at. Those from `ask` may be running elsewhere."""
    for claim in claims:
        if claim.borrower or claim.abandoned:
            claim.hand_back("its loop ended before the result was told")


atexit.register(lambda: hand_back_borrowed(all_claims()))
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_claims.clear)
