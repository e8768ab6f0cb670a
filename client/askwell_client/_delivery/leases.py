"""The trials that this process was handed and has not told: their heartbeats, and their return.

The list is one for the process, not one for each client. A notebook cell that is run again makes
a new client, and must not wait for the trial that its last run left behind.
"""

import atexit
import logging
import os
import threading
import weakref
from collections.abc import Callable

from .._errors import AskwellError, ServerError
from .._http.routes import trial_path
from .._http.session_api import SessionApi
from .._json import Json
from .._trial_record import TrialRecord

log = logging.getLogger(__package__)

# Three in a row may be lost before the lease runs out.
_BEATS_PER_LEASE = 4
# So that a lease which is shortened mid-run is noticed in time.
_LONGEST_INTERVAL_SECONDS = 30.0


class Lease:
    """One untold trial. Its lease is renewed for as long as the program keeps the `Trial`."""

    def __init__(self, api: SessionApi, trial: TrialRecord, tell: Callable[[Json], object]) -> None:
        self.api = api
        self._tell = tell
        self.trial_id = trial.id
        self.point = dict(trial.parameters)
        self.session_uid = api.uid
        self.loop_thread: int | None = None  # the thread whose `for` loop is at this trial
        self.abandoned = False  # that loop was left early
        self._trial = weakref.ref(trial)
        self._released = threading.Event()
        _leases[api.connection.url, api.uid, trial.id] = self
        if seconds := trial.raw.get("lease_seconds"):
            name = f"askwell heartbeat {trial.id}"
            threading.Thread(target=self._beat, args=[seconds], name=name, daemon=True).start()

    @property
    def dropped(self) -> bool:
        return self._trial() is None

    def release(self) -> None:
        self._released.set()
        _leases.pop((self.api.connection.url, self.session_uid, self.trial_id), None)

    def hand_back(self, reason: str) -> None:
        """Have the point offered again. This runs during clean-up, so it never raises."""
        try:
            self._tell({"failed": reason, "retry": True})
        except AskwellError as error:
            log.info("Trial %d was not handed back: %s", self.trial_id, error)
        self.release()

    def _beat(self, seconds: float) -> None:
        path = f"{trial_path(self.api.name, self.trial_id)}/heartbeat"
        while seconds:
            interval = min(seconds / _BEATS_PER_LEASE, _LONGEST_INTERVAL_SECONDS)
            if self._released.wait(interval) or self.dropped:
                return
            try:
                trial = self.api.connection.call(
                    "POST", path, patient=False, timeout=max(interval, 5)
                )
            except ServerError:
                continue
            except AskwellError as error:
                log.warning("The heartbeats of trial %d have stopped: %s", self.trial_id, error)
                return
            seconds = trial.get("lease_seconds") or 0


_leases: dict[tuple[str, str | None, int], Lease] = {}


def find_lease(url: str, session_uid: str | None, trial_id: int) -> Lease | None:
    return _leases.get((url, session_uid, trial_id))


def all_leases() -> list[Lease]:
    return list(_leases.values())


def leases_of(api: SessionApi) -> list[Lease]:
    """This process's untold trials of one session, through whichever client."""
    here = (api.connection.url, api.uid)
    return [one for one in all_leases() if (one.api.connection.url, one.session_uid) == here]


def hand_back_from_loops(leases: list[Lease]) -> None:
    """Return the trials that loops were left at. Those from `ask` may be running elsewhere."""
    for lease in leases:
        if lease.loop_thread or lease.abandoned:
            lease.hand_back("its loop ended before the result was told")


atexit.register(lambda: hand_back_from_loops(all_leases()))
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leases.clear)
