"""The papers' test functions."""

import numpy as np
import pytest

from benchmarks.papers.functions import abbas, common, epitropakis, matsuki

PROBLEMS = {
    f"{suite.__name__.rpartition('.')[2]}-{name}-{dimension}d": problem
    for suite, dimensions in [(matsuki, (2, 10)), (epitropakis, (50,)), (abbas, (10, 30))]
    for dimension in dimensions
    for name, problem in suite.problems(dimension).items()
}


def test_the_suites_are_complete():
    suites = matsuki.problems(2), matsuki.problems(10), epitropakis.problems(50), abbas.problems(10)
    assert [len(suite) for suite in suites] == [16, 7, 10, 30]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_minimum_is_where_it_is_said_to_be_and_nothing_sampled_is_lower(name):
    problem, rng = PROBLEMS[name], np.random.default_rng(0)
    best, box = problem.minimiser[None], problem.box
    assert np.array_equal(box.snap(best), best)
    assert problem.function(best)[0] == pytest.approx(problem.minimum, abs=1e-6)
    others = box.sample(300, rng)
    nearer = best + (others - best) * np.logspace(0, -4, 300)[:, None]
    values = problem.function(np.vstack([others, nearer]))
    assert problem.minimum - 1e-6 <= values.min() < values.max()


@pytest.mark.parametrize(
    ("function", "point", "value"),
    [
        (common.rosenbrock, (0, 1, 3), 101 + 400),
        (common.rastrigin, (0.5, 1), 21.25),
        (common.ackley, (1, -1), 20 - 20 * np.exp(-0.2)),
        (common.griewank, (np.pi, 0), 2 + np.pi**2 / 4000),
        (common.schwefel_2_22, (-2, 3), 11),
        (matsuki.beale, (1, 1), 14.203125),
        (matsuki.goldstein_price, (1.8, 0.2), 84),
        (epitropakis.extended_f10, (1, 0, 0), 2 * (np.sin(50) ** 2 + 1)),
        (epitropakis.bohachevsky, (1, 1), 3.6),
        (abbas.schwefel_1_2, (1, 2, 3), 46),
        (abbas.zakharov, (2, 1), 25),
        (abbas.quintic, (1, 2), 10),
        (abbas.mishra_1, (0, 0.5), 7),
    ],
)
def test_values_away_from_the_minimum(function, point, value):
    assert function(np.array([point], dtype=float))[0] == pytest.approx(value)


def test_hybrids_split_their_coordinates_as_published():
    assert [tuple(map(len, epitropakis.split(50, m))) for m in (0.5, 0.75)] == [(25, 25), (38, 12)]
    assert [part.tolist() for part in epitropakis.split(8, 0.75)] == [[0, 2, 4, 5, 6, 7], [1, 3]]
