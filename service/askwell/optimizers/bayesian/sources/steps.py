"""Points that the sources suggest."""

import numpy as np

from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.acquisition.least_squares import minimize_squares
from askwell.optimizers.acquisition.maximize import Maximizer
from askwell.optimizers.bayesian.sources.promise import Promise
from askwell.optimizers.bayesian.sources.trust import Trust
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances

TOLD_GAP, PENDING_GAP, FAILED_GAP = 1e-3, 0.01, 0.05


def guided_point(
    trust: Trust, target: int, pending: Floats, rng: np.random.Generator
) -> Floats | None:
    """The most promising point for a level, or None if its sources promise nothing."""
    task, encode, own = trust.task, trust.encode, trust.findings[target]
    # A source that knows only the limits can help until they are met.
    met = own.feasible.any()
    leaders = (trust.leader(target, j) for j in range(task.objectives if met else len(own.metrics)))
    if not (leader := next(filter(None, leaders), None)):
        return None
    promise = Promise(trust, target, leader, encode(pending))
    if met and not promise.aims:
        return None

    domain, source = task.domain, trust.findings[leader.source]
    good = source.points[source.ranking[(len(source) * rng.random(40) ** 2).astype(int)]]
    good[:, encode.ordered] -= (
        leader.relation.shift[: len(encode.ordered)] * encode.width[encode.ordered]
    )
    best = np.concatenate([own.points[own.ranking[:1]], source.points[source.ranking[:1]]])
    origins = domain.snap(np.concatenate([np.repeat(best, 25, axis=0), good]))
    region = Ellipsoid.wide(encode, origins[0], 1)
    near = region.scatter(origins, 10 ** rng.uniform(-2.5, -1, len(origins)), rng)
    candidates = np.concatenate([best, near, domain.sample(20, rng)])

    avoided = np.concatenate([own.features, encode(pending)])
    told_gaps = np.where(own.failed, FAILED_GAP, -1 if task.noisy else TOLD_GAP)
    gaps = np.concatenate([told_gaps, np.full(len(pending), PENDING_GAP)])
    if not (found := Maximizer(promise, region, avoided, gaps, rng).search(candidates)):
        return None
    point = found[0]
    if task.outputs and promise.aims:
        fitted = _fit(promise, trust, point, rng)
        scores = promise.score(encode(np.array([point, fitted])))
        if scores[1] > scores[0] and (distances(encode(fitted[None]), avoided) > gaps).all():
            point = fitted
    return point if promise.is_worthwhile(encode(point[None])[0]) else None


def _fit(promise: Promise, trust: Trust, start: Floats, rng: np.random.Generator) -> Floats:
    """A climb on the sum of squares stalls in its narrow valleys, unlike least squares."""
    domain, encode = trust.task.domain, trust.encode
    low, high = start.copy(), start.copy()
    low[encode.fine], high[encode.fine] = domain.lower[encode.fine], domain.upper[encode.fine]
    point = minimize_squares(
        lambda x: promise.residuals(encode(x)),
        lambda x: np.hstack([domain.excess(x), promise.cautious_excess(encode(x))]),
        start,
        low,
        high,
    )
    return np.asarray(domain.repair(point[None], rng)[0])


def check_point(
    trust: Trust, pending: Floats, gap: float, rng: np.random.Generator
) -> Floats | None:
    """Where a search without sources would begin, unless a real run is near it already.

    A source whose favourite is no better is found out at once, and the run is not wasted.
    """
    task, encode = trust.task, trust.encode
    middle = task.domain.centre if task.start is None else task.start
    taken = np.concatenate([trust.findings[-1].features, encode(pending)])
    point = task.domain.repair(middle[None], rng)
    nearest = distances(encode(point), taken).min(initial=np.inf)
    return point[0] if nearest > gap * np.sqrt(task.domain.dimension) else None
