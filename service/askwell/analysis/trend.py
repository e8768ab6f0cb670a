"""Whether a search has been improving. It needs no model.

The last quarter of the results is compared with what was known before it. That describes the
recent past: what the search has yet to find is for `outlook` to say.
"""

from dataclasses import dataclass
from statistics import median

import numpy as np

from askwell.analysis.snapshot import Snapshot
from askwell.problem import losses
from askwell.problem.fidelity import is_real
from askwell.storage.records import Trial
from askwell.wording import counted, quantity

FEWEST_RESULTS = 12
SHORTEST_WINDOW = 6
NOTABLE_SHARE = 0.02
"""Of all progress so far, or of the best value itself."""

MORE_HELPS = "More runs would probably help."


@dataclass(frozen=True)
class Outlook:
    verdict: str
    evidence: str
    advice: str = ""
    improving: bool = False
    remaining_gain: float | None = None
    """In the objective's unit: a further gain that is unlikely to be exceeded, if that is known."""


def trend_of(snapshot: Snapshot) -> Outlook:
    searched = [
        trial
        for trial in snapshot.results
        if trial.charged and is_real(snapshot.definition, trial.parameters)
    ]
    needed = max(FEWEST_RESULTS, 2 * len(snapshot.definition.parameters))
    if len(searched) < needed:
        kind = "real-level results" if snapshot.definition.fidelity else "results"
        evidence = f"A trend needs {needed} {kind} of this search, and it has {len(searched)}."
        return Outlook("Too early to tell", evidence)
    if not snapshot.front:
        evidence = f"None of {counted(len(snapshot.results), 'result')} is feasible."
        return Outlook("Nothing feasible yet", evidence, "Check the constraints and the bounds.")
    if all(trial.origin == "initial" for trial in searched):
        return Outlook("Too early to tell", "The algorithm is still spreading its first points.")

    recent = searched[-max(SHORTEST_WINDOW, len(searched) // 4) :]
    window = f"last {len(recent)} results"
    numbers = {trial.number for trial in recent}
    now = [trial for trial in snapshot.results if snapshot.contends(trial)]
    before = [trial for trial in now if trial.number not in numbers]
    if not before:
        evidence = f"The first feasible result is among the {window}."
        return Outlook("Still improving", evidence, MORE_HELPS, improving=True)
    judge = _judge_best if len(snapshot.definition.objectives) == 1 else _judge_front
    return judge(snapshot, before, now, window)


def _judge_best(snapshot: Snapshot, before: list[Trial], now: list[Trial], window: str) -> Outlook:
    (objective,) = snapshot.definition.objectives
    earlier, latest = (
        [objective.sign * trial.metrics[objective.name] for trial in trials]
        for trials in (before, now)
    )
    gain = min(earlier) - min(latest)
    if not gain:
        return Outlook("No recent gain", f"None of the {window} beat the best.")
    amount = quantity(gain, snapshot.units.get(objective.name), digits=3)
    evidence = f"The {window} improved the best by {amount}."
    if snapshot.definition.noisy and not gain > 2 * _noise(snapshot):
        advice = "Repeated runs of the best settings would tell."
        return Outlook("Hard to tell", f"{evidence} That may be noise.", advice)
    # From a typical early result, so that one huge penalty does not dwarf every later gain.
    progress = median(earlier[:FEWEST_RESULTS]) - min(latest)
    return _by_size(gain >= NOTABLE_SHARE * min(progress, abs(min(earlier))), evidence)


def _judge_front(snapshot: Snapshot, before: list[Trial], now: list[Trial], window: str) -> Outlook:
    import moocore  # only sessions with trade-offs pay for loading it

    earlier, latest, front = (
        np.array([losses.losses(snapshot.definition, trial.metrics) for trial in trials])
        for trials in (before, now, snapshot.front)
    )
    ideal, span = front.min(axis=0), np.ptp(front, axis=0)
    span = np.where(span > 0, span, np.ptp(latest, axis=0))
    old, new = (
        moocore.hypervolume((table - ideal) / np.where(span > 0, span, 1), ref=[1.1] * len(span))
        for table in (earlier, latest)
    )
    if not new > old * (1 + 1e-9):
        return Outlook("No recent gain", f"None of the {window} moved the front.")
    share = 1 - old / new
    evidence = f"The {window} added {share:.1%} of the front's hypervolume."
    return _by_size(share >= NOTABLE_SHARE, evidence)


def _by_size(notable: bool, evidence: str) -> Outlook:
    if notable:
        return Outlook("Still improving", evidence, MORE_HELPS, improving=True)
    return Outlook("Slowing down", evidence)


def _noise(snapshot: Snapshot) -> float:
    """The standard error of one result, as told or else from repeats. NaN if it is unknown."""
    name = snapshot.definition.objectives[0].name
    if told := [t.std_errors[name] for t in snapshot.completed if name in t.std_errors]:
        return median(told)
    by_point: dict[str, list[float]] = {}
    for trial in filter(snapshot.contends, snapshot.completed):
        by_point.setdefault(trial.point_key, []).append(trial.metrics[name])
    scatter = [float(np.std(values, ddof=1)) for values in by_point.values() if len(values) > 1]
    return median(scatter) if scatter else float("nan")
