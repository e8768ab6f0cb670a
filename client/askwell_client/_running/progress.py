"""How far a session is, its best result and the time left: a bar, and a line for each trial."""

import contextlib
import math
import statistics
import sys
import time

from tqdm import tqdm

from .._errors import AskwellError
from .._http.session_api import SessionApi
from .._session_info import SessionInfo
from .._text import assignments, counted, duration, printable
from .._trial import Trial
from .._trial_record import TrialRecord

_BAR = "{desc} {n}/{total} |{bar:20}| {elapsed}{postfix}"
# Quick functions should not spend their time on asking how far they are.
_REFRESH_SECONDS = 1.0


class Progress:
    """Counts the whole session, other workers' trials included.

    `every_trial` reports each result on a line; otherwise only failures get one.
    """

    def __init__(
        self, api: SessionApi, parallel: int, *, bar: bool, every_trial: bool = False
    ) -> None:
        self._api = api
        self._parallel = parallel
        self._every_trial = every_trial
        self._durations: list[float] = []
        self._refreshed = -math.inf
        self._bar = None
        if bar:
            name = printable(api.name)
            self._bar = tqdm(desc=name, total=1, bar_format=_BAR, dynamic_ncols=True, delay=1e-9)
            self.refresh()

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        if self._bar is not None:
            if kind is None:
                self._refreshed = -math.inf
                self.refresh()
            self._bar.close()

    def finished(self, trial: Trial, record: TrialRecord | None, seconds: float) -> None:
        """`record` is None if the result waits in the outbox."""
        if record and record.state == "completed":
            self._durations.append(seconds)
        if record is None:
            self._write(f"trial {trial.id} finished; its result waits for the server")
        elif record.state != "completed":
            verdict = "is handed back" if record.state == "expired" else record.state
            self._write(f"trial {trial.id} {verdict}: {printable(record.reason or '')}")
        elif self._every_trial:
            self._write(f"{record} ({duration(seconds)})")

    def handed_back(self, trials: list[Trial]) -> None:
        if trials:
            ids = ", ".join(str(trial.id) for trial in trials)
            self._write(f"Handed back {counted(len(trials), 'trial')}, at no cost in budget: {ids}")

    def refresh(self) -> None:
        """Fetch the session's state. Progress is a courtesy: it never stops the work."""
        recent = time.monotonic() - self._refreshed < _REFRESH_SECONDS
        if not self._every_trial and (self._bar is None or recent):
            return
        self._refreshed = time.monotonic()
        with contextlib.suppress(AskwellError):
            info = self._api.refresh(patient=False, timeout=5)
            finished = max(info.spent - info.counts["running"], 0)
            outlook = ", ".join(filter(None, [self._best(info), self._time_left(info, finished)]))
            if self._bar is None:
                self._write(f"  {finished}/{info.budget} finished, {outlook}")
            else:
                self._bar.total = max(info.budget, finished)
                self._bar.set_postfix_str(outlook, refresh=False)
                self._bar.update(finished - self._bar.n)

    def tick(self) -> None:
        if self._bar is not None and sys.stderr.isatty():
            self._bar.refresh()

    def _best(self, info: SessionInfo) -> str:
        answer = self._api.get("/best", patient=False, timeout=5)
        if len(info.objectives) > 1:
            return f"{counted(len(answer['pareto']), 'trial')} on the Pareto front"
        if not answer["best"]:
            return "no feasible result yet" if info.counts["completed"] else "no result yet"
        name = info.objectives[0]["name"]
        return f"best {assignments({name: answer['best']['metrics'][name]}, info.units)}"

    def _time_left(self, info: SessionInfo, finished: int) -> str | None:
        has_levels = any(parameter.get("levels") for parameter in info.parameters)
        if not self._durations or finished >= info.budget or has_levels:
            return None
        # Our own slot is empty at this moment, hence one more than are running.
        workers = max(self._parallel, info.counts["running"] + 1)
        rounds = math.ceil((info.budget - finished) / workers)
        return f"about {duration(rounds * statistics.fmean(self._durations))} left"

    def _write(self, line: str) -> None:
        if self._bar is not None or self._every_trial:
            with contextlib.suppress(OSError):  # the terminal may be gone
                tqdm.write(line, file=sys.stderr)
