"""The ways of choosing a point with a model: near the best result, or farther afield."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.surrogate import views
from askwell.optimizers.surrogate.features import Features, distances
from askwell.optimizers.surrogate.forecast import Forecast
from askwell.optimizers.surrogate.history import History
from askwell.optimizers.surrogate.likelihood import ModelError
from askwell.optimizers.surrogate.maximize import Goal, maximize
from askwell.optimizers.surrogate.memory import Memory
from askwell.optimizers.surrogate.trust_region import Region

# Distances are in shares of the box.
SAME_POINT = 1e-9
GLOBAL_PENDING_GAP = 0.03
CROWD = 0.01

LEAST_EXTRA_GAIN = 0.01
"""What a run right next to a pending one must promise, relative to what that one does."""

LOCAL_CURIOSITY = 1.0
MUTATION_ROUNDS = 3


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
    return Forecast(history, rows, history.features[best], memory, LOCAL_CURIOSITY)


def local_step(situation: Situation, memory: Memory) -> Proposal | None:
    """Model the neighbours of the best result, and search the trust region around it."""
    history, features, rng = situation.history, situation.features, situation.rng
    forecast = local_forecast(history, memory)
    best = int(history.ranking[0])
    if history.task.noisy and forecast.favourite is not None:
        best = forecast.favourite
    centre = features.domain.snap(history.points[best, None])[0]
    frame = forecast.models[0].settings.frame
    region = Region.around(features, centre, frame, history.points, history.task.noisy)

    pending = features(situation.pending)
    promised = forecast.score(pending).max() if len(pending) else -np.inf
    forecast.expect(pending)
    lengths = np.minimum(10 ** rng.uniform(-2.5, 0.5, 100), 1)
    candidates = region.scatter(np.tile(centre, (len(lengths), 1)), lengths, rng)
    found = _search(situation, forecast, region, candidates, SAME_POINT, SAME_POINT)
    if found is None:
        return None
    point, score = found
    # Runs that are out together may share a spot only while each adds to the gradient there.
    crowd = np.count_nonzero(distances(features(point[None]), pending) < CROWD)
    if crowd and (crowd >= len(features.fine) - 1 or score < promised + np.log(LEAST_EXTRA_GAIN)):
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
    forecast.expect(features(situation.pending))
    region = Region.wide(features, features.domain.snap(history.points[rows[:1]])[0], reach)
    good = history.points[rows[(len(rows) * rng.random(150) ** 3).astype(int)]]
    near = region.scatter(good, 10 ** rng.uniform(-2, -0.5, len(good)) / reach, rng)
    anywhere = region.draw_in(features.domain.sample(100, rng))
    candidates = np.concatenate([near, anywhere])
    found = _search(situation, forecast, region, candidates, gap, GLOBAL_PENDING_GAP)
    return None if found is None else Proposal(found[0], "global", forecast.worth(found[1]))


def _search(
    situation: Situation,
    forecast: Forecast,
    region: Region,
    candidates: Floats,
    told_gap: float,
    pending_gap: float,
) -> tuple[Floats, float] | None:
    """The best point that keeps its distance from those told and pending, and its score."""
    features, history, task = situation.features, situation.history, situation.history.task
    told = history.features[history.failed] if task.noisy else history.features
    pending = features(situation.pending)

    def allowed(points: Floats) -> Bools:
        encoded = features(points)
        fresh = (distances(encoded, told) > told_gap).all(1)
        return np.asarray(fresh & (distances(encoded, pending) > pending_gap).all(1))

    goal = Goal(lambda points: forecast.score(features(points)), allowed)
    # On a plain box the climb alone does as well, in half the time.
    plain = len(forecast.models) == 1 and not (task.domain.levels.any() or task.domain.constrained)
    return maximize(goal, region, candidates, 0 if plain else MUTATION_ROUNDS, situation.rng)
