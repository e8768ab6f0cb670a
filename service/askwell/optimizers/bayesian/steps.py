"""The ways of choosing a point with a model: near the best result, or farther afield."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.acquisition.maximize import Maximizer
from askwell.optimizers.bayesian import repeats, views
from askwell.optimizers.bayesian.forecast import Forecast
from askwell.optimizers.bayesian.history import History
from askwell.optimizers.bayesian.memory import Memory
from askwell.optimizers.bayesian.trust_region import Region
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features, distances
from askwell.optimizers.gp.likelihood import ModelError

# Distances are in shares of the box.
SAME_POINT = 1e-9
LOCAL_PENDING_GAP, GLOBAL_PENDING_GAP = 1e-4, 0.03
CROWD = 0.01

LEAST_EXTRA_GAIN = 0.01
"""What a run right next to a pending one must promise, relative to what that one does."""

LAST_STRETCH = 0.85
"""From this share of the budget on, there would be no runs left to follow up a discovery."""

LOCAL_CURIOSITY = 1.1
NOISY_CURIOSITY, LAST_NOISY_CURIOSITY = 2.3, 0.7
"""Runs around the optimum locate it best, but only a point that was run can be recommended."""


@dataclass(frozen=True)
class Proposal:
    point: Floats
    origin: str
    log_gain: float = -np.inf
    """Of the expected improvement, in the objective's units."""


@dataclass(frozen=True)
class Situation:
    """All that a step is chosen from."""

    history: History
    pending: Floats
    features: Features
    rng: np.random.Generator

    @property
    def taken(self) -> Floats:
        return np.concatenate([self.history.points, self.pending])


def local_forecast(history: History, memory: Memory) -> Forecast:
    if not len(history):
        raise ModelError("there are no results yet")
    best = history.ranking[0]
    rows = views.neighbours(history, best, memory.frame)
    curiosity = LOCAL_CURIOSITY
    if history.task.noisy:
        ending = history.told > LAST_STRETCH * history.task.budget
        curiosity = LAST_NOISY_CURIOSITY if ending else NOISY_CURIOSITY
    return Forecast(history, rows, history.features[best], memory, curiosity)


def local_step(situation: Situation, memory: Memory) -> Proposal | None:
    """Model the neighbours of the best result, and search the trust region around it."""
    history, features, rng = situation.history, situation.features, situation.rng
    forecast = local_forecast(history, memory)
    if repeat := _repeat(situation, forecast):
        return repeat
    centre = features.domain.snap(_leader(situation, forecast)[None])[0]
    frame = forecast.models[0].settings.frame
    region = Region.around(features, centre, frame, history.points, history.task.noisy)

    pending = features(situation.pending)
    promised = forecast.score(pending).max() if len(pending) else -np.inf
    forecast.expect(pending)
    lengths = np.minimum(10 ** rng.uniform(-2.5, 0.5, 100), 1)
    candidates = region.scatter(np.tile(centre, (len(lengths), 1)), lengths, rng)
    found = _maximizer(situation, forecast, region, SAME_POINT, SAME_POINT).search(candidates)
    if found is None:
        return None
    point, score = found
    if _crowds(situation, point, extra_gain=score - promised):
        return None
    return Proposal(point, "local", forecast.worth(score))


def global_step(
    situation: Situation, memory: Memory, *, gap: float, reach: float = 1, curiosity: float = 1
) -> Proposal | None:
    """Model the whole landscape, blind to detail finer than `gap`, and search it.

    `reach` is how far from the best result to look, as a share of the box's diagonal.
    """
    history, features, rng = situation.history, situation.features, situation.rng
    rows = views.landscape(history, 0 if history.task.noisy else gap)
    forecast = Forecast(history, rows, history.features[rows].mean(0), memory, curiosity)
    if repeat := _repeat(situation, forecast):
        return repeat
    forecast.expect(features(situation.pending))
    region = Region.wide(features, features.domain.snap(history.points[rows[:1]])[0], reach)
    good = history.points[rows[(len(rows) * rng.random(150) ** 3).astype(int)]]
    near = region.scatter(good, 10 ** rng.uniform(-2, -0.5, len(good)) / reach, rng)
    anywhere = region.draw_in(features.domain.sample(100, rng))
    candidates = np.concatenate([near, anywhere])
    found = _maximizer(situation, forecast, region, gap, GLOBAL_PENDING_GAP).search(candidates)
    return None if found is None else Proposal(found[0], "global", forecast.worth(found[1]))


def _repeat(situation: Situation, forecast: Forecast) -> Proposal | None:
    """The favourite again, now and then: of all results it is the likeliest to have been lucky."""
    history, row = situation.history, forecast.favourite
    pending = situation.features(situation.pending)
    if row is None or not repeats.is_due(history, pending, row, SAME_POINT):
        return None
    return Proposal(situation.features.domain.snap(history.points[[row]])[0], "repeat", np.inf)


def _leader(situation: Situation, forecast: Forecast) -> Floats:
    """The best point, as far as can be told. Waiting for a sure success would lose a round."""
    history = situation.history
    if (ahead := forecast.front_runner(situation.features(situation.pending))) is not None:
        return np.asarray(situation.pending[ahead])
    favourite = forecast.favourite if history.task.noisy else None
    return np.asarray(history.points[history.ranking[0] if favourite is None else favourite])


def _crowds(situation: Situation, point: Floats, extra_gain: float) -> bool:
    """Runs that are out together may share a spot only while each adds to the gradient there."""
    features = situation.features
    gaps = distances(features(point[None]), features(situation.pending))
    crowd = np.count_nonzero(gaps < CROWD)
    redundant = extra_gain < np.log(LEAST_EXTRA_GAIN) or crowd >= len(features.fine) - 1
    return bool(crowd and (redundant or gaps.min() < LOCAL_PENDING_GAP))


def _maximizer(
    situation: Situation, forecast: Forecast, region: Region, told_gap: float, pending_gap: float
) -> Maximizer:
    history, pending = situation.history, situation.features(situation.pending)
    told = history.features[history.failed] if history.task.noisy else history.features
    gaps = np.repeat([told_gap, pending_gap], [len(told), len(pending)])
    return Maximizer(forecast, region, np.concatenate([told, pending]), gaps, situation.rng)
