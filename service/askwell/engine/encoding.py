"""A definition and its results as an optimiser sees them: arrays, on the unit cube."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nan

import numpy as np

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.protocol import NO_TICKET, Results, Source, Task
from askwell.problem import losses
from askwell.problem.curves import unpack
from askwell.problem.definition import Definition
from askwell.problem.fidelity import UNKNOWN, costs_of, level_of
from askwell.problem.measured import MISFIT
from askwell.problem.outcomes import metrics_of, residuals_of
from askwell.problem.space import Space, context_of, context_size
from askwell.problem.start import start_of
from askwell.storage.records import Trial, TrialState

FARTHEST = 3.0
"""In ranges outside the bounds. Only a model that is made for it can use a point beyond."""

PackedCurves = Mapping[int, bytes]
"""By trial."""


def is_calibration(definition: Definition) -> bool:
    """Whether the search's only aim is to match what was measured, by least squares."""
    aims = [(objective.name, objective.goal) for objective in definition.objectives]
    has_slopes = not any(parameter.items for parameter in definition.parameters)
    return bool(definition.measured) and aims == [(MISFIT, "minimize")] and has_slopes


def task_of(definition: Definition, budget: int, sources: Sequence[Source] = ()) -> Task:
    task = (calibration_task if is_calibration(definition) else _plain_task)(definition, budget)
    return replace(task, sources=sources)


def calibration_task(definition: Definition, budget: int) -> Task:
    measured = np.concatenate([-m.residuals(0.0) for m in definition.measured])
    return replace(_plain_task(definition, budget), outputs=len(measured), measured=measured)


def _plain_task(definition: Definition, budget: int) -> Task:
    space, start = Space.of(definition), start_of(definition)
    return Task(
        domain=space,
        budget=budget,
        objectives=len(definition.objectives),
        constraints=len(definition.outcome_inequalities),
        noisy=definition.noisy,
        start=None if start is None else space.encode([start])[0],
        costs=costs_of(definition),
        context=context_size(definition),
    )


def near_bounds(points: Floats) -> Bools:
    return np.asarray((np.abs(points - 0.5) <= FARTHEST + 0.5).all(axis=1))


def encode_results(
    definition: Definition,
    trials: Sequence[Trial],
    curves: PackedCurves | None = None,
    *,
    everything: bool = True,
    epoch: int | None = None,
) -> tuple[Results, list[Trial]]:
    """The usable ones among these completed and failed trials: as arrays, and as they are.

    With `curves`, the results have residuals. `everything` is `Optimizer.learns_from_all`.
    `epoch` is that of the optimiser whose tickets still count, if any does.
    """
    objectives, inequalities = definition.objectives, definition.outcome_inequalities
    settings = [trial.parameters for trial in trials]
    points, context = Space.of(definition).encode(settings), context_of(definition, settings)
    values, std_errors = np.full((2, len(trials), len(objectives)), nan)
    excess = np.full((len(trials), len(inequalities)), nan)
    residuals = np.full((len(trials), 0 if curves is None else definition.measured_points), nan)
    failed = np.array([trial.state != TrialState.COMPLETED for trial in trials], dtype=np.bool_)
    for row, trial in enumerate(trials):
        metrics = metrics_of(definition, trial)
        # A failed run's objective is often a placeholder, but a margin that it told is real.
        if everything or not failed[row]:
            excess[row] = [losses.excess(part, trial.parameters, metrics) for part in inequalities]
        if not failed[row]:
            values[row] = losses.losses(definition, metrics)
            std_errors[row] = [trial.std_errors.get(o.name, nan) for o in objectives]
            if curves is not None:
                residuals[row] = residuals_of(definition, metrics, unpack(curves.get(trial.number)))

    known = ~np.isnan(values)
    if everything:
        informs = known.any(axis=1) | ~np.isnan(residuals).all(axis=1)
        usable = np.isfinite(points).all(axis=1) & (failed | informs)
    else:
        usable = near_bounds(points) & ~context.any(axis=1) & (failed | known.all(axis=1))
    levels = np.array([level_of(definition, values) for values in settings], dtype=np.int64)
    usable &= levels != UNKNOWN
    used = [trial for trial, is_usable in zip(trials, usable, strict=True) if is_usable]
    tickets = [
        t.ticket if t.ticket is not None and t.ticket_epoch == epoch else NO_TICKET for t in used
    ]
    allowed = [losses.why_not_allowed(definition, trial.parameters) is None for trial in used]
    results = Results(
        np.array(tickets, dtype=np.int64),
        points[usable],
        values[usable],
        excess[usable],
        std_errors[usable],
        context=context[usable],
        allowed=np.array(allowed, dtype=np.bool_),
        levels=levels[usable] if definition.fidelity else None,
        residuals=None if curves is None else residuals[usable],
    )
    return results, used
