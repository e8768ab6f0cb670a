import math

import numpy as np
import pytest

from benchmarks.search.results import load
from benchmarks.search.suites import SUITES, basins, physical, realistic, trade_offs, welded_beam
from benchmarks.search.suites.suite import Case


def regret_at(problem, values):
    point = {p.name: value for p, value in zip(problem.parameters, values, strict=True)}
    return problem.regret([problem.simulate(point)])


@pytest.mark.parametrize("name", realistic.FUNCTIONS)
def test_a_realistic_function_is_least_at_its_stated_optimum(name):
    function, best = realistic.function_and_optimum(Case(name, 5, 11))
    rng = np.random.default_rng(0)
    steps = rng.normal(size=(100, 5)) * np.geomspace(1e-4, 1, 100)[:, None]
    others = [x for x in np.clip(best + steps, 0, 1) if (x != best).any()]
    assert function(best) == pytest.approx(0, abs=1e-15)
    assert min(map(function, others)) > 0


@pytest.mark.parametrize(
    ("name", "on_bounds", "important"),
    [("face", 4, 10), ("corner", 10, 10), ("sparse", 0, 4), ("sparse-face", 2, 6)],
)
def test_a_situation_sets_the_bounds_reached_and_what_matters(name, on_bounds, important):
    function, best = realistic.function_and_optimum(Case(f"cost-{name}", 10, 11))
    inward_steps = 0.3 * np.diag(np.sign(0.5 - best))
    assert np.isin(best, [0, 1]).sum() == on_bounds
    assert sum(function(best + step) > 1e-4 for step in inward_steps) == important


def test_the_best_known_welded_beam_lies_on_its_limits():
    assert regret_at(welded_beam.PROBLEM, [0.20573, 3.470489, 9.036624, 0.20573]) == pytest.approx(
        0, abs=1e-5
    )
    assert regret_at(welded_beam.PROBLEM, [0.20573, 3.46, 9.036624, 0.20573]) == math.inf
    assert regret_at(welded_beam.PROBLEM, [0.20573, 3.470489, 9.03, 0.20573]) == math.inf


def test_the_front_of_zdt1_closes_the_hypervolume_gap():
    problem = trade_offs.PROBLEMS["zdt1"]
    front = [problem.from_unit([x**2, 0, 0, 0, 0]) for x in np.linspace(0, 1, 1001)]
    assert 0 < problem.regret(map(problem.simulate, front)) < 1e-3


def test_a_mixed_integer_sphere_reaches_zero_regret_on_its_grid():
    problem = SUITES["mixint"].build(Case("1", 5, 11))
    assert [parameter.integer for parameter in problem.parameters] == [True] * 4 + [False]
    values = [0] * 5
    for index, parameter in enumerate(problem.parameters):
        grid = {parameter.from_unit(share) for share in np.linspace(0, 1, 501)}
        candidates = [[*values[:index], value, *values[index + 1 :]] for value in grid]
        values = min(candidates, key=lambda candidate: regret_at(problem, candidate))
    assert 0 <= regret_at(problem, values) < 2e-4


@pytest.mark.parametrize("suite", SUITES)
def test_no_recorded_run_beats_the_stated_optimum(suite):
    for results in load(suite).values():
        assert min(min(result.regrets.values()) for result in results.values()) > -1e-6


@pytest.mark.parametrize("name", physical.FAMILIES)
def test_no_feasible_point_beats_a_physical_shape_s_optimum(name):
    problem = physical.build(Case(name, 3, 1))
    regrets = [regret_at(problem, x) for x in np.random.default_rng(0).random((1500, 3))]
    assert 0 <= min(regrets) < 0.5 * problem.gap


def test_the_least_of_several_basins_is_found():
    assert basins.least(lambda x: np.sin(20 * x[:, 0]) + x[:, 0], 1) == pytest.approx(
        -0.7656, abs=1e-3
    )
