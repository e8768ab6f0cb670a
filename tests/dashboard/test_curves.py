"""Calibrating by hand: measured and simulated curves in forms, and the Fit tab."""

import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

from askwell.dashboard import snippets
from askwell.dashboard.figures.curves import told_curve
from askwell.problem.curves import Curve
from askwell.sessions import listing
from tests.support.studies import fresh_name

TIMES = [0.0, 1.0, 2.0, 3.0]
RISE = {"name": "rise", "x": TIMES, "y": [0, 1, 2, 3], "unit": "mm", "x_unit": "s"}


def told_curves(study):
    return listing.curves(study.service, study.name, 1).curves


@pytest.mark.parametrize(
    ("table", "fields"),
    [
        ("t\trise\n0\t0\n3\t6", {}),
        ("0 0\n3 6", {}),
        ("time [ms];rise [µm]\n0;0,0\n3000;6000,0", {}),
        ("step,t,other,rise\n1,0,9,0\n2,1.5,9,\n3,3,9,6", {"x_column": "t"}),
    ],
)
def test_a_pasted_curve_is_told_in_the_measured_units(pages, studies, table, fields):
    study = studies.create(measured=[RISE])
    study.ask()
    pages.post(study, "/trials/1/tell", {"pasted": table, **fields})
    assert told_curves(study) == {"rise": {"x": [0, 3], "y": [0, pytest.approx(6)]}}
    assert pages.get(study, "/trials/1").traces("curve-1")["Residual"]["y"] == pytest.approx(TIMES)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("t,a,b\n0,0,0\n3,6,9", "no column for 'rise'"),
        ("t [s],rise [kg]\n0,0\n3,6", "kg"),
        ("t,rise\n0,0\n,4\n3,6", "row 3"),
        ("rise,t\n0,0\n6,3", "'rise' cannot be x too"),
        ("", "'rise' is measured, but was not told"),
    ],
)
def test_a_doubtful_table_is_refused_and_the_trial_stays_open(pages, studies, table, cause):
    study = studies.create(measured=[RISE])
    study.ask()
    assert cause in pages.post(study, "/trials/1/tell", {"pasted": table}, expect=422).text()
    assert study.snapshot().trials[0].state == "running"


def test_an_uploaded_file_outlives_a_refusal(pages, studies):
    study = studies.create(measured=[RISE, {"name": "depth", "value": 4}])
    study.ask()
    file = "t,rise\n0,0\n3,6\n".encode("utf-16")
    refused = pages.post(study, "/trials/1/tell", {"metric.depth": "4,5"}, file, expect=422)
    kept = {"content": refused.fields["content"]["value"], "metric.depth": "4.5"}
    pages.post(study, "/trials/1/tell", kept)
    assert told_curves(study)["rise"]["y"] == [0, 6]


def test_a_calibration_is_created_in_the_form(visitor, studies, tmp_path):
    name, page, file = fresh_name(), visitor.go("/new"), tmp_path / "logger.csv"
    file.write_text("time [s],tc1 [°C],tc2 [°C]\n0,20,21\n1,410,300\n")
    page.get_by_label("Session name").fill(name)
    row = page.get_by_role("group", name="Parameter").first
    for label, text in {"Name": "eta", "Low": "0.4", "High": "0.9", "Start": "0.7"}.items():
        row.get_by_label(label).fill(text)
    page.get_by_text("Measurements to match").click()
    page.get_by_role("group", name="Measurement").last.get_by_label("Name").fill("tc2")
    page.get_by_label("Sigma").fill("5")
    page.locator("[type=file]").set_input_files(file)
    visitor.press("Create the session")
    expect(page.get_by_role("link", name="Fit", exact=True)).to_be_visible()

    definition = studies.named(name).snapshot().definition
    (curve,) = definition.measured
    assert (curve.y, curve.sigma, curve.unit, curve.x_unit) == ([21, 300], 5, "°C", "s")
    assert (definition.objective_names, definition.parameters[0].start) == (["misfit"], 0.7)


@pytest.mark.slow
def test_the_fit_shows_the_best_curve_the_others_and_what_is_not_determined(pages, studies):
    x = np.linspace(0, 3, 30)
    y = 2 * x + np.random.default_rng(0).normal(0, 0.05, len(x))
    study = studies.create(measured=[{"name": "rise", "x": [*x], "y": [*y], "sigma": 0.05}])
    assert pages.get(study, "/fit").traces("curve-1")["Measured"]["y"] == [*y]
    for slope, idle in ((-3, 0), (4, 1), (2, 0), (2.2, 0.1), (1.9, -0.2), (2.1, 0.4), (0, -3)):
        study.added({"x": slope, "y": idle}, curves={"rise": {"y": (slope * x).tolist()}})

    for tab in ("/fit", "/report"):
        page = pages.get(study, tab)
        traces = page.traces("curve-1")
        assert traces["Trial 3"]["y"] == [*2 * x]
        assert traces["Residual"]["y"] == pytest.approx(2 * x - y)
        assert set(traces["Other runs"]["customdata"]) == {1, 2, 4, 5, 6, 7}
        assert page.text("estimates").count("not determined") == 1
    assert "y 0 not determined" in pages.get(study).text("settings")
    slices = pages.get(study, "/model").traces("slice-1")
    assert min(y for trace in slices.values() for y in trace["y"] if y is not None) >= 0


def test_the_lines_to_copy_tell_curves(pages, studies, server, monkeypatch):
    study = studies.create(budget=1, measured=[RISE, {"name": "depth", "value": 4}])
    monkeypatch.setenv("ASKWELL_URL", server.url)
    result = {"depth": 4, "rise": {"x": [0, 3], "y": [0, 3]}}
    definition = study.snapshot().definition
    exec(snippets.python_lines(definition), {"simulate": lambda parameters: result})
    assert study.snapshot().best.metrics["misfit"] == 0
    assert tomllib.loads(snippets.curve_readers(definition))["solver"]["curves"].keys() == {"rise"}
    assert "[solver.curves]" in pages.get(study, "/connect").text("command")


def test_a_long_curve_is_thinned_without_losing_its_peak():
    y = np.zeros(100_001)
    y[54_321] = 9
    (trace,) = told_curve("spike", Curve(np.arange(len(y), dtype=float), y))["data"]
    assert len(trace["x"]) <= 1200
    assert (max(trace["y"]), trace["x"][0], trace["x"][-1]) == (9, 0, 100_000)
