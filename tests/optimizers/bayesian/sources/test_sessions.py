"""`auto` with earlier sessions to learn from."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from askwell.optimizers.domain import Box
from tests.support.calibrating import TRUTH, cooling, with_noise
from tests.support.learning import BEST, Learner, relative, source_of, stranger, valley
from tests.support.optimizing import MIXED, space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FINISHED = 0.0022
"""1% of the value at the centre."""

MEASURED = with_noise(cooling(TRUTH))


@pytest.fixture(autouse=True)
def _no_fallbacks(caplog):
    yield
    assert not caplog.get_records("call")


def residuals(points, bias=0.0):
    return np.array([cooling(point + bias) * (1 + bias) for point in points]) - MEASURED


def test_a_relative_saves_most_of_the_runs():
    assert Learner(valley, sources=[source_of(relative)]).run(6).best < FINISHED
    assert Learner(valley).run(6).best > 5 * FINISHED


def test_a_relative_on_another_scale_is_as_good():
    source = source_of(lambda points: 1e6 * relative(points))
    assert Learner(valley, sources=[source]).run(8).best < FINISHED


@pytest.mark.parametrize("other", [stranger, lambda points: -relative(points)])
def test_a_useless_source_is_soon_given_up(other):
    learner = Learner(valley, sources=[source_of(other)]).run(20)
    assert learner.origins.count("guided") <= 4
    assert learner.best < FINISHED


def test_the_relative_is_found_among_nine_strangers():
    strangers = [source_of(lambda x, k=k: stranger((x + k / 9) % 1), seed=k) for k in range(9)]
    sources = [*strangers[:5], source_of(relative), *strangers[5:]]
    assert Learner(valley, sources=sources).run(10).best < FINISHED


@pytest.mark.parametrize(
    "source",
    [
        source_of(relative, count=1),
        source_of(lambda points: np.ones(len(points))),
        source_of(lambda points: np.full(len(points), np.nan)),
    ],
)
def test_a_source_that_gives_no_model_leaves_a_plain_search(source):
    learner = Learner(valley, sources=[source]).run(18)
    assert "guided" not in learner.origins
    assert learner.best < FINISHED


def test_the_start_is_run_first():
    start = np.array([0.1, 0.9, 0.2])
    learner = Learner(valley, sources=[source_of(relative)], start=start).run(8)
    assert (learner.results.points[0] == start).all()
    assert learner.best < FINISHED


def test_a_parameter_that_the_source_lacks_is_searched():
    source = source_of(lambda points: relative(np.column_stack([points[:, :2], 0 * points[:, 2]])))
    source.points[:, 2] = np.nan
    assert Learner(valley, sources=[source]).run(12).best < FINISHED


def test_a_parameter_that_only_the_source_has_is_no_noise():
    wider = source_of(lambda x: relative(x) + 3 * (x[:, 3] - 0.4) ** 2, domain=4, count=45)
    source = replace(wider, points=wider.points[:, :3], extras=wider.points[:, 3:])
    assert Learner(valley, sources=[source]).run(7).best < FINISHED


def test_a_source_with_wider_ranges_leads_to_points_inside():
    source = source_of(relative, Box([-1, -1, 0], [2, 1, 3]), count=45)
    assert Learner(valley, sources=[source]).run(9).best < FINISHED


def test_a_limit_is_learned_though_it_has_moved():
    def limited(function, limit):
        return lambda points: np.column_stack([function(points), points[:, 0] ** 2 - limit])

    source = source_of(limited(relative, 0.42))
    learner = Learner(limited(valley, 0.36), sources=[source], constraints=1).run(9)
    assert learner.best < 0.0305 + FINISHED  # the least, at (0.6, 0.25, 0.65)


def test_a_limit_that_the_source_never_measured_is_learned_from_real_runs():
    source = source_of(lambda points: np.column_stack([relative(points), np.nan * points[:, 0]]))
    learner = Learner(
        lambda points: np.column_stack([valley(points), points[:, 0] - 0.6]),
        sources=[source],
        constraints=1,
    )
    assert learner.run(16).best < 0.0305 + FINISHED


def test_it_backs_away_from_where_only_the_real_problem_fails():
    def failing(points):
        return np.where(points[:, 0] > 0.77, np.nan, valley(points))

    learner = Learner(failing, sources=[source_of(relative)]).run(14)
    assert learner.results.failed[0]
    assert learner.results.failed.sum() <= 5
    assert learner.best < FINISHED


def test_parallel_runs_differ():
    learner = Learner(valley, sources=[source_of(relative)]).run(12, workers=4)
    assert pdist(learner.results.points[:4]).min() > 0.009
    assert learner.best < FINISHED


def test_steps_and_choices_are_learned_too():
    space = space_of(MIXED, ["current <= 40 * speed"])

    def mixed(function):
        return lambda points: function(points) + 0.2 * ((points[:, 3] * 4).astype(int) != 2)

    source = source_of(mixed(relative), space, count=70)
    least = mixed(valley)(space.sample(20_000, np.random.default_rng(0))).min()
    assert Learner(mixed(valley), domain=space, sources=[source]).run(7).best < least + FINISHED


def test_an_order_is_learned():
    space = space_of([{"name": "seams", "type": "order", "items": list("ABCDEF")}])

    def misplaced(points, weights=(6, 5, 4, 3, 2, 1)):
        places = points.argsort(1).argsort(1)
        return np.abs(places - [3, 0, 5, 1, 4, 2]) @ np.array(weights, dtype=float)

    source = source_of(lambda points: misplaced(points, (5, 5, 3, 3, 3, 1)), space, count=60)
    assert Learner(misplaced, domain=space, sources=[source]).run(8).best == 0


def test_an_angle_may_shift_across_its_edge_in_a_mixture():
    shares = [{"name": name, "low": 0, "high": 1} for name in "abc"]
    angle = {"name": "angle", "low": 0, "high": 360, "periodic": True}
    space = space_of([angle, *shares], ["a + b + c == 1"])

    def turned(best):
        return lambda x: 1 - np.cos(2 * np.pi * (x[:, 0] - best)) + ((x[:, 1:] - 0.2) ** 2).sum(1)

    sources = [source_of(turned(0.97), space, seed=seed) for seed in range(5)]
    bests = [Learner(turned(0.02), domain=space, sources=[s]).run(10).best for s in sources]
    assert np.median(bests) < 0.002  # 0.049 at the source's angle, and about 0.01 alone


def test_a_source_that_knows_only_a_limit_finds_where_it_is_met():
    def window(points):
        return ((points - [0.9, 0.1, 0.85]) ** 2).sum(1) - 0.02

    source = source_of(lambda points: np.column_stack([np.nan * points[:, 0], window(points)]))
    learner = Learner(
        lambda points: np.column_stack([valley(points), window(points)]),
        sources=[source],
        constraints=1,
    )
    assert np.isfinite(learner.run(1).best)


def test_a_large_gain_does_not_outweigh_a_limit_that_is_surely_broken():
    def steep(points):
        return np.column_stack([-np.exp(6 * points[:, 0]), np.exp(6 * points[:, 0]) - 6])

    learner = Learner(steep, sources=[source_of(steep)], constraints=1).run(1)
    assert learner.results.points[0, 0] == pytest.approx(0.3, abs=0.06)


def test_amid_noise_the_runs_gather_near_the_best():
    rng = np.random.default_rng(0)

    def noisy(function):
        return lambda points: function(points) + rng.normal(0, 0.01, len(points))

    learner = Learner(noisy(valley), sources=[source_of(noisy(relative))], noisy=True).run(6)
    assert np.median(valley(learner.results.points)) < 0.03


def test_trade_offs_start_on_the_front():
    def both(function):
        return lambda points: np.column_stack([function(points), function(1 - points)])

    source = source_of(both(relative), objectives=2)
    points = Learner(both(valley), sources=[source], objectives=2).run(9).results.points
    along = (points - 0.5) @ (BEST - 0.5) / ((BEST - 0.5) ** 2).sum()
    off_front = np.linalg.norm(points - 0.5 - along[:, None] * (BEST - 0.5), axis=1)
    assert np.median(off_front) < 0.08
    assert np.ptp(along) > 1.2


def test_curves_are_fitted_without_first_measuring_their_slopes():
    source = source_of(lambda points: residuals(points, 0.05), count=20, outputs=50)
    assert Learner(residuals, sources=[source], outputs=50).run(6).best < 0.0195


def test_misleading_curves_cost_few_runs():
    source = source_of(lambda points: residuals(1 - points), count=20, outputs=50)
    assert Learner(residuals, sources=[source], outputs=50).run(12).best < 0.0195


def test_restarts_change_no_point():
    sources = [source_of(stranger), source_of(relative)]
    whole, restarted = (
        Learner(valley, sources=sources, restarts=restarts).run(14, workers=2)
        for restarts in (False, True)
    )
    assert (whole.results.points == restarted.results.points).all()


def test_the_state_holds_none_of_a_sources_results():
    few, many = (
        len(Learner(valley, sources=[source_of(relative, count=count)]).run(2).state())
        for count in (20, 80)
    )
    assert abs(many - few) < 10
