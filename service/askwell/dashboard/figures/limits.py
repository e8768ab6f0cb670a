"""Where limits are broken, and the colour that shows each of them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from askwell.analysis.margins import inequalities_of
from askwell.problem.constraints import Inequality
from askwell.problem.definition import Definition
from askwell.problem.scales import Floats

PROBES = 257
REFINEMENTS = 5
COLOURS = (194, 65, 45), (126, 76, 170), (196, 122, 18), (204, 90, 150), (110, 90, 60)


def colour_of(definition: Definition, text: str, opacity: float = 1) -> str:
    """The same in every plot."""
    place = [*definition.outcome_constraints, *definition.parameter_constraints].index(text)
    red, green, blue = COLOURS[place % len(COLOURS)]
    return f"rgba({red}, {green}, {blue}, {opacity})"


def own_limits(definition: Definition, metric: str) -> list[Inequality]:
    """Those that name nothing but this metric."""
    return [limit for limit in inequalities_of(definition) if limit.names == {metric}]


def forbidden(own: Sequence[Inequality], low: float, high: float) -> list[tuple[float, float]]:
    """The stretches between `low` and `high` that break any of a metric's `own_limits`."""

    def breaks(values: Floats) -> Floats:
        met = [limit.excess(dict.fromkeys(limit.names, values)) <= 0 for limit in own]
        return np.asarray(~np.all(met, axis=0))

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
