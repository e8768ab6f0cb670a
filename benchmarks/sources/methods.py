"""The ways of using another problem. Each gives the cost at which the real one was finished."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from askwell.optimizers import registry
from askwell.optimizers.domain import Box, Floats
from askwell.optimizers.protocol import NO_TICKET, Optimizer, Results, Source, Suggestions, Task
from benchmarks.calibration.methods import results_of
from benchmarks.sources.curves import CurvePair
from benchmarks.sources.pairs import Pair

AnyPair = Pair | CurvePair

BUDGET, SOURCE_RUNS, CURVE_SOURCE_RUNS = 100, 50, 25
MISS = BUDGET + 1.0
COSTS = (1 / 16, 1.0)


@cache
def source(pair: AnyPair, kind: str) -> Source:
    """What an earlier session of `auto` left behind."""
    runs = CURVE_SOURCE_RUNS if pair.outputs else SOURCE_RUNS
    search, landscape = auto(pair, runs), pair.other(kind)
    points = np.empty((0, pair.dimension))
    for _ in range(runs):
        asked = search.ask(1, points[:0])
        search.tell(answer(asked, landscape(asked.points)))
        points = np.concatenate([points, asked.points])
    told = answer(_unasked(points), landscape(points))
    return Source(points, points[:, :0], told.objectives, told.constraints, told.residuals)


def alone(pair: AnyPair, kind: str) -> float:
    return _runs(pair, auto(pair))


def learn_from(pair: AnyPair, kind: str) -> float:
    return _runs(pair, auto(pair, sources=[source(pair, kind)]))


def queue_best(pair: AnyPair, kind: str) -> float:
    earlier, search = source(pair, kind), auto(pair)
    best = earlier.points[[np.nanargmin(earlier.objectives)]]
    if pair.is_finished(values := pair.real(best)):
        return 1
    search.tell(answer(_unasked(best), values))
    return _runs(pair, search, spent=1)


def import_all(pair: AnyPair, kind: str) -> float:
    """Only new runs count as results, which flatters it: a session might report the old best."""
    points = source(pair, kind).points
    search = auto(pair, BUDGET + len(points))
    search.tell(answer(_unasked(points), pair.other(kind)(points)))
    return _runs(pair, search)


def fidelity(pair: AnyPair, kind: str) -> float:
    search, landscapes = auto(pair, costs=COSTS), (pair.other(kind), pair.real)
    nothing, spent = np.empty((0, pair.dimension)), 0.0
    while BUDGET - spent >= 1:
        asked = search.ask_at_levels(1, nothing, np.empty(0, dtype=np.int64), BUDGET - spent)
        assert asked.levels is not None
        level = int(asked.levels[0])
        values, spent = landscapes[level](asked.points), spent + COSTS[level]
        if level and pair.is_finished(values):
            return spent
        search.tell(answer(asked, values))
    return MISS


def auto(
    pair: AnyPair, budget: int = BUDGET, sources: Sequence[Source] = (), costs: Sequence[float] = ()
) -> Optimizer:
    measured = pair.case.measured if isinstance(pair, CurvePair) else None
    domain = Box.unit(pair.dimension)
    task = Task(
        domain, budget, outputs=pair.outputs, measured=measured, sources=sources, costs=costs
    )
    return registry.create("auto", task, {}, pair.instance)


def answer(asked: Suggestions, values: Floats) -> Results:
    if values.ndim == 1:
        return replace(Results.of(asked, values), levels=asked.levels)
    return replace(results_of(asked.tickets, asked.points, values), levels=asked.levels)


def _runs(pair: AnyPair, search: Optimizer, spent: int = 0) -> float:
    for run in range(spent + 1, BUDGET + 1):
        asked = search.ask(1, np.empty((0, pair.dimension)))
        if pair.is_finished(values := pair.real(asked.points)):
            return run
        search.tell(answer(asked, values))
    return MISS


def _unasked(points: Floats) -> Suggestions:
    return Suggestions(points, np.full(len(points), NO_TICKET), [])


METHODS: dict[str, Callable[[AnyPair, str], float]] = {
    "alone": alone,
    "learn_from": learn_from,
    "queue": queue_best,
    "import": import_all,
    "fidelity": fidelity,
}
