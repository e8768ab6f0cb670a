"""The ways of choosing a point with a model: near the best result, or farther afield."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.acquisition.maximize import Acquisition, Maximizer
from askwell.optimizers.bayesian import repeats, tuning, views
from askwell.optimizers.bayesian.interior import InteriorScore
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.surrogate import Surrogate
from askwell.optimizers.bayesian.trust_region import trust_region
from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp.features import Features, distances
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.priors import Shape

# Distances are in shares of the box.
SAME_POINT = 1e-9


@dataclass(frozen=True)
class Suggestion:
    point: Floats
    origin: str
    log_gain: float = -np.inf
    """Of the expected improvement, in the objective's units."""


@dataclass(frozen=True)
class Situation:
    """All that a step is chosen from."""

    known: KnownResults
    pending: Floats
    features: Features
    rng: np.random.Generator
    may_repeat: bool = True

    @property
    def taken(self) -> Floats:
        """The points that have been run, or are running, in today's context."""
        return np.concatenate([self.known.points[~self.known.context.any(1)], self.pending])

    @property
    def diagonal(self) -> float:
        """Of the box, in features."""
        return float(np.sqrt(self.features.domain.dimension))

    def nearly_repeats(self, point: Floats) -> bool:
        return bool(self._is_near(self.taken, point).any())

    def gain_of_near_repeats(self, point: Floats) -> float:
        """What the latest runs at this spot gained on the earlier ones. Infinite if few ran."""
        known, latest = self.known, len(self.features.fine) + 1
        values = known.objectives[known.feasible & self._is_near(known.points, point), 0]
        return float(values[:-latest].min() - values.min()) if len(values) > latest else np.inf

    def _is_near(self, points: Floats, point: Floats) -> Bools:
        offsets = np.abs(points - point) / self.features.width
        return np.asarray(offsets.max(1) <= tuning.NEAR_REPEAT)


def local_surrogate(known: KnownResults, fits: LastFits) -> Surrogate:
    if not len(known):
        raise ModelError("there are no results yet")
    best = known.ranking[0]
    rows = views.neighbours(known, best, fits.frame)
    std_factor = tuning.LOCAL_STD_FACTOR
    if known.task.noisy:
        ending = known.told > tuning.LAST_STRETCH * known.task.budget
        std_factor = tuning.LAST_NOISY_STD_FACTOR if ending else tuning.NOISY_STD_FACTOR
    return Surrogate(
        known, rows, known.features[best], fits, std_factor=std_factor, shape="one basin"
    )


def local_step(situation: Situation, fits: LastFits) -> Suggestion | None:
    """Model the neighbours of the best result, and search the trust region around it."""
    known, features, rng = situation.known, situation.features, situation.rng
    surrogate = local_surrogate(known, fits)
    if repeat := due_repeat(situation, surrogate):
        return repeat
    centre = features.domain.snap(_leader(situation, surrogate)[None])[0]
    frame = surrogate.models[0].settings.frame
    region = trust_region(
        features, centre, frame, known.points[~known.context.any(1)], known.task.noisy
    )

    pending = features(situation.pending)
    promised = surrogate.score(pending).max() if len(pending) else -np.inf
    surrogate.expect(pending)
    lengths = np.minimum(10 ** rng.uniform(-2.5, 0.5, 100), 1)
    candidates = region.scatter(np.tile(centre, (len(lengths), 1)), lengths, rng)
    found = maximizer_for(situation, surrogate, region, SAME_POINT, SAME_POINT).search(candidates)
    if found is None:
        return None
    point, score = found
    if _crowds(situation, point, extra_gain=score - promised):
        return None
    return Suggestion(point, "local", surrogate.worth(score))


def global_step(
    situation: Situation,
    fits: LastFits,
    *,
    gap: float,
    reach: float = 1,
    std_factor: float = 1,
    shape: Shape = "any",
    clearance: float = 0,
    interior: bool = False,
) -> Suggestion | None:
    """Model the whole landscape, blind to detail finer than `gap`, and search it.

    It looks within `reach` of the best result, as a share of the box's diagonal, and no closer to
    it than `clearance`, unless the limits leave nothing beyond that. It may prefer the `interior`
    of the box to its bounds.
    """
    known, features, rng = situation.known, situation.features, situation.rng
    rows = views.landscape(known, 0 if known.task.noisy else gap)
    centre = known.features[rows].mean(0)
    surrogate = Surrogate(known, rows, centre, fits, std_factor=std_factor, shape=shape)
    if repeat := due_repeat(situation, surrogate):
        return repeat
    surrogate.expect(features(situation.pending))
    region = Ellipsoid.wide(features, features.domain.snap(known.points[rows[:1]])[0], reach)
    good = known.points[rows[(len(rows) * rng.random(150) ** 3).astype(int)]]
    near = region.scatter(good, 10 ** rng.uniform(-2, -0.5, len(good)) / reach, rng)
    anywhere = region.draw_in(features.domain.sample(100, rng))
    worth: Acquisition = InteriorScore(surrogate) if interior else surrogate
    maximizer = partial(maximizer_for, situation, worth, region, gap, tuning.GLOBAL_PENDING_GAP)
    candidates = np.concatenate([near, anywhere])
    found = maximizer(clearance).search(candidates)
    if clearance and found and surrogate.is_hopeless(features(found[0][None]))[0]:
        found = maximizer(clearance=0).search(candidates)
    return None if found is None else Suggestion(found[0], "global", surrogate.worth(found[1]))


def due_repeat(situation: Situation, surrogate: Surrogate) -> Suggestion | None:
    """The favourite again, now and then: of all results it is the likeliest to have been lucky."""
    known, row = situation.known, surrogate.favourite
    pending = situation.features(situation.pending)
    if (
        row is None
        or not situation.may_repeat
        or not repeats.is_due(known, pending, row, SAME_POINT)
    ):
        return None
    return Suggestion(situation.features.domain.snap(known.points[[row]])[0], "repeat", np.inf)


def _leader(situation: Situation, surrogate: Surrogate) -> Floats:
    """The best point, as far as can be told. Waiting for a sure success would lose a round."""
    known = situation.known
    if (ahead := surrogate.front_runner(situation.features(situation.pending))) is not None:
        return np.asarray(situation.pending[ahead])
    favourite = surrogate.favourite if known.task.noisy else None
    return np.asarray(known.points[known.ranking[0] if favourite is None else favourite])


def _crowds(situation: Situation, point: Floats, extra_gain: float) -> bool:
    """Runs that are out together may share a spot only while each adds to the gradient there."""
    features = situation.features
    gaps = distances(features(point[None]), features(situation.pending))
    crowd = np.count_nonzero(gaps < tuning.CROWD)
    redundant = extra_gain < np.log(tuning.LEAST_EXTRA_GAIN) or crowd >= len(features.fine) - 1
    return bool(crowd and (redundant or gaps.min() < tuning.LOCAL_PENDING_GAP))


def maximizer_for(
    situation: Situation,
    acquisition: Acquisition,
    region: Ellipsoid,
    told_gap: float,
    pending_gap: float,
    clearance: float = 0,
) -> Maximizer:
    known, pending = situation.known, situation.features(situation.pending)
    told = known.features[known.failed] if known.task.noisy else known.features
    gaps = np.repeat([told_gap, pending_gap], [len(told), len(pending)])
    avoided = np.concatenate([told, pending])
    if clearance:
        avoided = np.vstack([avoided, known.features[known.ranking[0]]])
        gaps = np.append(gaps, clearance)
    return Maximizer(acquisition, region, avoided, gaps, situation.rng)
