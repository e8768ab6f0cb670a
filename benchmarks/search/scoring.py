"""The yardstick: how many runs it takes until the result is good enough."""

import math
from collections.abc import Iterable

import numpy as np

from benchmarks.search.results import Result, Results

GOOD, FINISHED, POLISHED = 0.9, 0.99, 0.9999
"""Shares of the gap that are closed."""


def runs_needed(result: Result, closed: float) -> float:
    """A miss counts as one more than the budget.

    Where the regret was not looked at after every run, it is the middle of the runs in question.
    """
    before = 0
    for count, regret in result.regrets.items():
        if regret <= (1 - closed) * result.gap:
            return (before + 1 + count) / 2
        before = count
    return before + 1


def share_reached(results: Iterable[Result], closed: float) -> float:
    return float(np.mean([runs_needed(result, closed) <= result.budget for result in results]))


def mean_runs(results: Iterable[Result], closed: float) -> float:
    """The geometric mean."""
    return math.exp(np.mean([math.log(runs_needed(result, closed)) for result in results]))


def summary(results: Results) -> dict[str, float]:
    runs = list(results.values())
    return {
        "n": len(runs),
        "good": share_reached(runs, GOOD),
        "finished": share_reached(runs, FINISHED),
        "runs": mean_runs(runs, FINISHED),
        "near": sum(run.near for run in runs) / sum(run.budget for run in runs),
    }


def head_to_head(ours: Results, theirs: Results) -> dict[str, float]:
    """Over the cases that both methods ran. Two misses are a tie."""
    pairs = [(ours[case], theirs[case]) for case in ours.keys() & theirs.keys()]
    our, their = zip(*pairs, strict=True)
    figures: dict[str, float] = {"n": len(pairs)}
    for closed in (GOOD, FINISHED, POLISHED):
        figures[f"{100 * closed:g}%"] = mean_runs(our, closed) / mean_runs(their, closed)
    lead = np.array([runs_needed(b, FINISHED) - runs_needed(a, FINISHED) for a, b in pairs])
    # A recorded interval cannot tell apart counts that lie within it.
    blur = np.array([(min(a.regrets) + min(b.regrets)) / 2 - 1 for a, b in pairs])
    counts = {"fewer": lead > blur, "tied": abs(lead) <= blur, "more": lead < -blur}
    return figures | {name: int(cases.sum()) for name, cases in counts.items()}


def median_regret(results: Results, function: str, count: int, *, relative: bool) -> float:
    regrets = [
        result.regrets[count] / (result.gap if relative else 1)
        for case, result in results.items()
        if case.function == function and count in result.regrets
    ]
    return float(np.median(regrets)) if regrets else math.nan
