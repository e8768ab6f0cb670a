import random
from itertools import combinations, pairwise
from math import dist

import pytest

ALGORITHMS = ["auto", "jade-sigmoid", "sobol"]


def choice(name, count):
    return {"name": name, "type": "choice", "choices": [f"{name}{k}" for k in range(count)]}


def points(session):
    return [tuple(trial["parameters"].values()) for trial in session.trials()]


@pytest.fixture(params=ALGORITHMS)
def create(request, sqlite_api):
    return lambda **fields: sqlite_api.create(algorithm=request.param, **fields)


def test_steps_are_decimal_and_reach_the_end(create):
    session = create(parameters={"name": "x", "low": 0, "high": 1, "step": 0.1})
    session.run(11, lambda p: p["x"])
    assert sorted(repr(x) for (x,) in points(session)) == [f"{k / 10}" for k in range(11)]
    assert session.ask()["status"] == "exhausted"


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_a_log_range_keeps_its_bounds_exactly(create, sign):
    session = create(parameters={"name": "x", "low": 0.0001, "high": 0.2, "log": True}, budget=15)
    session.run(15, lambda p: sign * p["x"])
    assert all(0.0001 <= x <= 0.2 for (x,) in points(session))
    assert len(set(points(session))) == 15


def test_a_log_integer_favours_small_values(sqlite_api):
    parameter = {"name": "n", "type": "int", "low": 1, "high": 1000, "log": True}
    session = sqlite_api.create(parameters=parameter, algorithm="sobol")
    values = [trial["parameters"]["n"] for trial in session.take(16)]
    assert {type(value) for value in values} == {int}
    assert sum(value <= 10 for value in values) >= 4


def test_a_finite_space_is_exhausted(create):
    session = create(parameters=[choice("a", 2), choice("b", 2)], budget=10)
    assert len(session.ask(count=10)["trials"]) == 4
    assert session.ask()["status"] == "exhausted"
    assert len(set(points(session))) == 4


def test_a_space_of_one_point_is_tried_once(create):
    session = create(parameters=[{"name": "x", "low": 2, "high": 2}, choice("a", 1)])
    assert session.run(1, lambda p: 1)[0]["parameters"] == {"x": 2.0, "a": "a0"}
    assert session.ask()["status"] == "exhausted"


def test_only_a_noisy_session_repeats_points(create):
    session = create(parameters=choice("a", 2), noisy=True)
    session.run(6, lambda p: len(p["a"]))
    assert len(points(session)) == 6


def test_a_repeat_has_exactly_the_values_of_an_earlier_trial(sqlite_api):
    parameters = [{"name": "x", "low": 1e-4, "high": 0.3, "log": True}, choice("a", 2)]
    session = sqlite_api.create(parameters=parameters, algorithm="auto", noisy=True)
    noise = random.Random(0)
    for trial in session.take(15):
        session.tell(trial, value=trial["parameters"]["x"] + noise.gauss(0, 0.01))

    assert session.next()["origin"] == "repeat"
    *earlier, repeat = points(session)
    assert repeat in earlier


@pytest.mark.slow
def test_parallel_asks_on_choices_never_repeat(create):
    session = create(parameters=[choice("a", 3), choice("b", 3), choice("c", 4)], budget=30)
    running = session.take(4)
    while running:
        trial = running.pop(len(running) // 2)
        session.tell(trial, value=sum(int(v[1]) for v in trial["parameters"].values()))
        running += session.ask()["trials"]
    assert len(set(points(session))) == 30


@pytest.mark.slow
def test_a_vast_grid_is_never_enumerated(create):
    parameters = [{"name": f"x{i}", "type": "int", "low": 1, "high": 20} for i in range(12)]
    session = create(parameters=parameters)
    session.run(20, lambda p: sum(p.values()))
    assert len(set(points(session))) == 20


@pytest.mark.slow
def test_asks_without_tells_spread_out(sqlite_api):
    session = sqlite_api.create(algorithm="auto")
    session.run(15)
    batch = [tuple(session.next()["parameters"].values()) for _ in range(8)]
    assert min(dist(a, b) for a, b in combinations(batch, 2)) > 0.01


@pytest.mark.slow
def test_shares_never_sum_to_more_than_one(create):
    shares = [{"name": name, "low": 0, "high": 1} for name in "abcd"]
    session = create(parameters=shares, parameter_constraints="a + b + c + d <= 1")
    session.run(20, lambda p: -sum(p.values()) - p["a"])
    assert all(a + b + c + d <= 1 for a, b, c, d in points(session))


def test_a_narrow_band_on_a_grid_is_exhausted(create):
    grid = [{"name": name, "low": 0, "high": 1, "step": 0.1} for name in "ab"]
    session = create(parameters=grid, parameter_constraints="0.55 <= a + b <= 0.65")
    session.run(7, lambda p: p["a"])
    assert sorted(points(session)) == [(k / 10, (6 - k) / 10) for k in range(7)]
    assert session.ask()["status"] == "exhausted"


@pytest.mark.slow
def test_seven_integers_stay_in_increasing_order(create):
    session = create(
        parameters=[{"name": f"n{i}", "type": "int", "low": 200, "high": 8000} for i in range(7)],
        parameter_constraints=" < ".join(f"n{i}" for i in range(7)),
    )
    session.run(20, lambda p: p["n6"] - p["n0"])
    assert all(a < b for point in points(session) for a, b in pairwise(point))
    assert len(set(points(session))) == 20
