"""Runs that are made for the slopes that they reveal, not for their own misfit."""

import numpy as np

from askwell.optimizers.bayesian import design
from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances
from askwell.optimizers.gp.slopes import Slopes

OPENING_STEP = 0.14
LEAST_SPAN = 0.02
"""Runs that spread less than this along some direction say nothing of the slope there."""

LONG_PROBE = 0.06
"""If many close runs have not settled a slope, the solver is rough, and only long steps can."""

WANTED_ERROR = 0.1
"""Relative, of the slopes from which the parameters' uncertainty follows."""


def opening_point(runs: Runs, pending: Floats, rng: np.random.Generator) -> Floats | None:
    """The start, then a step from the best run along each parameter. None once all have had one.

    One parameter at a time shows which outputs depend on it, which a slanted design would blur.
    """
    task, encode = runs.task, runs.encode
    domain, taken = task.domain, np.concatenate([runs.points, pending])
    usable = np.concatenate([runs.points[runs.ranking], pending])
    if (hint := _hint(runs, pending, rng)) is not None:
        return hint
    start = task.domain.centre if task.start is None else task.start
    start = domain.repair(start[None], rng)
    untried = distances(encode(start), encode(taken)).min(initial=1) > 1e-6
    if untried and (task.start is not None or not len(usable)):
        return np.asarray(start[0])
    if not len(usable):
        # Each failure moves the next try farther out: extremes are where simulations fail most.
        way = min(1, OPENING_STEP * (1 + len(taken))) * (design.fill(encode, taken, 1, rng) - start)
        return np.asarray(domain.repair(start + way, rng)[0])
    centre = domain.snap(usable[:1])[0]
    if len(usable) <= 3 * domain.dimension + 3:  # later, the rest may be held by a constraint
        steps = _valid(runs, centre, np.eye(domain.dimension)[encode.ordered], OPENING_STEP, rng)
        if (step := _most_novel(runs, steps, usable, taken)) is not None:
            return step
    if len(taken) <= 4 * domain.dimension + 4:
        return design.untried_choice(encode, taken, centre)
    return None


def companion(descent: Descent, pending: Floats) -> Floats | None:
    """A run beside a step that is still out, so that its slopes are known when it comes back."""
    runs, step = descent.runs, descent.point
    axes = np.eye(len(step))[runs.encode.fine]
    length = float(np.linalg.norm((step - descent.centre) / runs.encode.width))
    length = float(np.clip(length / 4, 0.002, 0.08))
    near = pending[distances(runs.encode(pending), runs.encode(step[None]))[:, 0] < 2 * length]
    points = _valid(runs, step, axes, length, descent.rng)
    points = points[(descent.limits(points) <= 0.1).all(1)]
    points = (
        points[np.argsort(descent.model.sum_of_squares(runs.encode(points)))]
        if len(points)
        else points
    )
    taken = np.concatenate([runs.points, pending])
    return _most_novel(runs, points, np.concatenate([step[None], near]), taken, length / 3)


def slope_probe(descent: Descent, pending: Floats) -> Floats | None:
    """A run close to a finished fit, along the direction whose slope is least certain."""
    runs, centre = descent.runs, descent.centre
    encode = runs.encode
    if not len(encode.fine) or runs.task.noisy:
        return None
    slopes = Slopes(descent.model, encode.fine_columns, runs.residuals[descent.row])
    taken = np.concatenate([runs.features, encode(pending)])
    rough = (runs.gaps(centre) < LONG_PROBE).sum() > 2 * len(centre)
    for index in np.argsort(-slopes.errors)[: (slopes.errors > WANTED_ERROR).sum()]:
        direction = np.zeros((1, len(centre)))
        direction[0, encode.fine] = slopes.directions[index]
        length = LONG_PROBE if rough else float(np.clip(2 * slopes.deviations[index], 0.003, 0.02))
        points = _valid(runs, centre, direction, length, descent.rng)
        gaps = distances(encode(points), taken).min(1)
        waiting = distances(encode(points), encode(pending)).min(initial=1) < length / 2
        if gaps.max() > length / 2 and not waiting:
            return np.asarray(points[gaps.argmax()])
    return None


def _hint(runs: Runs, pending: Floats, rng: np.random.Generator) -> Floats | None:
    """Next to the best run that lacks residuals, if it beats those that have them."""
    least = runs.misfits[runs.whole & runs.feasible].min(initial=np.inf)
    rows = np.flatnonzero(~runs.whole & runs.feasible & (runs.misfits < 0.9 * least))
    if not len(rows):
        return None
    point, encode = runs.points[rows[runs.misfits[rows].argmin()]], runs.encode
    tried = np.concatenate([runs.features[runs.whole | runs.failed], encode(pending)])
    moved = point.copy()  # the service would not run the very same point again
    inwards = np.where(point > encode.lower + encode.width / 2, -1e-3, 1e-3) * encode.width
    moved[encode.fine] += inwards[encode.fine]
    hint = runs.task.domain.repair(moved[None], rng)
    if distances(encode(hint), tried).min(initial=1) < LEAST_SPAN or (hint == point).all():
        return None
    return np.asarray(hint[0])


def _valid(
    runs: Runs, centre: Floats, directions: Floats, length: float, rng: np.random.Generator
) -> Floats:
    """Steps both ways along each direction, of at least one level, in random order."""
    domain = runs.task.domain
    lengths = np.maximum(length, np.where(domain.levels, 1 / domain.levels.clip(1), 0))
    steps = np.concatenate([directions, -directions]) * lengths * runs.encode.width
    return domain.repair(centre + rng.permutation(steps), rng)


def _most_novel(
    runs: Runs, points: Floats, known: Floats, taken: Floats, least: float = LEAST_SPAN
) -> Floats | None:
    """The untried point that lies farthest out of the space that the `known` ones span."""
    encode = runs.encode
    spanning = encode(known)[:, : len(encode.ordered)]
    _, spreads, directions = np.linalg.svd(spanning - spanning[0], full_matrices=False)
    spanned = directions[spreads > least]
    offsets = encode(points)[:, : len(encode.ordered)] - spanning[0]
    novelty = np.linalg.norm(offsets - offsets @ spanned.T @ spanned, axis=1).round(6)
    novelty[distances(encode(points), encode(taken)).min(1, initial=1) < least] = 0
    return np.asarray(points[novelty.argmax()]) if novelty.max(initial=0) > 1.5 * least else None
