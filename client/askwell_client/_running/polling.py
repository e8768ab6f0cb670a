"""The asking half of every loop. It never sleeps: it says how long its caller should."""

import contextlib
import logging

from .._batch import Batch
from .._errors import AskwellError, SessionPaused, Unavailable
from .._trial import Trial, hand_back
from .asking import Asker, new_key
from .untold import UntoldTrials

log = logging.getLogger(__package__)

_FIRST_DELAY_SECONDS = 0.1
_LONGEST_DELAY_SECONDS = 10.0
# A wait that is over by the time the delay has grown to this is not worth a message.
_NOTICEABLE_DELAY_SECONDS = 3.0


class Poller:
    """Polls for trials through waits and outages. After an empty poll, sleep for `delay`."""

    def __init__(
        self,
        asker: Asker,
        *,
        wait_through_pauses: bool = False,
        wait_for_others: bool = True,
        key: str | None = None,
    ) -> None:
        self._asker = asker
        self._wait_through_pauses = wait_through_pauses
        self._wait_for_others = wait_for_others
        self._key = key or new_key()
        self._notice: str | None = None
        self.untold = UntoldTrials(asker.api)
        self.answer: Batch[Trial] | None = None
        self.finished = False
        self.delay = 0.0

    def poll(self, count: int = 1, *, busy: bool = False) -> list[Trial]:
        """Up to `count` trials. A `busy` caller has trials of its own running."""
        try:
            batch = self._ask(count)
        except Unavailable as error:
            self._back_off()
            self.delay = max(self.delay, error.retry_after)
            self._announce(f"Waiting for the server: {error}")
            return []
        self.answer = batch
        if batch.status == "ok":
            self.delay, self._notice = 0.0, None
            # A key repeated after a long outage may bring back trials that have expired since.
            return [trial for trial in batch if trial.state == "running"]
        self._back_off(batch.retry_after)
        if batch.status in ("done", "exhausted"):
            self.finished = not busy  # a running trial may yet be handed back
        elif batch.status == "paused":
            self._on_pause(batch.message or "the session is paused", busy)
        elif not busy:
            self._on_wait()
        return []

    def _ask(self, count: int) -> Batch[Trial]:
        """The key changes only once it has brought trials, so a lost answer never loses a trial."""
        try:
            batch = self._asker.ask(count, self._key, patient=False)
        except (KeyboardInterrupt, SystemExit):
            # The server may have handed out trials that would now run nowhere.
            with contextlib.suppress(AskwellError):
                for trial in self._asker.ask(count, self._key, patient=False, timeout=5):
                    hand_back(trial, "the worker was stopped while asking")
            raise
        if batch.trials:
            self._key = new_key()
        return batch

    def _on_pause(self, message: str, busy: bool) -> None:
        if not (self._wait_through_pauses or busy):
            raise SessionPaused(message)
        self._announce(f"No new trials for now: {message}")

    def _on_wait(self) -> None:
        if self.untold.hand_back_abandoned():
            self.delay = 0.0
        elif not self._wait_for_others:
            self.finished = True
        elif own := self.untold.still_running():
            # They may have gone to a cluster job, so they are neither waited for nor taken back.
            self.finished = True
            log.warning(
                "The loop ends with trials that this program asked for and has not told: %s. "
                "Tell them when their results are in, or as failed.",
                ", ".join(map(str, own)),
            )
        elif self.delay >= _NOTICEABLE_DELAY_SECONDS:
            self._announce(
                "Waiting for other workers, who hold the rest of the budget. If one has died, "
                f"hand its trial back: askwell tell {self._asker.api.name} TRIAL --retry"
            )

    def _back_off(self, longest: float | None = None) -> None:
        doubled = max(2 * self.delay, _FIRST_DELAY_SECONDS)
        self.delay = min(doubled, longest or _LONGEST_DELAY_SECONDS)

    def _announce(self, notice: str) -> None:
        if notice != self._notice:
            log.warning("%s", notice)
        self._notice = notice
