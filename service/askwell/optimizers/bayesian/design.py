"""Points that need no model."""

import numpy as np

from askwell.optimizers.acquisition.order_moves import reordered
from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.steps import Situation
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features, distances, spread_out


def opening_point(situation: Situation, asked: int) -> Floats | None:
    """The next point of the initial design, or None once a model can take over."""
    known, features, rng = situation.known, situation.features, situation.rng
    task, domain, taken = known.task, features.domain, situation.taken
    if (
        task.start is not None
        and not situation.nearly_repeats(start := domain.snap(task.start[None])[0])
        and not asked
    ):
        return np.asarray(domain.repair(start[None], rng)[0])
    count, started = len(known) + len(situation.pending), task.start is not None
    # Users set their ranges around what they believe works. It also shows up a poor start.
    middle = domain.snap(domain.centre[None])
    if count <= started and not situation.nearly_repeats(middle[0]):
        return np.asarray(domain.repair(middle, rng)[0])

    per_axis = tuning.NOISY_POINTS_PER_AXIS if task.noisy else tuning.POINTS_PER_AXIS
    size = max(3, min(int(per_axis * features.freedom + tuning.EXTRA_POINTS), task.budget // 3))
    warm = count - asked - started >= max(4, size // 2)
    # While runs are out, the design goes on until most of it has been told.
    designing = count < (2 * size if len(known) < size - 1 else size) and not warm
    successes, failures = known.points[~known.failed], int(known.failed.sum())
    if not designing and len(successes) >= 2 and (warm or len(known) >= size // 2):
        return None
    if designing and failures <= len(successes):
        return _near_the_best(situation, middle[0])
    point = fill(features, taken, 1, rng)
    if len(successes) == 1 and failures >= 3 and count % 2:
        point = domain.repair(successes + tuning.LONE_SUCCESS_REACH * (point - successes), rng)
    return np.asarray(point[0])


def _near_the_best(situation: Situation, middle: Floats) -> Floats:
    """A step from the best point so far, in a direction that the earlier steps have not taken."""
    known, features, rng = situation.known, situation.features, situation.rng
    task, domain, fine = known.task, features.domain, features.fine
    origin = middle if task.start is None else task.start
    best = known.points[known.ranking[0]] if len(known) and not task.noisy else origin
    if task.start is not None and np.linalg.norm(best - middle) < np.linalg.norm(best - origin):
        origin = middle
    step = tuning.FIRST_STEP if origin is middle else tuning.STEP_FROM_START
    if task.noisy:
        step = tuning.NOISY_FIRST_STEP
    pool = domain.sample(100, rng)
    moves = rng.normal(size=(len(pool), len(fine)))
    moves *= step * len(fine) ** 0.5 / np.linalg.norm(moves, axis=1, keepdims=True).clip(1e-300)
    near = pool.copy()
    near[:, fine] = best[fine] + moves * features.width[fine]
    if origin is middle:  # the middle of a period is no likelier than the rest of it
        near[:, features.circles] = pool[:, features.circles]
    elif domain.orders:
        moved = reordered(np.tile(best, (len(pool), 1)), domain.orders, rng)
        near = np.where(features.in_order, reordered(domain.snap(moved), domain.orders, rng), near)
    near = domain.snap(near)
    valid = (domain.excess(near) <= 0).all(1)
    pool = near[valid] if valid.any() else domain.repair(near[:10], rng)
    # The variance of a linear model there, and a little of a rough one.
    taken, candidates = (features(p) - features(best[None]) for p in (situation.taken, pool))
    rows, probes = (np.column_stack([np.full(len(x), 0.3), x]) for x in (taken, candidates))
    spread = np.linalg.solve(rows.T @ rows + 0.1 * step**2 * np.eye(rows.shape[1]), probes.T)
    apart = distances(candidates, taken).min(1, initial=1)
    if apart.max() <= tuning.NEAR_REPEAT:  # one axis has only two directions
        return np.asarray(fill(features, situation.taken, 1, rng)[0])
    return np.asarray(pool[((probes * spread.T).sum(1) * apart).argmax()])


def is_featureless(known: KnownResults) -> bool:
    """Whether the results give no hint where to go, as when nothing has melted in any run."""
    if known.feasible.any():
        values = known.objectives[~known.failed]
        return bool((np.nanmin(values, axis=0) == np.nanmax(values, axis=0)).all())
    told = [values[np.isfinite(values)] for values in known.constraints.T]
    return any(len(values) and values.min() == values.max() > 0 for values in told)


def fill(features: Features, taken: Floats, count: int, rng: np.random.Generator) -> Floats:
    """`count` valid points, far from `taken` and from each other."""
    pool = features.domain.sample(2 * count + 40, rng)
    return pool[spread_out(features(pool), count, features(taken))]


def untried_choice(features: Features, taken: Floats, best: Floats) -> Floats | None:
    """The best point with a choice that no run has had yet, if there is a valid one."""
    absent = features.domain.absent(np.vstack([best, taken]))
    for coordinate in features.choices:
        levels, having = features.domain.levels[coordinate], taken[~absent[1:, coordinate]]
        if absent[0, coordinate] and not len(having):
            continue
        missing = np.setdiff1d(np.arange(levels), features.choice(having, coordinate))
        points = np.tile(having[-1] if absent[0, coordinate] else best, (len(missing), 1))
        share = (missing + 0.5) / levels
        points[:, coordinate] = features.lower[coordinate] + share * features.width[coordinate]
        points = features.domain.snap(points)
        valid = points[(features.domain.excess(points) <= 0).all(1)]
        if len(valid):
            return np.asarray(valid[0])
    return None
