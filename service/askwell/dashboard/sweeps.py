"""What the model says about one metric. Its answers are kept until the results change."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, product
from math import inf, prod

import numpy as np

from askwell.analysis import predictions
from askwell.analysis.best import recommended
from askwell.analysis.snapshot import Snapshot
from askwell.problem import losses
from askwell.problem.fields import Value, Values
from askwell.problem.parameters import Parameter
from askwell.problem.space import Space
from askwell.sessions.service import Service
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
class ModelPanels:
    metric: str
    importance: dict[str, float]
    """The largest share first."""
    accuracy: predictions.Accuracy
    anchor: Trial
    """The trial whose settings the other parameters keep."""
    slices: list[Sweep]
    surface: Sweep | None


def model_panels(service: Service, snapshot: Snapshot, metric: str, x: str, y: str) -> ModelPanels:
    """`x` and `y` default to what matters most. Raises `ConflictError` while there is no model."""
    shares, accuracy = _assessment(service, snapshot, metric)
    axes = [parameter.name for parameter in Space.of(snapshot.definition).axes]
    ranked = sorted(axes, key=lambda axis: -shares.get(axis, 0))
    surfaces = [_pair(ranked, x, y)] if len(ranked) > 1 else []
    groups = (*((axis,) for axis in ranked[:MOST_SLICES]), *surfaces)
    anchor = _anchor(service, snapshot, metric)
    sweeps = _sweeps(service, snapshot, metric, anchor.number, groups)
    return ModelPanels(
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


@lru_cache(maxsize=32)
def _assessment(
    service: Service, snapshot: Snapshot, metric: str
) -> tuple[dict[str, float], predictions.Accuracy]:
    shares = predictions.importance(service, snapshot, metric).importance
    return shares, predictions.accuracy(service, snapshot, metric)


@lru_cache(maxsize=32)
def _sweeps(
    service: Service,
    snapshot: Snapshot,
    metric: str,
    anchor: int,
    groups: tuple[tuple[str, ...], ...],
) -> list[Sweep]:
    """A sweep for each group of parameters, all from one fit."""
    definition = snapshot.definition
    base = _nearest_inside(Space.of(definition), snapshot.trials[anchor - 1].parameters)
    varied = [[definition.by_name[axis] for axis in group] for group in groups]
    grids = [[_spread(p, len(parameters)) for p in parameters] for parameters in varied]
    points = [
        base | dict(zip(group, values, strict=True))
        for group, grid in zip(groups, grids, strict=True)
        for values in product(*grid)
    ]
    answer = predictions.predict(
        service, snapshot, predictions.Question(points=points, metric=metric)
    )
    remaining = iter(answer.predictions)
    sweeps = []
    for parameters, grid in zip(varied, grids, strict=True):
        own = list(islice(remaining, prod(map(len, grid))))
        means = [None if losses.why_not_allowed(definition, p.parameters) else p.mean for p in own]
        sweeps.append(Sweep(parameters, grid, means, [p.std for p in own]))
    return sweeps


def _nearest_inside(space: Space, settings: Values) -> Values:
    point = np.nan_to_num(space.encode([settings]), nan=0.5)
    return space.decode(space.snap(point))[0]


def _spread(parameter: Parameter, dimensions: int) -> list[Value]:
    units = np.linspace(0, 1, SLICE_POINTS if dimensions == 1 else SURFACE_POINTS)
    return list(dict.fromkeys(parameter.scale.values(units)))
