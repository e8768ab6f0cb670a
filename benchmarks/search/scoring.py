"""Head-to-head figures. Each is taken over the cases that both methods ran."""

import math
from collections.abc import Iterable

import numpy as np

from benchmarks.search.problem import Vector
from benchmarks.search.results import Result, Results

SOLVED = 1e-6  # regrets below this count as equal
TIE = 0.01
RATIO_LIMIT = 100  # keeps one solved problem from deciding the mean


def regret_ratios(ours: Results, theirs: Results, our_count: int, their_count: int) -> Vector:
    """Our regret after `our_count` evaluations over theirs after `their_count`, case by case."""
    ratios = []
    for case in sorted(ours.keys() & theirs.keys()):
        our, their = ours[case].regrets.get(our_count), theirs[case].regrets.get(their_count)
        if our is not None and their is not None:
            # Two runs that found nothing feasible are tied.
            ratios.append(1.0 if our == their else max(our, SOLVED) / max(their, SOLVED))
    return np.array(ratios)


def wins(ratios: Vector) -> float:
    """The share of cases in which our regret is lower. Within 1% is a tie, worth half."""
    if not ratios.size:
        return math.nan
    return float(np.mean(np.select([ratios < 1 - TIE, ratios <= 1 + TIE], [1, 0.5])))


def mean_ratio(ratios: Vector) -> float:
    """The geometric mean of the ratios, each clipped to [0.01, 100]."""
    if not ratios.size:
        return math.nan
    return math.exp(np.log(ratios.clip(1 / RATIO_LIMIT, RATIO_LIMIT)).mean())


def cpu_ratio(ours: Results, theirs: Results) -> float:
    shared = ours.keys() & theirs.keys()
    our, their = (sum(side[case].cpu_seconds for case in shared) for side in (ours, theirs))
    return our / their if their else math.nan


def head_to_head(ours: Results, theirs: Results, early: int, late: int) -> dict[str, float]:
    figures: dict[str, float] = {"n": len(ours.keys() & theirs.keys())}
    for count in (early, late):
        ratios = regret_ratios(ours, theirs, count, count)
        figures |= {f"wins@{count}": wins(ratios), f"ratio@{count}": mean_ratio(ratios)}
    figures[f"{early}v{late}"] = wins(regret_ratios(ours, theirs, early, late))
    figures["cpu"] = cpu_ratio(ours, theirs)
    return figures


def best_of(methods: Iterable[Results]) -> Results:
    """The least regret of any method, for each case and checkpoint: a pick made in hindsight."""
    best: Results = {}
    for results in methods:
        for case, result in results.items():
            least = best.setdefault(case, Result({}, math.nan)).regrets
            for count, regret in result.regrets.items():
                least[count] = min(regret, least.get(count, math.inf))
    return best


def median_regret(results: Results, function: str, count: int) -> float:
    regrets = [
        result.regrets[count]
        for case, result in results.items()
        if case.function == function and count in result.regrets
    ]
    return float(np.median(regrets)) if regrets else math.nan
