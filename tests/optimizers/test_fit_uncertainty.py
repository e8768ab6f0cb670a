import numpy as np
import pytest
from scipy.optimize import least_squares

from askwell.optimizers.fit_uncertainty import Group, uncertainty
from tests.support.calibrating import TIME, TRUTH, Calibrating, cooling, with_noise


def assessed(fit, groups=None):
    groups = groups or [Group(len(fit.measured), has_sigma=False)]
    return uncertainty(fit.task, fit.results, int(fit.misfits.argmin()), groups)


def exact_slopes(fit):
    return least_squares(lambda point: fit.model(point) - fit.measured, TRUTH).jac


@pytest.mark.parametrize("points", [50, 3000])
def test_deviations_are_those_of_the_exact_slopes(points):
    fit = Calibrating(lambda point: cooling(point, np.linspace(0, 1, points))).run(12)
    slopes, found = exact_slopes(fit), assessed(fit)
    expected = fit.misfits.min() * np.sqrt(np.linalg.inv(slopes.T @ slopes).diagonal())
    assert found.deviations == pytest.approx(expected, rel=0.08)
    assert found.determined.all()
    assert not any([found.unsure_slopes, found.reachable, found.scatters[0].systematic])


def test_each_curve_has_its_own_scatter():
    def model(point):
        return np.concatenate([cooling([*point[:2], 0]), point[2] + 0 * TIME])

    scatter = np.repeat([0.01, 0.1], 50)
    fit = Calibrating(model, with_noise(model(TRUTH), scatter)).run(12)
    found = assessed(fit, [Group(50, has_sigma=False)] * 2)
    assert [one.seen for one in found.scatters] == pytest.approx([0.01, 0.1], rel=0.15)
    assert found.deviations[2] == pytest.approx(0.1 / np.sqrt(50), rel=0.15)


def test_two_parameters_that_act_only_as_a_product_are_not_determined():
    fit = Calibrating(lambda p: cooling([(0.5 + p[0]) * (0.5 + p[2]) / 2, p[1], 0])).run(16)
    found = assessed(fit)
    assert found.determined.tolist() == [False, True, False]
    assert found.correlation[0, 2] < -0.99


def test_a_second_fit_that_is_as_good_widens_the_interval():
    fit = Calibrating(lambda p: cooling([*p[:2], 10 * (p[2] - 0.4) ** 2]), start=TRUTH).run(10)
    fit.tell(np.array([[*fit.best[:2], 0.8 - fit.best[2]]]))
    found = assessed(fit)
    assert found.rivalled.tolist() == [False, False, True]
    assert (found.low[2], found.high[2]) == pytest.approx((0.2, 0.6), abs=0.01)


def test_runs_along_one_line_give_no_slopes_across_it():
    fit = Calibrating().tell(TRUTH + np.linspace(0, 0.2, 6)[:, None])
    found = assessed(fit)
    assert found.unsure_slopes
    assert not found.determined.any()


def test_a_constraint_that_holds_the_fit_back_is_noticed():
    assert assessed(Calibrating(limit=lambda point: point[0] - 0.68).run(14)).constrained
