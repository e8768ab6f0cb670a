"""Where on a metric's own axis the limits are broken."""

from itertools import pairwise

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.scales import Floats

PROBES = 257
REFINEMENTS = 5


def forbidden(
    definition: Definition, metric: str, low: float, high: float
) -> list[tuple[float, float]]:
    """The stretches between `low` and `high` that break a limit on this metric alone."""
    everything = definition.parameter_inequalities + definition.outcome_inequalities
    own = [limit for limit in everything if limit.names == {metric}]

    def breaks(values: Floats) -> Floats:
        return np.asarray(np.any([~(limit.excess({metric: values}) <= 0) for limit in own], axis=0))

    def edge(below: float, above: float) -> float:
        for _ in range(REFINEMENTS):
            probes = np.linspace(below, above, PROBES)
            index = np.diff(breaks(probes)).argmax()
            below, above = probes[index], probes[index + 1]
        return 0.0 if below <= 0 <= above else float(below)

    if not own or not low < high:
        return []
    values = (np.geomspace if low > 0 else np.linspace)(low, high, PROBES)
    broken = breaks(values)
    edges = [edge(values[index], values[index + 1]) for index in np.flatnonzero(np.diff(broken))]
    return list(pairwise([low, *edges, high]))[0 if broken[0] else 1 :: 2]
