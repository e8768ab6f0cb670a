"""Trials that a `for` loop has left untold, so that a later wait is not a wait for oneself."""

import contextlib
import threading
from collections.abc import Iterator

from .._delivery.leases import hand_back_from_loops, leases_of
from .._errors import Unavailable
from .._http.session_api import SessionApi
from .._trial import Trial, lease_of


class UntoldTrials:
    def __init__(self, api: SessionApi) -> None:
        self._api = api
        self._skipped: set[int] = set()

    @contextlib.contextmanager
    def watching(self, trial: Trial) -> Iterator[Trial]:
        """Surrounds one pass through the body of a `for` loop."""
        if lease := lease_of(trial):
            lease.loop_thread = threading.get_ident()
        try:
            yield trial
        except BaseException:
            abandon(trial)
            raise
        if lease := lease_of(trial):
            lease.loop_thread = None
            self._skipped.add(trial.id)

    def hand_back_abandoned(self) -> bool:
        """Whether there were any."""
        # A traceback can keep a loop alive that was left, but this thread is evidently not in it.
        here = threading.get_ident()
        left = [one for one in leases_of(self._api) if one.abandoned or one.loop_thread == here]
        hand_back_from_loops(left)
        return bool(left)

    def still_running(self) -> list[int]:
        """Those that the program skipped or dropped, and that nobody else has told."""
        leases = leases_of(self._api)
        own = {one.trial_id for one in leases if one.dropped or one.trial_id in self._skipped}
        if not own:
            return []
        with contextlib.suppress(Unavailable):
            running = self._api.pages("trials", state="running")
            return [trial["id"] for trial in running if trial["id"] in own]
        return []


def abandon(trial: Trial) -> None:
    """Mark a trial for handing back. Not at once: an `except` block may yet tell it."""
    if lease := lease_of(trial):
        lease.abandoned = True
