"""Measured data, the curves that are told, and the misfit between them."""

from math import sqrt

import numpy as np
import pytest

from tests.support.transfer import download, upload

TC1 = {"name": "tc1", "x": [0, 1, 2], "y": [20, 40, 60], "sigma": 5}
DEPTH = {"name": "depth", "value": 4.5, "sigma": 0.1}
LINE = {"x": [0, 4], "y": [25, 105]}  # 5 above tc1 throughout


def test_the_misfit_is_the_root_mean_square_over_all_points(api):
    session = api.create(measured=[TC1, DEPTH])
    by_line, by_values = session.take(2)
    shown = session.get()
    assert shown["objectives"][0]["name"] == "misfit"
    assert (shown["required_curves"], shown["required_metrics"]) == (["tc1"], ["depth"])

    told = session.tell(by_line, curves={"tc1": LINE}, metrics={"depth": 4.8})
    assert told["metrics"]["misfit"] == pytest.approx(sqrt((3 + 9) / 4))
    told = session.tell(by_values, curves={"tc1": {"y": [20, 40, 70]}}, metrics={"depth": 4.5})
    assert told["metrics"]["misfit"] == pytest.approx(1)
    assert session.best()["id"] == by_values["id"]
    assert session.get("/trials/2/curves")["curves"] == {"tc1": {"x": [0, 1, 2], "y": [20, 40, 70]}}


def test_a_repeated_tell_compares_the_curves(api):
    session = api.create(measured=TC1)
    trial = session.next()
    for _ in range(2):
        session.tell(trial, curves={"tc1": LINE})
    session.tell(trial, curves={"tc1": {**LINE, "y": [25, 106]}}, expect=409)


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({"value": 1}, "'tc1' is measured"),
        ({"curves": {"tc_1": {"y": [1, 2, 3]}}}, "did you mean 'tc1'"),
        ({"curves": {"tc1": {"y": [1, 2]}}}, "2 points, but 3"),
        ({"curves": {"tc1": {"x": [0, 2], "y": [1, 2, 3]}}}, "x has 2 points"),
        ({"curves": {"tc1": {"x": [0, 3, 1], "y": [1, 2, 3]}}}, "turns back at point 3"),
        ({"curves": {"tc1": {"y": [1, "hot", 3]}}}, "'hot' is not a number"),
        ({"curves": {"tc1": {"y": []}}}, "0 points"),
        ({"curves": {"tc1": {"y": [1.0] * 200_001}}}, "1 to 200000"),
    ],
)
def test_a_missing_or_malformed_curve_is_refused(sqlite_api, body, named):
    session = sqlite_api.create(measured=TC1)
    assert named in session.tell(session.next(), **body, expect=422)["detail"]
    assert session.trials()[0]["state"] == "running"


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ({"x": [0, 1.5], "y": [20, 50]}, "ends at 1.5"),
        ({"x": [1, 2], "y": [20, 50]}, "begins at 1"),
        ({"x": [0, 1, 2], "y": [20, "nan", 60]}, "not finite at point 2"),
    ],
)
def test_a_short_or_non_finite_curve_is_kept_and_fails_its_trial(sqlite_api, curve, cause):
    session = sqlite_api.create(measured=TC1)
    told = session.tell(session.next(), curves={"tc1": curve})
    assert told["state"] == "failed"
    assert cause in told["reason"]
    assert session.get("/trials/1/curves")["curves"] == {"tc1": curve}


def test_a_solver_need_not_print_time_zero(sqlite_api):
    session = sqlite_api.create(measured=TC1)
    x = np.linspace(0.1, 2, 20)
    told = session.tell(session.next(), curves={"tc1": {"x": [*x], "y": [*(20 + 20 * x)]}})
    assert told["metrics"]["misfit"] == pytest.approx(0, abs=1e-12)


def test_editing_the_measurements_reuses_every_run(api):
    session = api.create(measured=TC1)
    whole, short, running = session.take(3)
    session.tell(whole, curves={"tc1": LINE, "tc2": {"x": [0, 1], "y": [3, 3]}})
    session.tell(short, curves={"tc1": {"x": [0, 1], "y": [20, 40]}})
    window = {"name": "tc1", "x": [0, 0.5, 1], "y": [20, 30, 40]}

    session.edit(measured=window)
    session.tell(running, curves={"tc1": {"y": [21, 41, 61]}})  # at the abscissae that it knew

    assert [t["metrics"]["misfit"] for t in session.trials()] == pytest.approx([5, 0, 1])
    session.edit(measured=[window, {"name": "tc2", "x": [1], "y": [8]}])
    assert session.best()["metrics"]["misfit"] == pytest.approx(5)


def test_curves_travel_in_an_export(api):
    session = api.create(measured=TC1)
    session.add({"x": 1, "y": 1}, curves={"tc1": LINE})
    session.add({"x": 2, "y": 1}, curves={"tc1": {"x": [0, 2], "y": [1 / 3, "-inf"]}})
    copy, merged = api.session(f"{session.name}-copy"), api.create(measured={**TC1, "sigma": 1})
    merged.add({"x": 0, "y": 0}, failed="diverged")

    for target in (copy, merged):
        upload(target, download(session, format="json"))

    assert copy.trials() == session.trials()
    assert copy.get("/trials/2/curves") == session.get("/trials/2/curves")
    assert merged.best()["metrics"]["misfit"] == pytest.approx(5)


def test_a_failure_does_not_keep_out_an_exports_curves_of_the_same_point(sqlite_api):
    session, merged = sqlite_api.create(measured=TC1), sqlite_api.create(measured=TC1)
    session.add({"x": 1, "y": 1}, curves={"tc1": LINE})
    merged.add({"x": 1, "y": 1}, failed="no licence")
    export = download(session, format="json")

    assert [upload(merged, export)["imported"] for _ in range(2)] == [1, 0]
    assert merged.best()["metrics"]["misfit"] == pytest.approx(1)


@pytest.mark.slow
def test_a_data_loggers_curve_fits_in_a_request(sqlite_api):
    x = np.linspace(0, 1, 100_000)
    session = sqlite_api.create(measured={"name": "tc1", "x": x.tolist(), "y": x.tolist()})
    told = session.tell(session.next(), curves={"tc1": {"x": x.tolist(), "y": (x + 2).tolist()}})
    assert told["metrics"]["misfit"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("measured", "named"),
    [
        ({**TC1, "x": [0, 1]}, "3 point(s), but 2 in x"),
        ({**TC1, "sigma": [1, 0, 1]}, "above 0"),
        ({**TC1, "y": [1, None, 3]}, "point 2"),
        ({**TC1, "value": 1}, "either x and y, or a value"),
        ([TC1, TC1], "'tc1' is taken"),
    ],
)
def test_bad_measurements_are_refused_by_name(sqlite_api, measured, named):
    assert named in sqlite_api.refuse(measured=measured)
