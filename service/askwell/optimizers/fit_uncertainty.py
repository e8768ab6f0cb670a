"""How well measurements determine the parameters, whichever algorithm chose the runs.

The residuals are linearised at the best run, by the model of its neighbours. With slopes J and each
point's variance in S, the covariance is (JJᵀ)⁻¹ J S Jᵀ (JJᵀ)⁻¹. All lengths are shares of a range.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, stdtrit

from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.slopes import VAGUE, Slopes, is_noise, serial_correlation
from askwell.optimizers.protocol import Results, Task

UNDETERMINED = 0.25
"""At this standard deviation, the 95% interval is as wide as the range."""

UNSURE_SLOPE = 0.35
"""A relative error of a slope, beyond which deviations are only rough."""

UNFINISHED, RIVAL = 4.0, 6.0
"""In chi-square: a gain still to be had, and the lag of a run that fits as well as the best."""

SMALL_GAIN, FAR_FROM_FIT = 0.02, 0.5
"""Shares of the sum of squares. With the second still to go, slopes say little of the minimum."""

FEWEST_SPARE = 5
"""Degrees of freedom that a curve needs for a scatter of its own."""


class Group(NamedTuple):
    """Consecutive residuals: a curve, or a single value."""

    size: int
    has_sigma: bool


class Scatter(NamedTuple):
    """Of one group, in the residuals' units."""

    seen: float
    """NaN if the fit has used up all the points."""
    variance: float
    """What a point counts with. NaN if that is unknown."""
    spare: float
    """The degrees of freedom of that variance."""
    over_sigma: bool
    redundancy: float
    """How many neighbours are worth one independent point: 1 if the residuals are noise."""

    @property
    def systematic(self) -> bool:
        return self.redundancy > 1


@dataclass(frozen=True)
class Uncertainty:
    """Arrays have an entry for each coordinate. Those of choices are NaN or False."""

    deviations: Floats
    """Infinite where the measurements say next to nothing."""
    correlation: Floats
    low: Floats
    high: Floats
    """The 95% interval, widened where the residuals are not noise."""
    determined: Bools
    at_bound: Bools
    rivalled: Bools
    """A run with a quite different value fits as well."""
    scatters: list[Scatter]
    unsure_slopes: bool
    reachable: float | None
    """The lower misfit that the model expects nearby, if the fit is not finished."""
    constrained: bool
    """Whether something other than a bound keeps the fit from a lower misfit."""


@np.errstate(all="ignore")
def uncertainty(task: Task, results: Results, row: int, groups: Sequence[Group]) -> Uncertainty:
    """At the result in `row`. Raises `ModelError` if the runs give no slopes there."""
    assert results.residuals is not None
    misfits = np.sqrt(np.mean(np.square(results.residuals), axis=1, keepdims=True))
    lacking = np.isnan(results.residuals).all(1, keepdims=True)
    # From the residuals where there are any, since the session may have other objectives.
    misfits = np.where(lacking, results.objectives[:, :1], misfits)
    runs = Runs.of(task, replace(results, objectives=misfits))
    ordered, size = runs.encode.ordered, task.domain.dimension
    if not runs.whole[row]:
        raise ModelError("the best result has no curves")
    if runs.whole.sum() <= len(ordered) or not len(ordered):
        raise ModelError(f"it takes {len(ordered) + 1} runs with curves, and a numeric parameter")
    descent = Descent(runs, runs.neighbours(row), np.random.default_rng(0))
    residuals, here = runs.residuals[row], runs.features[row, : len(ordered)]
    slopes = Slopes(descent.model, np.arange(len(ordered)), residuals)
    # An error in a slope only ever adds to its size, which would pass for knowledge.
    trusted = np.sqrt((1 - (slopes.doubts / slopes.sizes.clip(1e-150)) ** 2).clip(0))
    matrix = trusted[:, None] * slopes.directions @ slopes.matrix
    ridge = (slopes.scatter / VAGUE) ** 2
    inverse = slopes.directions.T / ((trusted * slopes.sizes) ** 2 + ridge)
    influence = inverse @ matrix
    scatters = _scatters(task, residuals, (influence * slopes.matrix).sum(0), groups)
    sizes = [group.size for group in groups]
    variances = np.repeat([s.variance for s in scatters], sizes)
    repeated = variances * np.repeat([s.redundancy - 1 for s in scatters], sizes)
    covariance = (influence * variances) @ influence.T
    covariance += (VAGUE * ridge) ** 2 * inverse @ inverse.T
    statistical = np.sqrt(covariance.diagonal())

    total, unit = residuals @ residuals, np.mean(variances)
    step = runs.encode(descent.point[None])[0, : len(ordered)] - here
    deviations = np.hypot(statistical, step)
    deviations[~(deviations < VAGUE / 2)] = np.inf
    widened = np.sqrt(deviations**2 + np.nan_to_num(influence**2 @ repeated))
    reach = stdtrit(max(min(s.spare for s in scatters), 1), 0.975) * widened
    level = runs.whole & runs.feasible & (task.outputs * runs.misfits**2 < total + RIVAL * unit)
    others = runs.features[level, : len(ordered)] - here
    rivalled = (np.abs(others) > 2 * reach + 0.01).any(0)
    low = np.minimum(-reach, (others * rivalled).min(0, initial=0))
    high = np.maximum(reach, (others * rivalled).max(0, initial=0))

    free_step = -influence @ residuals
    edge = np.where(task.domain.periodic[ordered], np.inf, 0)
    at_bound = _at_bound(runs, here, free_step) & (edge == 0)
    at_bound &= ~(statistical > 1)  # a parameter without effect has only drifted there
    # Residuals that are not noise excuse a small gain, but a large one may be their very cause.
    excused = np.mean(repeated) if descent.gain < SMALL_GAIN else 0
    unfinished = descent.gain * total > UNFINISHED * (unit + excused) and not runs.is_exact(row)
    settled = not (unfinished and descent.gain > FAR_FROM_FIT)
    held = ((free_step @ slopes.matrix) ** 2).sum() > 2 * RIVAL * unit and not unfinished
    correlation = np.full((size, size), np.nan)
    correlation[np.ix_(ordered, ordered)] = covariance / statistical / statistical[:, None]

    def spread(values: Floats | Bools, blank: float = np.nan) -> Floats:
        whole = np.full(size, blank)
        whole[ordered] = values
        return whole

    return Uncertainty(
        deviations=spread(deviations),
        correlation=correlation.clip(-1, 1),
        low=spread((here + low).clip(-edge, 1 + edge)),
        high=spread((here + high).clip(-edge, 1 + edge)),
        determined=spread((widened < UNDETERMINED) & ~at_bound & ~rivalled & settled, 0) > 0,
        at_bound=spread(at_bound, 0) > 0,
        rivalled=spread(rivalled, 0) > 0,
        scatters=scatters,
        unsure_slopes=bool(slopes.errors.max() > UNSURE_SLOPE),
        reachable=float(runs.misfits[row] * np.sqrt(1 - descent.gain)) if unfinished else None,
        constrained=bool(held and not at_bound.any()),
    )


def _at_bound(runs: Runs, here: Floats, free_step: Floats) -> Bools:
    """A stepped value on its bound may simply be right, so it must also press outwards."""
    levels = runs.task.domain.levels[runs.encode.ordered]
    half_step = np.where(levels, 0.5 / levels.clip(1), 0)
    on_it = np.abs(here - 0.5) >= 0.5 - half_step - 1e-4
    return np.asarray(on_it & ((levels == 0) | (np.abs(here + free_step - 0.5) > 0.5)))


def _scatters(
    task: Task, residuals: Floats, leverage: Floats, groups: Sequence[Group]
) -> list[Scatter]:
    edges = np.cumsum([group.size for group in groups])[:-1]
    parts = np.split(residuals, edges)
    squares = np.array([part @ part for part in parts])
    spares = np.array([len(part) - part.sum() for part in np.split(leverage, edges)])
    unweighted = np.array([not group.has_sigma for group in groups])
    rounding = 0 if task.measured is None else 1e-5 * np.abs(task.measured).max()
    scatters = []
    for group, part, square, spare in zip(groups, parts, squares, spares, strict=True):
        if not group.has_sigma and spare < FEWEST_SPARE:
            square, spare = squares[unweighted].sum(), spares[unweighted].sum()
        seen = float(np.sqrt(square / spare)) if spare > 0.5 else np.nan
        over = group.has_sigma and square > max(chdtri(max(spare, 1), 1e-3), 1.4 * spare)
        if group.has_sigma and not over:
            variance, spare = 1.0, 1e9
        else:
            variance = square / max(spare, 1) if over else seen**2
        matters = seen > (0.7 if group.has_sigma else rounding)
        alike = min(serial_correlation(part), 1 - 1e-9) if matters and not is_noise(part) else 0
        redundancy = min((1 + alike) / (1 - alike), group.size)
        scatters.append(Scatter(seen, float(variance), float(spare), bool(over), redundancy))
    return scatters
