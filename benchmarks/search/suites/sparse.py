"""Ten to twenty parameters, of which three or four matter."""

from dataclasses import replace

import numpy as np

from benchmarks.search.problem import Metrics, Point, Problem, box, coordinates
from benchmarks.search.suites import basins, engineering
from benchmarks.search.suites.suite import Case, Suite

MINOR_SHARE = 0.002
"""Of the gap: what all the other parameters are worth together, at the most."""

CORES = {
    "shaft": (engineering.build, 4),
    "tolerance": (engineering.build, 3),
    "matern": (basins.build, 3),
    "cooling": (engineering.build, 3),
    "machining": (engineering.build, 4),
    "waves": (basins.build, 3),
}


def build(case: Case) -> Problem:
    build_core, size = CORES[case.function]
    core = build_core(Case(case.function, size, 100 * case.dim + case.instance))
    rng = np.random.default_rng([case.dim, case.instance, size])
    important, minor = np.split(rng.permutation(case.dim), [size])
    best, weight = rng.random(len(minor)), MINOR_SHARE * core.gap

    def simulate(point: Point) -> Metrics:
        x = coordinates(point)
        value = core.simulate(core.from_unit(x[important]))["value"]
        return {"value": value + weight * float(np.mean((x[minor] - best) ** 2))}

    return replace(core, parameters=box(case.dim, 0, 1), simulate=simulate)


SUITE = Suite(
    build,
    dict.fromkeys(CORES, (10, 20)),
    instances=range(11, 14),
    held_out=("cooling", "machining", "waves"),
)
