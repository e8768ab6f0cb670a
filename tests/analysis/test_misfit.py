"""Predictions of a calibration's misfit, through a real server."""

import numpy as np
import pytest

TIME = np.linspace(0, 10, 60)
RISE, RATE = {"name": "rise", "low": 100, "high": 900}, {"name": "rate", "low": 0.1, "high": 2}
ROOM = {"name": "room", "type": "int", "low": 0, "high": 40}
LAW = {"name": "law", "type": "choice", "choices": ["plain", "lossy"]}
MESH = {"name": "mesh", "type": "fidelity", "levels": [2, 1], "costs": [0.2, 1]}
TRUE = {"rise": 640, "rate": 0.7, "room": 20, "law": "plain", "mesh": 1}


def cooling(point):
    p = TRUE | point
    loss = 30 * (p["law"] == "lossy") + 80 * (p["mesh"] - 1)
    return p["room"] + (p["rise"] - loss) * np.exp(-p["rate"] * TIME)


MEASURED = cooling({}) + 5 * np.random.default_rng(1).normal(size=len(TIME))
CURVE = {"name": "tc", "x": TIME.tolist(), "y": MEASURED.tolist(), "sigma": 5}


def misfit(point):
    return float(np.sqrt(np.mean((cooling(point) - MEASURED) ** 2)) / 5)


def result(point):
    return {"curves": {"tc": {"y": cooling(point).tolist()}}, "metrics": {"peak": point["rise"]}}


def calibration(api, runs, parameters=(RISE, RATE), **fields):
    session = api.create(parameters=parameters, measured=[CURVE], algorithm="auto", **fields)
    for _ in range(runs):
        trial = session.next()
        session.tell(trial, **result(trial["parameters"]))
    return session


def predicted(session, points):
    return session.call("POST", "/predict", {"points": points, "metric": "misfit"})["predictions"]


def assert_rounding_is_judged_rightly(session):
    best = session.best()["parameters"]
    points = [best | {"rise": 600}, best | {"rate": 0.8}]
    for point, found in zip(points, predicted(session, points), strict=True):
        assert found["mean"] == pytest.approx(misfit(point), rel=0.05)
        assert found["low"] <= misfit(point) <= found["high"]
        assert found["mean"] > 1.3 * misfit(best)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"noisy": True},
        {"outcome_constraints": ["peak <= 635"]},
        {"parameters": [RISE, RATE, ROOM, LAW]},
        {"parameters": [RISE, RATE, MESH]},
    ],
    ids=["plain", "noisy", "limited", "stepped", "levels"],
)
@pytest.mark.slow
def test_rounding_a_fitted_parameter_shows_what_it_costs(sqlite_api, fields):
    assert_rounding_is_judged_rightly(calibration(sqlite_api, 22, **fields))


@pytest.mark.slow
def test_it_follows_edits(sqlite_api):
    session = calibration(sqlite_api, 14, [RISE, RATE, ROOM])
    assert_rounding_is_judged_rightly(session)
    session.edit(
        parameters=[RISE | {"low": 550, "high": 700}, RATE, ROOM | {"low": 20, "high": 20}]
    )
    point = {"rise": 600, "rate": 0.7, "room": 20}
    assert predicted(session, [point])[0]["mean"] == pytest.approx(misfit(point), rel=0.05)
    session.edit(measured=[CURVE | {"sigma": 10}])
    assert predicted(session, [point])[0]["mean"] == pytest.approx(misfit(point) / 2, rel=0.05)


@pytest.mark.slow
def test_misfits_without_curves_are_modelled_until_there_are_curves(sqlite_api):
    session = sqlite_api.create(
        parameters=[RISE, RATE], objectives={"name": "misfit"}, algorithm="auto"
    )
    points = [{"rise": rise, "rate": rate} for rise in (200, 500, 800) for rate in (0.3, 1, 1.8)]
    for point in points:
        session.add(point, metrics={"misfit": misfit(point)})
    session.edit(measured=[CURVE])
    told = pytest.approx([misfit(point) for point in points])
    assert [found["mean"] for found in predicted(session, points)] == told
    for _ in range(10):
        trial = session.next()
        session.tell(trial, **result(trial["parameters"]))
    assert [found["mean"] for found in predicted(session, points)] == told
    assert_rounding_is_judged_rightly(session)


@pytest.mark.slow
def test_single_values_are_residuals_too(sqlite_api):
    measured = [{"name": "sum", "value": 1.0}, {"name": "gap", "value": 0.2}]
    parameters = [{"name": name, "low": 0, "high": 1} for name in "ab"]
    session = sqlite_api.create(parameters=parameters, measured=measured, algorithm="sobol")
    session.run(8, lambda p: {"sum": p["a"] + p["b"], "gap": p["a"] - p["b"]})
    exact, off = predicted(session, [{"a": 0.6, "b": 0.4}, {"a": 0.7, "b": 0.4}])
    assert (exact["mean"], off["mean"]) == pytest.approx((0, 0.1), abs=0.01)


@pytest.mark.slow
def test_of_very_many_results_some_curves_are_enough(sqlite_api):
    session = sqlite_api.create(
        parameters=[RISE, RATE, LAW], measured=[CURVE], algorithm="sobol", budget=300
    )
    for trial in session.ask(count=260)["trials"]:
        session.tell(trial, **result(trial["parameters"]))
    points = [{"rise": rise, "rate": 0.7, "law": "plain"} for rise in (600, 640)]
    for point, found in zip(points, predicted(session, points), strict=True):
        assert found["mean"] == pytest.approx(misfit(point), rel=0.02)


@pytest.mark.slow
def test_relaxing_a_limit_buys_what_it_really_does(sqlite_api):
    session = calibration(sqlite_api, 14, outcome_constraints=["peak <= 600"])
    relaxation = session.get("/margins")["margins"][0]["relaxation"]
    before, after = (
        min(misfit({"rise": rise, "rate": rate}) for rate in np.linspace(0.6, 0.8, 200))
        for rise in (600, 600 + relaxation["by"])
    )
    assert relaxation["gain"] == pytest.approx(before - after, rel=0.1)
