"""What needs a person's attention."""

from collections.abc import Iterator

from askwell.analysis.summary import Summary
from askwell.storage.records import Trial, TrialState
from askwell.wording import DAY, HOUR, MINUTE, counted, duration, shortened

OVERDUE_FACTOR = 3
SHORTEST_OVERDUE = 10 * MINUTE
SHORTEST_SILENCE = HOUR
FEWEST_FAILURES = 3


def warnings_of(summary: Summary, now: float) -> list[str]:
    return [text for check in (_pause, _failures, _silence) for text in check(summary, now)]


def is_overdue(summary: Summary, trial: Trial, now: float) -> bool:
    usual = summary.run_times.get(trial.cost, summary.usual_run_time)
    patience = DAY if usual is None else max(OVERDUE_FACTOR * usual, SHORTEST_OVERDUE)
    return now - (trial.started_at or now) > patience


def _pause(summary: Summary, now: float) -> Iterator[str]:
    if summary.session.status == "paused":
        yield f"Paused: {shortened(summary.session.pause_reason or '', 300)}"


def _failures(summary: Summary, now: float) -> Iterator[str]:
    ended = summary.last_day(now)
    failed, expired = ended[TrialState.FAILED], ended[TrialState.EXPIRED]
    if failed >= max(FEWEST_FAILURES, ended.total() / 3):
        yield f"{failed} of {ended.total()} trials failed in the last 24 hours."
    if expired:
        yield f"{counted(expired, 'trial')} expired in the last 24 hours, without a result."
    elif summary.awaiting_retry and summary.session.status != "done":
        yield f"{counted(summary.awaiting_retry, 'expired trial')} will be offered again."


def _silence(summary: Summary, now: float) -> Iterator[str]:
    if overdue := [trial for trial in summary.running if is_overdue(summary, trial, now)]:
        oldest = overdue[0]
        usual = summary.run_times.get(oldest.cost)
        norm = "" if usual is None else f", and such a run usually takes {duration(usual)}"
        others = f" {len(overdue)} trials are overdue in all." if overdue[1:] else ""
        age = duration(now - (oldest.started_at or now))
        yield f"No result from trial {oldest.number} for {age}{norm}. Is its job alive?{others}"
    if summary.session.status == "active" and not summary.running and summary.last_activity:
        silence = now - summary.last_activity
        if silence > SHORTEST_SILENCE:
            yield f"Silent for {duration(silence)}: budget is left, but no worker is asking."
