"""From results to losses: direction, limits, bounds, penalties, and what "best" means.

The search, the API and the pages all judge by this file. Results come with their worked-out
metrics (see `outcomes`).
"""

from collections.abc import Sequence
from itertools import compress
from math import nan
from typing import TypeVar

import numpy as np

from askwell.optimizers.penalties import penalties
from askwell.problem.constraints import Inequality
from askwell.problem.definition import Definition
from askwell.problem.fidelity import is_real
from askwell.problem.fields import Values, shown
from askwell.problem.outcomes import Evaluation, Metrics, known_beforehand
from askwell.problem.presence import absent_names
from askwell.problem.presence import excess as excess
from askwell.problem.scales import Floats
from askwell.problem.space import Space, differs

E = TypeVar("E", bound=Evaluation)


def losses(definition: Definition, metrics: Metrics) -> list[float]:
    """The objectives as values to minimise. NaN for one that this result lacks."""
    return [o.sign * metrics.get(o.name, nan) for o in definition.objectives]


def bad_side(definition: Definition, metric: str) -> int:
    """Where a penalty would lie: 1 if above the real values, -1 if below, 0 if that is unknown."""
    return next((o.sign for o in definition.objectives if o.name == metric), 0)


def penalised(definition: Definition, results: Sequence[E], metric: str) -> list[E]:
    """Those whose value of this metric, such as 1e30, only stands in for a failure."""
    having = [result for result in results if metric in result.metrics]
    points = np.nan_to_num(Space.of(definition).encode([result.parameters for result in having]))
    values, side = np.array([r.metrics[metric] for r in having]), bad_side(definition, metric)
    found = [penalties(points, sign * values) for sign in ((side,) if side else (1, -1))]
    return list(compress(having, np.any(found, axis=0)))


def broken(inequalities: Sequence[Inequality], parameters: Values, metrics: Metrics) -> list[str]:
    texts = []
    for inequality in inequalities:
        if not excess(inequality, parameters, metrics) <= 0:
            missing = sorted(inequality.names - parameters.keys() - metrics.keys())
            texts.append(
                inequality.text + (f" (no value for {', '.join(missing)})" if missing else "")
            )
    return list(dict.fromkeys(texts))


def violations(definition: Definition, result: Evaluation) -> list[str]:
    inequalities = definition.parameter_inequalities + definition.outcome_inequalities
    return broken(inequalities, result.parameters, result.metrics)


def outside_bounds(definition: Definition, parameters: Values) -> list[str]:
    """The names of the parameters that are, those that an edit has removed included."""
    absent = absent_names(definition, parameters)
    return [
        p.name
        for p in definition.parameters
        if p.name not in absent
        and (p.name not in parameters or not p.scale.contains(parameters[p.name]))
    ] + [p.name for p in definition.removed if differs(p, parameters)]


def why_not_allowed(definition: Definition, values: Values) -> str | None:
    """Why a point could not be handed out today, if it could not."""
    for name in outside_bounds(definition, values):
        return f"{name} = {shown(values.get(name))} is outside the session's bounds or choices"
    inequalities = definition.parameter_inequalities
    for text in broken(inequalities, values, known_beforehand(definition, values)):
        return f"the point breaks the constraint {text}"
    return None


def contenders(definition: Definition, results: Sequence[E]) -> list[E]:
    """Feasible real-level results. Those outside today's bounds count only while none is inside."""
    feasible = [
        result
        for result in results
        if is_real(definition, result.parameters)
        and all(objective.name in result.metrics for objective in definition.objectives)
        and not violations(definition, result)
    ]
    inside = [result for result in feasible if not outside_bounds(definition, result.parameters)]
    # A value of a removed parameter is shown nowhere, so such a result would pass for one inside.
    return inside or [
        result
        for result in feasible
        if not any(differs(removed, result.parameters) for removed in definition.removed)
    ]


def pareto(definition: Definition, results: Sequence[E]) -> list[E]:
    """The contenders that no other beats, by first objective. Of one objective: the best alone."""
    candidates = contenders(definition, results)
    if not candidates:
        return []
    table: Floats = np.array([losses(definition, result.metrics) for result in candidates])
    if table.shape[1] == 1:
        return [candidates[int(table.argmin())]]
    import moocore  # only sessions with trade-offs pay for loading it

    front = np.flatnonzero(moocore.is_nondominated(table, keep_weakly=True))
    return [candidates[row] for row in front[np.argsort(table[front, 0], kind="stable")]]
