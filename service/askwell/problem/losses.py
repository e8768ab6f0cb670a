"""What "feasible" and "best" mean, for the API, the dashboard and the optimisers alike."""

from collections.abc import Mapping, Sequence
from math import nan
from typing import Protocol, TypeVar

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.expressions import Inequality
from askwell.problem.fields import Values
from askwell.problem.scales import Floats

Metrics = Mapping[str, float]


class Evaluation(Protocol):
    @property
    def parameters(self) -> Values: ...
    @property
    def metrics(self) -> Metrics: ...


E = TypeVar("E", bound=Evaluation)


def losses(definition: Definition, metrics: Metrics) -> list[float]:
    """The objectives as values to minimise. NaN for one that was added after this result."""
    return [o.sign * metrics.get(o.name, nan) for o in definition.objectives]


def excess(inequality: Inequality, parameters: Values, metrics: Metrics) -> float:
    """At most 0 if it holds, and NaN if that cannot be told."""
    known = (parameters.get(name, metrics.get(name, nan)) for name in inequality.names)
    numbers = [nan if isinstance(value, str) else float(value) for value in known]
    return float(inequality.excess(dict(zip(inequality.names, numbers, strict=True))))


def broken(inequalities: Sequence[Inequality], parameters: Values, metrics: Metrics) -> list[str]:
    texts = []
    for inequality in inequalities:
        if missing := sorted(inequality.names - parameters.keys() - metrics.keys()):
            texts.append(f"{inequality.text} (no value for {', '.join(missing)})")
        elif not excess(inequality, parameters, metrics) <= 0:
            texts.append(inequality.text)
    return list(dict.fromkeys(texts))


def violations(definition: Definition, result: Evaluation) -> list[str]:
    inequalities = definition.parameter_inequalities + definition.outcome_inequalities
    return broken(inequalities, result.parameters, result.metrics)


def outside_bounds(definition: Definition, parameters: Values) -> list[str]:
    return [
        p.name
        for p in definition.parameters
        if p.name not in parameters or not p.scale.contains(parameters[p.name])
    ]


def contenders(definition: Definition, results: Sequence[E]) -> list[E]:
    """The feasible results. Those outside today's bounds count only while none is inside."""
    feasible = [
        result
        for result in results
        if all(objective.name in result.metrics for objective in definition.objectives)
        and not violations(definition, result)
    ]
    return [r for r in feasible if not outside_bounds(definition, r.parameters)] or feasible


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
