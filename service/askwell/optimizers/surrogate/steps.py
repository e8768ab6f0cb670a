"""The two ways of choosing a point with a model: near a good one, or anywhere."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.surrogate.features import Features, distances
from askwell.optimizers.surrogate.forecast import Forecast, Memory
from askwell.optimizers.surrogate.history import History
from askwell.optimizers.surrogate.maximize import Goal, maximize
from askwell.optimizers.surrogate.trust_region import Region

LARGEST_MODEL = 150
SAME_POINT = 1e-9
WINDOW = (7, 10)
THINNING = 0.01
GLOBAL_GAP = 0.01
PENDING_GAP = 0.05


@dataclass(frozen=True)
class Proposal:
    point: Floats
    origin: str
    gain: float = 0.0
    radius: float = 1.0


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


def local_step(situation: Situation, row: int, memory: Memory) -> Proposal | None:
    """Model the neighbours of one result, and search the trust region around it."""
    history, features, rng = situation.history, situation.features, situation.rng
    centre = features.domain.snap(history.points[row, None])[0]
    forecast = Forecast(history, _neighbours(history, row, memory), history.features[row], memory)
    forecast.expect(features(situation.pending))
    frame = forecast.objectives[0].settings.frame
    region = Region.around(features, centre, frame, history.points)
    lengths = np.minimum(10 ** rng.uniform(-2.5, 0.5, 100), 1)
    candidates = region.scatter(np.tile(centre, (len(lengths), 1)), lengths, rng)
    goal = _goal(situation, forecast, SAME_POINT, SAME_POINT)
    found = maximize(goal, region, candidates, _rounds(history), rng)
    if found is None:
        return None
    return Proposal(found[0], "local", _gain(forecast, found[1]), region.radius)


def global_step(situation: Situation, memory: Memory, gap: float = GLOBAL_GAP) -> Proposal | None:
    """Model the whole landscape, and search the whole domain."""
    history, features, rng = situation.history, situation.features, situation.rng
    best = history.ranking[0]
    rows = _thinned(history, THINNING * gap / GLOBAL_GAP)
    forecast = Forecast(history, rows, history.features[rows].mean(0), memory)
    forecast.expect(features(situation.pending))
    region = Region.whole(features, features.domain.snap(history.points[best, None])[0])
    origins = history.points[rows[(len(rows) * rng.random(150) ** 3).astype(int)]]
    near = region.scatter(origins, 10 ** rng.uniform(-2, -0.5, len(origins)), rng)
    candidates = np.concatenate([near, features.domain.sample(100, rng)])
    goal = _goal(situation, forecast, max(gap, SAME_POINT), PENDING_GAP)
    found = maximize(goal, region, candidates, _rounds(history), rng)
    return None if found is None else Proposal(found[0], "global", _gain(forecast, found[1]))


def _gain(forecast: Forecast, score: float) -> float:
    model = forecast.objectives[0]
    return float(
        np.exp(score) * model.evidence.size * model.evidence.warp.offset * model.ruler.unit
    )


def _rounds(history: History) -> int:
    """Of mutation. A plain box needs none, because the climb does the work."""
    task = history.task
    plain = not (task.domain.levels.any() or task.domain.constrained or task.constraints)
    return 0 if plain and task.objectives == 1 else 3


def _goal(situation: Situation, forecast: Forecast, gap: float, pending_gap: float) -> Goal:
    features, history = situation.features, situation.history
    told = history.features[history.failed] if history.task.noisy else history.features
    pending = features(situation.pending)

    def allowed(points: Floats) -> Bools:
        encoded = features(points)
        fresh = distances(encoded, told).min(1, initial=np.inf) > gap
        return np.asarray(
            fresh & (distances(encoded, pending).min(1, initial=np.inf) > pending_gap)
        )

    return Goal(lambda points: forecast.score(features(points)), allowed)


def _neighbours(history: History, row: int, memory: Memory) -> Ints:
    offsets = history.features - history.features[row]
    if learned := memory.settings.get("objective 0"):
        offsets = offsets @ learned.frame
    size = min(WINDOW[0] * history.task.domain.dimension + WINDOW[1], LARGEST_MODEL)
    return np.argsort((offsets * offsets).sum(1), kind="stable")[:size]


def _thinned(history: History, gap: float) -> Ints:
    """Rows, best first, without those that crowd a better one."""
    ranked = history.features[history.ranking]
    close = distances(ranked, ranked) < gap
    kept = np.ones(len(ranked), dtype=np.bool_)
    for i in np.flatnonzero(close.sum(1) > 1):
        if kept[i]:
            kept[i + 1 :] &= ~close[i, i + 1 :]
    return history.ranking[kept][:LARGEST_MODEL]
