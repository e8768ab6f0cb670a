"""The step of `auto` where there is an order: sequences have no small steps for a trust region."""

from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.bayesian import tuning, views
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.steps import (
    SAME_POINT,
    Situation,
    Suggestion,
    due_repeat,
    maximizer_for,
)
from askwell.optimizers.bayesian.surrogate import Surrogate

REACH = 0.4
"""Of the other parameters, as a share of their box's diagonal."""


def sequence_step(situation: Situation, fits: LastFits) -> Suggestion | None:
    known, features, rng = situation.known, situation.features, situation.rng
    rows = views.landscape(known, 0)
    surrogate = Surrogate(known, rows, known.features[rows[0]], fits, shape="sequence")
    if repeat := due_repeat(situation, surrogate):
        return repeat
    surrogate.expect(features(situation.pending))
    good = features.domain.snap(known.points[rows[(len(rows) * rng.random(100) ** 4).astype(int)]])
    region = Ellipsoid.wide(features, features.domain.snap(known.points[rows[:1]])[0], REACH)
    candidates = region.scatter(good, 10 ** rng.uniform(-2, 0, len(good)), rng)
    maximizer = maximizer_for(situation, surrogate, region, SAME_POINT, tuning.GLOBAL_PENDING_GAP)
    found = maximizer.search(candidates)
    return None if found is None else Suggestion(found[0], "global", surrogate.worth(found[1]))
