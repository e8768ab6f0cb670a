"""What the model says about one metric. Its answers are kept until the results change."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import inf, isfinite
from typing import Any

import numpy as np

from askwell.analysis import predictions
from askwell.analysis.best import recommended
from askwell.analysis.caching import cached_by_results
from askwell.analysis.estimates import Estimate, read_designs
from askwell.analysis.margins import inequalities_of
from askwell.analysis.precedences import Precedence, precedences
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.what_if import Design, WhatIf, what_if
from askwell.errors import InvalidError
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Value, Values
from askwell.problem.outcomes import known_beforehand
from askwell.problem.parameters import Parameter
from askwell.problem.space import Space
from askwell.sessions.service import Service
from askwell.storage.records import Trial

MOST_SLICES = 24
SLICE_POINTS = 41
SURFACE_POINTS = 31

Group = tuple[str, ...]


@dataclass(frozen=True)
class Sweep:
    """Predictions as one or two parameters vary, the last of them fastest."""

    parameters: list[Parameter]
    values: list[list[Value]]
    anchor: Trial
    """The trial whose settings the other parameters keep."""
    estimates: list[Estimate | None]
    """None where there is no such point."""
    extrapolated: list[bool]
    """For the metric, or for one that a limit needs."""
    excess: dict[str, list[float | None]]
    """Of each limit that is expected to break somewhere: above 0 where it does."""


@dataclass(frozen=True)
class ModelPanels:
    metric: str
    importance: predictions.Importance
    ranked: list[str]
    """The parameters that vary, the most important first."""
    accuracy: predictions.Accuracy
    precedences: list[Precedence]
    anchor: Trial
    slices: list[Sweep]
    surface: Sweep | None
    unmodelled: dict[str, str]
    """Why, by metric. The limits on those are not drawn."""


def sweepable(definition: Definition) -> list[Parameter]:
    """An order has no axis to lie along."""
    return [parameter for parameter in Space.of(definition).varied if parameter.items is None]


def model_panels(service: Service, snapshot: Snapshot, metric: str, x: str, y: str) -> ModelPanels:
    """`x` and `y` default to what matters most. Raises `ConflictError` while there is no model."""
    importance, accuracy, orders = _assessment(service, snapshot, metric)
    definition = snapshot.definition
    varied = [parameter.name for parameter in Space.of(definition).varied]
    ranked = sorted(varied, key=lambda name: -importance.importance.get(name, 0))
    axes = [name for name in ranked if definition.by_name[name] in sweepable(definition)]
    groups: list[Group] = [(axis,) for axis in axes[:MOST_SLICES]]
    groups += [_pair(axes, x, y)] if len(axes) > 1 else []
    anchors = _leading_trials(service, snapshot, accuracy.metric)
    # A parameter that the best design lacks is shown around the best one that has it.
    found = {g: next((t for t in anchors if t.parameters.keys() >= set(g)), None) for g in groups}
    plan = tuple((group, anchor.number) for group, anchor in found.items() if anchor)
    sweeps, unmodelled = _sweeps(service, snapshot, accuracy.metric, plan) if plan else ([], {})
    return ModelPanels(
        metric=accuracy.metric,
        importance=importance,
        ranked=ranked,
        accuracy=accuracy,
        precedences=orders,
        anchor=anchors[0],
        slices=[sweep for sweep in sweeps if len(sweep.parameters) == 1],
        surface=next((sweep for sweep in sweeps if len(sweep.parameters) == 2), None),
        unmodelled=unmodelled,
    )


def _pair(ranked: list[str], x: str, y: str) -> tuple[str, str]:
    across = x if x in ranked else next(axis for axis in ranked if axis != y)
    others = [axis for axis in ranked if axis != across]
    return across, y if y in others else others[0]


def _leading_trials(service: Service, snapshot: Snapshot, metric: str) -> list[Trial]:
    """The results at the real level, from the one that a person would choose to the worst."""
    first, *others = snapshot.definition.objectives
    objective = next((other for other in others if other.name == metric), first)
    choice = recommended(service, snapshot)

    def rank(trial: Trial) -> tuple[bool, bool, bool, float]:
        loss = objective.sign * trial.metrics.get(objective.name, objective.sign * inf)
        is_choice = choice is not None and trial.number == choice.number
        return not is_choice, not snapshot.leads(trial), not snapshot.contends(trial), loss

    return sorted((t for t in snapshot.results if not snapshot.cheap_level(t)), key=rank)


@cached_by_results
def _assessment(
    service: Service, snapshot: Snapshot, metric: str
) -> tuple[predictions.Importance, predictions.Accuracy, list[Precedence]]:
    importance = predictions.importance(service, snapshot, metric)
    has_order = any(parameter.items for parameter in snapshot.definition.parameters)
    orders = precedences(service, snapshot, metric).precedences if has_order else []
    return importance, predictions.accuracy(service, snapshot, metric), orders


@cached_by_results
def _sweeps(
    service: Service, snapshot: Snapshot, metric: str, plan: tuple[tuple[Group, int], ...]
) -> tuple[list[Sweep], dict[str, str]]:
    """A sweep for each group of parameters around its trial, all from one question."""
    definition, trials = snapshot.definition, {trial.number: trial for trial in snapshot.results}
    grids = [[_spread(definition.by_name[name], len(g)) for name in g] for g, _ in plan]
    points = [
        _points(definition, trials[number].parameters, group, grid)
        for (group, number), grid in zip(plan, grids, strict=True)
    ]
    valid: list[Any] = [point for own in points for point in own if point is not None]
    answer = what_if(service, snapshot, WhatIf.model_construct(points=valid, metrics=[metric]))
    remaining, sweeps = iter(answer.designs), []
    for (group, number), grid, own in zip(plan, grids, points, strict=True):
        designs = [None if point is None else next(remaining) for point in own]
        sweeps.append(
            Sweep(
                parameters=[definition.by_name[name] for name in group],
                values=grid,
                anchor=trials[number],
                estimates=[design.metrics.get(metric) if design else None for design in designs],
                extrapolated=[bool(design and design.extrapolated) for design in designs],
                excess=_expected_excess(definition, designs),
            )
        )
    return sweeps, answer.unmodelled


def _spread(parameter: Parameter, dimensions: int) -> list[Value]:
    units = np.linspace(0, 1, SLICE_POINTS if dimensions == 1 else SURFACE_POINTS)
    values = list(dict.fromkeys(parameter.scale.values(units)))
    is_circle = parameter.periodic and not parameter.scale.levels
    return [*values, float(parameter.high or 0)] if is_circle else values


def _points(
    definition: Definition, around: Values, group: Group, grid: list[list[Value]]
) -> list[Values | None]:
    """The other members of an equality make up for those that vary, where they can."""
    space = Space.of(definition)
    (base,) = space.decode_all(space.snap(np.nan_to_num(space.encode([around]), nan=0.5)))
    points = [base | dict(zip(group, values, strict=True)) for values in product(*grid)]
    if not (tied := space.equalities) or not set(group) & set(tied.names):
        return [*points]
    numbers = np.array([[point[name] for name in tied.names] for point in points], dtype=float)
    held = [place for place, name in enumerate(tied.names) if name in group]
    balanced: list[Values | None] = []
    for point, row in zip(points, tied.on_steps(tied.nearest(numbers, held)), strict=True):
        balanced.append(None)
        with suppress(InvalidError):
            others = {name: float(row[i]) for i, name in enumerate(tied.names) if i not in held}
            (balanced[-1],) = read_designs(definition, [point | others])
    return balanced


def _expected_excess(
    definition: Definition, designs: list[Design | None]
) -> dict[str, list[float | None]]:
    chances = (limit for design in designs if design for limit in design.limits)
    broken = {limit.text for limit in chances if limit.chance is not None and limit.chance < 0.5}
    limits = [p for p in inequalities_of(definition) if p.text in broken and not p.is_equality]
    excess: dict[str, list[float | None]] = {limit.text: [] for limit in limits}
    for design in designs:
        values = design.parameters if design else {}
        means = {name: estimate.mean for name, estimate in design.metrics.items()} if design else {}
        means |= known_beforehand(definition, values)
        for text, column in excess.items():
            worst = np.max([losses.excess(p, values, means) for p in limits if p.text == text])
            column.append(float(worst) if design and isfinite(worst) else None)
    return excess
