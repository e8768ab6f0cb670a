"""GET fit, through a real server."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

TIME = np.linspace(0, 10, 60)
PARAMETERS = [
    {"name": "rise", "low": 100, "high": 900, "unit": "K"},
    {"name": "rate", "low": 0.02, "high": 5, "log": True},
]


def cooling(time, rise, rate):
    return 20 + rise * np.exp(-rate * time)


MEASURED = cooling(TIME, 640, 0.7) + 5 * np.random.default_rng(1).normal(size=len(TIME))


def calibration(api, runs, parameters=PARAMETERS, y=MEASURED, algorithm="auto", **curve):
    measured = [{"name": "tc", "x": TIME.tolist(), "y": y.tolist(), **curve}]
    session = api.create(parameters=parameters, measured=measured, algorithm=algorithm)
    for _ in range(runs):
        trial = session.next()
        simulated = cooling(TIME, trial["parameters"]["rise"], trial["parameters"]["rate"])
        session.tell(trial, curves={"tc": {"y": simulated.tolist()}})
    return session


@pytest.mark.parametrize("sigma", [None, 8])
@pytest.mark.slow
def test_it_agrees_with_a_direct_fit_in_the_users_units(sqlite_api, sigma):
    session = calibration(sqlite_api, 10, sigma=sigma)
    fit = session.get("/fit")
    values, covariance = curve_fit(
        cooling, TIME, MEASURED, (640, 0.7), sigma=sigma, absolute_sigma=bool(sigma)
    )
    stds = np.sqrt(covariance.diagonal())
    for one, value, std in zip(fit["parameters"].values(), values, stds, strict=True):
        assert one["value"] == pytest.approx(value, abs=0.3 * std)
        assert one["std"] == pytest.approx(std, rel=0.06)
        assert one["high"] - one["low"] == pytest.approx(3.96 * std, rel=0.06)
        assert (one["determined"], one["at_bound"]) == (True, False)
    correlation = covariance[0, 1] / stds.prod()
    assert fit["correlation"]["rise"] == pytest.approx({"rise": 1, "rate": correlation}, abs=0.02)
    scatter = np.linalg.norm(cooling(TIME, *values) - MEASURED) / np.sqrt(58)
    assert fit["scatter"] == {"tc": pytest.approx(scatter, rel=0.01)}
    assert fit["parameters"]["rise"]["unit"] == "K"
    best = session.best()
    assert (fit["trial"], fit["misfit"]) == (best["id"], best["metrics"]["misfit"])
    assert fit["warnings"] == []


@pytest.mark.slow
def test_what_the_simulation_ignores_is_not_determined(sqlite_api):
    idle = [
        {"name": "idle", "low": 0, "high": 1, "start": 0.5},
        {"name": "held", "low": 3, "high": 3},
        {"name": "law", "type": "choice", "choices": ["a", "b"]},
    ]
    fit = calibration(sqlite_api, 16, PARAMETERS + idle).get("/fit")
    determined = {name: one["determined"] for name, one in fit["parameters"].items()}
    assert determined == {"rise": True, "rate": True, "idle": False, "held": None, "law": None}
    assert fit["parameters"]["idle"]["std"] is None
    assert list(fit["correlation"]) == ["rise", "rate", "idle"]
    (warning,) = fit["warnings"]
    assert "do not determine idle" in warning


@pytest.mark.slow
def test_a_bound_in_the_way_is_named_with_its_consequences(sqlite_api):
    narrow = [PARAMETERS[0] | {"high": 500}, PARAMETERS[1]]
    fit = calibration(sqlite_api, 12, narrow, sigma=5).get("/fit")
    rise = fit["parameters"]["rise"]
    assert (rise["value"], rise["high"], rise["at_bound"]) == (500, 500, True)
    assert not rise["determined"]
    for words in ("bound has stopped rise", "of tc are not noise", "larger than sigma allows"):
        assert words in " ".join(fit["warnings"])


def test_random_runs_are_not_passed_off_as_a_finished_fit(sqlite_api):
    fit = calibration(sqlite_api, 12, algorithm="random").get("/fit")
    assert "not finished" in fit["warnings"][0]
    rate = fit["parameters"]["rate"]
    assert rate["low"] < 0.7 < rate["high"]


def test_before_there_are_enough_runs_it_says_so(sqlite_api):
    assert calibration(sqlite_api, 0).get("/fit")["misfit"] is None
    fit = calibration(sqlite_api, 2, algorithm="sobol").get("/fit")
    assert (fit["parameters"]["rise"]["std"], fit["parameters"]["rise"]["determined"]) == (
        None,
        False,
    )
    assert "it takes 3 runs" in fit["warnings"][0]


@pytest.mark.slow
def test_as_many_values_as_parameters_need_a_sigma(sqlite_api):
    measured = [{"name": "early", "value": 330}, {"name": "late", "value": 60}]
    session = sqlite_api.create(parameters=PARAMETERS, measured=measured, algorithm="auto")
    session.run(14, lambda p: {"early": cooling(1, **p), "late": cooling(4, **p)})
    fit = session.get("/fit")
    assert fit["parameters"]["rate"]["std"] is None
    assert "give early, late a sigma" in fit["warnings"][-1]
    session.edit(measured=[one | {"sigma": 2} for one in measured])
    rate = session.get("/fit")["parameters"]["rate"]
    assert rate["value"] == pytest.approx(np.log(310 / 40) / 3, rel=0.01)
    assert rate["std"] == pytest.approx(np.hypot(2 / 310, 2 / 40) / 3, rel=0.1)


def test_a_session_without_measurements_has_no_fit(sqlite_api):
    assert "no measured data" in sqlite_api.create().get("/fit", expect=409)["detail"]
