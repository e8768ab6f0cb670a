"""`auto` when there are measurements to match."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from askwell.optimizers import registry
from askwell.optimizers.remaining_gain import remaining_gain
from tests.support.calibrating import TIME, TRUTH, Calibrating, cooling, with_noise
from tests.support.optimizing import space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FITTED = 0.0195
"""The misfit of the truth is 0.0186."""


@pytest.fixture(autouse=True)
def _no_fallbacks(caplog):
    yield
    assert not caplog.get_records("call")


def least_misfit(fit, limit):
    """By a method that may call the model as often as it likes."""
    found = minimize(
        lambda point: np.sqrt(np.mean((cooling(point) - fit.measured) ** 2)),
        TRUTH,
        bounds=[(0, 1)] * 3,
        constraints={"type": "ineq", "fun": lambda point: -limit(point)},
    )
    return found.fun


def test_it_fits_three_parameters_in_nine_runs():
    fit = Calibrating().run(9)
    assert fit.misfits.min() < FITTED
    assert fit.origins[:5] == ["initial"] * 4 + ["local"]


def test_a_long_record_needs_no_more_runs():
    time = np.linspace(0, 1, 10_000)
    assert Calibrating(lambda point: cooling(point, time)).run(9).misfits.min() < 0.0205


def test_one_precise_value_is_not_lost_among_a_long_record():
    time = np.linspace(0, 1, 5000)

    def model(point):
        return np.append(cooling([*point[:2], 0], time), 10 * point[2] ** 2)

    assert Calibrating(model).run(12).best == pytest.approx(TRUTH, abs=0.01)


def test_it_begins_at_the_start():
    start = np.array([0.9, 0.1, 1.0])
    fit = Calibrating(start=start).run(12)
    assert (fit.points[0] == start).all()
    assert fit.misfits.min() < FITTED


def test_restarts_change_no_point():
    steady, restarted = (Calibrating().run(24, 2, restarting) for restarting in (False, True))
    assert "global" in steady.origins
    assert (steady.points == restarted.points).all()


def test_it_leaves_a_finished_fit_without_near_repeats():
    fit = Calibrating().run(25)
    assert pdist(fit.points).min() > 1e-4
    assert (np.abs(fit.points - fit.best).max(1) > 0.05).sum() >= 12


def test_exact_data_are_matched_closely_and_then_left():
    fit = Calibrating(measured=cooling(TRUTH)).run(20)
    assert fit.best == pytest.approx(TRUTH, abs=1e-4)
    assert (np.abs(fit.points - TRUTH).max(1) < 1e-3).sum() <= 8


@pytest.mark.slow
@pytest.mark.parametrize("cycles", [0.1, 0.85])
def test_it_finds_the_best_of_several_local_fits(cycles):
    def wave(point):
        return (0.5 + point[0]) * np.sin(2 * np.pi * (1 + 9 * point[1]) * TIME + 3 * point[2])

    truth = np.array([0.6, cycles, 0.3])
    fit = Calibrating(wave, with_noise(wave(truth))).run(50)
    assert fit.best == pytest.approx(truth, abs=0.02)


def test_a_model_that_cannot_match_still_comes_as_close_as_it_can():
    fit = Calibrating(measured=cooling(TRUTH) + 0.5 * np.sin(9 * TIME)).run(16)
    assert fit.misfits.min() < 1.005 * least_misfit(fit, lambda point: -1)


def test_fewer_measurements_than_parameters():
    fit = Calibrating(lambda point: cooling(point)[5:6], np.array([3.0])).run(12)
    assert fit.misfits.min() < 1e-3


def test_it_keeps_to_an_outcome_constraint():
    def limit(point):
        return cooling(point)[0] - 4

    fit = Calibrating(limit=limit).run(18)
    assert fit.misfits.min() < 1.02 * least_misfit(fit, limit)


def test_it_keeps_to_a_parameter_constraint():
    space = space_of([{"name": name, "low": 0, "high": 1} for name in "abc"], ["a * a + c <= 0.8"])
    fit = Calibrating(domain=space).run(14)
    assert fit.misfits.min() < 1.01 * least_misfit(fit, lambda p: p[0] ** 2 + p[2] - 0.8)


def test_steps_and_choices():
    space = space_of(
        [
            {"name": "a", "low": 0, "high": 1},
            {"name": "b", "low": 0, "high": 9, "step": 1},
            {"name": "law", "type": "choice", "choices": ["flat", "rising", "bent"]},
        ]
    )

    def model(point):
        return cooling([*point[:2], 0]) + TIME ** int(3 * point[2])

    truth = space.encode([{"a": 0.7, "b": 2, "law": "bent"}])[0]
    fit = Calibrating(model, with_noise(model(truth)), space).run(20)
    assert fit.best == pytest.approx(truth, abs=0.01)


@pytest.mark.parametrize(
    "fails", [lambda p: p[1] < 0.27, lambda p: p[0] < 0.55], ids=["beside the fit", "at the centre"]
)
def test_it_works_around_failures(fails):
    fit = Calibrating(lambda point: None if fails(point) else cooling(point)).run(20)
    assert fit.misfits.min() < FITTED


def test_a_run_that_blows_up_does_not_spoil_the_model():
    fit = Calibrating().tell(np.array([[0.5, 0.5, 0.5]]))
    fit.model = lambda point: 1e12 * TIME
    fit.tell(np.array([[0.6, 0.4, 0.4]]))
    fit.model = cooling
    assert fit.run(12).misfits.min() < FITTED


def test_batches_are_distinct_and_take_fewer_rounds():
    fit = Calibrating().run(20, batch=4)
    assert fit.misfits.min() < FITTED
    assert pdist(fit.points).min() > 1e-4


def test_a_large_batch_before_any_result_is_distinct():
    assert pdist(Calibrating().run(50, batch=50).points).min() > 0.01


def test_runs_outside_the_box_take_the_place_of_the_opening():
    earlier = np.random.default_rng(0).uniform([1.01, 0, 0], [1.3, 1, 1], (8, 3))
    fit = Calibrating().tell(earlier).run(6)
    assert "initial" not in fit.origins
    assert fit.misfits.min() < FITTED


@pytest.mark.parametrize("keep", [slice(0), slice(25)], ids=["only a misfit", "half the outputs"])
def test_the_best_run_that_lacks_residuals_is_where_it_begins(keep):
    earlier = np.array([[0.1, 0.9, 0.2], TRUTH + 0.02, [0.4, 0.6, 0.9]])
    fit = Calibrating().tell(earlier, keep=keep).run(8)
    assert fit.points[3] == pytest.approx(earlier[1], abs=0.002)
    assert fit.misfits.min() < FITTED


def test_curves_at_another_value_of_a_held_parameter_do_not_mislead():
    fit = Calibrating(lambda point: cooling(point) + 0.3, with_noise(cooling(TRUTH)), context=1)
    fit.tell(np.random.default_rng(0).random((6, 3)), context=np.ones((6, 1)))
    fit.model = cooling
    assert fit.run(10).misfits[6:].min() < FITTED


@pytest.mark.parametrize("noisy", [False, True])
def test_a_simulation_with_scatter_of_its_own(noisy):
    rng, measured = np.random.default_rng(1), with_noise(cooling(TRUTH))
    fit = Calibrating(lambda p: cooling(p) + 0.02 * rng.normal(size=50), measured, noisy=noisy)
    fit.run(20)
    assert fit.best == pytest.approx(TRUTH, abs=0.03)


def test_a_simulation_that_ignores_its_parameters_gets_a_spread_of_points():
    assert pdist(Calibrating(lambda point: TIME).run(12).points).min() > 0.04


def test_it_goes_on_after_a_thousand_runs():
    fit = Calibrating(budget=2000).tell(np.random.default_rng(0).random((1000, 3)))
    assert fit.run(6, restarting=True).misfits.min() < FITTED


def test_the_remaining_gain_covers_what_comes_and_ends_small():
    fit, stated = Calibrating(), []
    for _ in range(10):
        stated.append(remaining_gain(fit.task, fit.run(1).results))
    came = np.minimum.accumulate(fit.misfits) - fit.misfits.min()
    assert (stated >= came).all()
    assert stated[-1] < 0.05 * fit.misfits.min()


def test_a_loose_tolerance_settles_for_less():
    measured = cooling(TRUTH) + 0.5 * np.sin(9 * TIME)
    fits = [Calibrating(measured=measured, budget=10) for _ in range(2)]
    for fit, tolerance in zip(fits, (0.0, 0.1), strict=True):
        fit.search = registry.create("auto", fit.task, {"tolerance": tolerance}, seed=1)
    polished, loose = (fit.run(14) for fit in fits)
    assert polished.misfits.min() < loose.misfits.min()
