"""The morning check of one session: small enough to keep, and true until the session changes."""

import time
from collections import Counter
from dataclasses import dataclass
from statistics import median

from askwell.analysis.snapshot import Snapshot, run_time
from askwell.analysis.trend import Outlook, trend_of
from askwell.sessions.service import Service
from askwell.sessions.views import SessionView
from askwell.storage.records import Trial, TrialState
from askwell.wording import DAY, HOUR

ENDINGS = TrialState.COMPLETED, TrialState.FAILED, TrialState.EXPIRED


@dataclass(frozen=True)
class Summary:
    session: SessionView
    best: Trial | None
    """None with several objectives."""
    front_size: int
    outlook: Outlook
    """The trend alone, which waits for no model."""
    running: list[Trial]
    """The oldest first."""
    run_times: dict[float, float]
    """The usual one, by a level's cost. Costs are guesses, so no level speaks for another."""
    last_activity: float | None
    """When a trial was last handed out or ended."""
    awaiting_retry: int
    endings: list[tuple[float, TrialState]]
    records: list[tuple[float, float]]
    """When each new best was told, and its value."""

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Summary":
        objective, *others = snapshot.definition.objectives
        run_times: dict[float, list[float]] = {}
        for trial in snapshot.completed:
            if (took := run_time(trial)) is not None:
                run_times.setdefault(trial.cost, []).append(took)
        records = [] if others else snapshot.record_breakers(objective, snapshot.results)
        handed_out = [trial for trial in snapshot.trials if trial.started_at is not None]
        ended = [(t.finished_at or 0, t.state) for t in handed_out if t.state in ENDINGS]
        return cls(
            session=snapshot.session,
            best=snapshot.best,
            front_size=len(snapshot.front),
            outlook=trend_of(snapshot),
            running=sorted(snapshot.having(TrialState.RUNNING), key=lambda t: t.started_at or 0),
            run_times={cost: median(times) for cost, times in run_times.items()},
            last_activity=max(
                (t.finished_at or t.started_at or 0 for t in handed_out), default=None
            ),
            awaiting_retry=sum(trial.awaits_retry for trial in snapshot.trials),
            endings=[ending for ending in ended if ending[0] > time.time() - DAY],
            records=[(t.finished_at or 0, t.metrics[objective.name]) for t in records],
        )

    def last_day(self, now: float) -> Counter[TrialState]:
        """How the trials of the last 24 hours ended."""
        return Counter(state for ended, state in self.endings if ended > now - DAY)

    def best_a_day_ago(self, now: float) -> float | None:
        return next((value for told, value in reversed(self.records) if told <= now - DAY), None)

    @property
    def usual_run_time(self) -> float | None:
        """At the real level."""
        return self.run_times.get(1)

    @property
    def time_left(self) -> float | None:
        """For the rest of the budget, with as many workers as are busy now."""
        if not self.running or not self.usual_run_time or self.session.paused:
            return None
        unspent = max(self.session.budget - self.session.cost_spent, 0)
        seconds = (unspent / len(self.running) + 0.5) * self.usual_run_time
        return round(seconds / HOUR) * HOUR if seconds > 2 * HOUR else seconds


_latest: dict[str, Summary] = {}


def summary_of(service: Service, session: SessionView) -> Summary:
    """Reads the trials only if the session has changed since its last summary."""
    summary = _latest.get(session.name)
    if summary is None or summary.session != session:
        summary = _latest[session.name] = Summary.of(Snapshot.take(service, session.name))
    return summary
