"""What the model says about one metric. Its answers are kept until the results change."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from math import inf, prod

import numpy as np

from askwell.dashboard.readings.snapshot import Snapshot
from askwell.problem import losses
from askwell.problem.fields import Value, Values
from askwell.problem.parameters import Parameter
from askwell.problem.space import Space
from askwell.sessions import insight
from askwell.sessions.service import Service
from askwell.sessions.transaction import reading
from askwell.storage.records import Trial

MOST_SLICES = 24
SLICE_POINTS = 41
SURFACE_POINTS = 31


@dataclass(frozen=True)
class Sweep:
    """Predictions as one or two parameters vary, the last of them fastest."""

    parameters: list[Parameter]
    values: list[list[Value]]
    means: list[float | None]
    """None where a parameter constraint forbids the point."""
    stds: list[float]


@dataclass(frozen=True)
class ModelReading:
    metric: str
    importance: dict[str, float]
    """The largest share first."""
    accuracy: insight.Accuracy
    anchor: Trial
    """The trial whose settings the other parameters keep."""
    slices: list[Sweep]
    surface: Sweep | None


def recommended(service: Service, snapshot: Snapshot) -> Trial | None:
    """The trial to use. In a noisy session that is the model's choice, not the luckiest run."""
    best = next(iter(snapshot.front), None)
    if best is None or not snapshot.definition.noisy:
        return best
    choice = _best(service, snapshot.session.name, snapshot.results_version).recommended
    return next((t for t in snapshot.completed if choice and t.number == choice.id), best)


def read_model(service: Service, snapshot: Snapshot, metric: str, x: str, y: str) -> ModelReading:
    """`x` and `y` default to what matters most. Raises `ConflictError` while there is no model."""
    name, version = snapshot.session.name, snapshot.results_version
    shares, accuracy = _assessment(service, name, version, metric)
    axes = [parameter.name for parameter in Space.of(snapshot.definition).axes]
    ranked = sorted(axes, key=lambda axis: -shares.get(axis, 0))
    surfaces = [_pair(ranked, x, y)] if len(ranked) > 1 else []
    groups = (*((axis,) for axis in ranked[:MOST_SLICES]), *surfaces)
    anchor = _anchor(service, snapshot, metric)
    sweeps = _sweeps(service, name, version, metric, anchor.number, groups)
    return ModelReading(
        metric=metric,
        importance={axis: shares.get(axis, 0) for axis in ranked},
        accuracy=accuracy,
        anchor=anchor,
        slices=[sweep for sweep in sweeps if len(sweep.parameters) == 1],
        surface=sweeps[-1] if surfaces else None,
    )


def _pair(ranked: list[str], x: str, y: str) -> tuple[str, str]:
    across = x if x in ranked else next(axis for axis in ranked if axis != y)
    others = [axis for axis in ranked if axis != across]
    return across, y if y in others else others[0]


def _anchor(service: Service, snapshot: Snapshot, metric: str) -> Trial:
    first, *others = snapshot.definition.objectives
    if not others and (best := recommended(service, snapshot)):
        return best
    objective = next((other for other in others if other.name == metric), first)
    name, sign = objective.name, objective.sign
    candidates = snapshot.front or snapshot.completed
    return min(candidates, key=lambda t: sign * t.metrics[name] if name in t.metrics else inf)


# In these three, `version` serves only to end the life of a cached answer.


@lru_cache(maxsize=64)
def _best(service: Service, name: str, version: int) -> insight.Best:
    return insight.best(service, name)


@lru_cache(maxsize=32)
def _assessment(
    service: Service, name: str, version: int, metric: str
) -> tuple[dict[str, float], insight.Accuracy]:
    shares = insight.importance(service, name, metric).importance
    return shares, insight.accuracy(service, name, metric)


@lru_cache(maxsize=32)
def _sweeps(
    service: Service,
    name: str,
    version: int,
    metric: str,
    anchor: int,
    groups: tuple[tuple[str, ...], ...],
) -> list[Sweep]:
    """A sweep for each group of parameters, all from one fit."""
    with reading(service, name) as transaction:
        definition = transaction.definition
        base = _nearest_inside(Space.of(definition), transaction.trial(anchor).parameters)
    varied = [[definition.by_name[axis] for axis in group] for group in groups]
    grids = [[_spread(p, len(parameters)) for p in parameters] for parameters in varied]
    points = [
        base | dict(zip(group, values, strict=True))
        for group, grid in zip(groups, grids, strict=True)
        for values in product(*grid)
    ]
    answer = insight.predict(service, name, insight.Question(points=points, metric=metric))
    predictions, limits = iter(answer.predictions), definition.parameter_inequalities
    sweeps = []
    for parameters, grid in zip(varied, grids, strict=True):
        own = list(islice(predictions, prod(map(len, grid))))
        means = [None if losses.broken(limits, p.parameters, {}) else p.mean for p in own]
        sweeps.append(Sweep(parameters, grid, means, [p.std for p in own]))
    return sweeps


def _nearest_inside(space: Space, settings: Values) -> Values:
    point = np.nan_to_num(space.encode([settings]), nan=0.5)
    return space.decode(space.snap(point))[0]


def _spread(parameter: Parameter, dimensions: int) -> list[Value]:
    units = np.linspace(0, 1, SLICE_POINTS if dimensions == 1 else SURFACE_POINTS)
    return list(dict.fromkeys(parameter.scale.values(units)))
