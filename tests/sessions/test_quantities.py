"""Formulas of parameters and metrics, worked out on reading."""

import json
import uuid

import pytest

from tests.support.api import definition
from tests.support.transfer import download, rows_of, upload

WELD = [
    {"name": "current", "low": 120, "high": 260},
    {"name": "speed", "low": 2, "high": 12},
]
HEAT = {"name": "heat", "formula": "16 * current / speed", "unit": "J/mm"}
MASS = {"name": "mass", "formula": "volume * 2", "unit": "kg"}


def test_an_objective_can_be_a_formula_and_editing_it_costs_no_run(api):
    session = api.create(
        quantities=[MASS, {"name": "sag", "unit": "mm"}], objectives={"name": "mass"}
    )
    small, large = session.take(2)
    assert session.tell(small, metrics={"volume": 1})["metrics"] == {"volume": 1, "mass": 2}
    session.tell(large, metrics={"volume": 3})
    shown = session.get()
    assert (shown["required_metrics"], shown["units"]) == (["volume"], {"mass": "kg", "sag": "mm"})

    session.edit(quantities=[{**MASS, "formula": "10 / volume + x - x"}])

    assert session.best()["id"] == large["id"]
    assert session.tell(small, metrics={"volume": 1})["metrics"]["mass"] == pytest.approx(10)
    assert session.get()["spent"] == 2


@pytest.mark.parametrize("field", ["parameter_constraints", "outcome_constraints"])
def test_a_limit_on_a_formula_of_parameters_is_obeyed_before_running(sqlite_api, field):
    twice = {"name": "twice", "formula": "2 * heat"}
    session = sqlite_api.create(
        parameters=WELD, quantities=[twice, HEAT], **{field: "twice <= 500"}
    )
    for trial in session.take(20):
        current, speed = trial["parameters"].values()
        assert trial["metrics"]["heat"] == 16 * current / speed <= 250
    assert "twice <= 500" in session.add({"current": 260, "speed": 2}, expect=422)["detail"]


def test_a_formula_without_its_input_is_refused_and_an_undefined_one_fails_until_mended(api):
    root = {"name": "value", "formula": "sqrt(depth)"}
    session = api.create(quantities=root)
    trial = session.next()
    assert "'depth'" in session.tell(trial, metrics={"dpeth": 1}, expect=422)["detail"]
    assert session.tell(trial, metrics={"depth": -4})["state"] == "failed"

    session.edit(quantities={**root, "formula": "sqrt(abs(depth))"})

    assert session.best()["metrics"] == {"depth": -4, "value": 2}


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"quantities": [{"name": "a", "formula": "b"}, {"name": "b", "formula": "a"}]}, "needs"),
        ({"quantities": {"name": "x", "formula": "y"}}, "'x' is taken"),
        ({"quantities": {"name": "a", "formula": "x ^ 2"}}, "quantities[0].formula"),
        ({"quantities": MASS, "parameter_constraints": "mass <= 1"}, "outcome_constraints"),
        ({"quantities": MASS, "objectives": {"name": "mass", "unit": "g"}}, "in kg"),
    ],
)
def test_a_bad_quantity_is_refused_by_name(sqlite_api, fields, named):
    assert named in sqlite_api.refuse(**fields)


def test_a_released_worker_is_refused_only_where_it_would_fail_good_runs(sqlite_api):
    def ask_as_released(session, expect):
        body = {"count": 1, "key": uuid.uuid4().hex, "worker": "node:1"}
        return session.call("POST", "/ask", body, expect)

    session = sqlite_api.create(quantities=MASS, outcome_constraints="mass <= 1")
    assert "Upgrade" in ask_as_released(session, 409)["detail"]
    assert session.get()["spent"] == 0
    own_script = {"count": 1, "key": uuid.uuid4().hex, "worker": "node:1"}
    assert sqlite_api.http.post(f"/v1/sessions/{session.name}/ask", json=own_script).is_success
    harmless = sqlite_api.create(quantities=MASS, outcome_constraints="depth >= 1")
    assert ask_as_released(harmless, 200)["status"] == "ok"


def test_suggestions_are_short_enough_for_a_solver_unless_their_range_needs_more(sqlite_api):
    parameters = [
        {"name": "alpha", "low": 1e-5, "high": 2e-5},
        {"name": "load", "low": -3e8, "high": 1e9},
        {"name": "tiny", "low": 1e-40, "high": 1e-30, "log": True},
        {"name": "narrow", "low": 1e9, "high": 1e9 + 1},
    ]
    points = [t["parameters"] for t in sqlite_api.create(parameters=parameters).take(40)]
    assert len({point.pop("narrow") for point in points}) == 40
    for value in (value for point in points for value in point.values()):
        assert float(f"{value:.10g}") == value
        assert len(json.dumps(value)) <= 16


def test_logical_words_stay_legal_names(sqlite_api):
    names = [{"name": name, "low": 0, "high": 1} for name in ("not", "e", "or", "true")]
    limits = ["not -e <= 0", "or <= true"]
    for trial in sqlite_api.create(parameters=names, parameter_constraints=limits).take(10):
        point = trial["parameters"]
        assert point["not"] <= point["e"]
        assert point["or"] <= point["true"]


def test_a_limit_can_depend_on_a_choice(sqlite_api):
    gas = {"name": "gas", "choices": ["Ar", "CO2"]}
    limit = "gas != 'CO2' or current <= 140"
    session = sqlite_api.create(parameters=[*WELD, gas], parameter_constraints=limit)
    points = [trial["parameters"] for trial in session.take(50)]
    assert max(p["current"] for p in points if p["gas"] == "CO2") <= 140
    assert max(p["current"] for p in points if p["gas"] == "Ar") > 200
    mistyped = limit.replace("CO2", "C02")
    assert "'C02'" in sqlite_api.refuse(parameters=[*WELD, gas], parameter_constraints=mistyped)


def test_accents_are_the_same_however_they_are_typed(sqlite_api):
    composed, typed = "d\u00e9bit", "de\u0301bit"
    sent = definition(name=f"{typed}-{uuid.uuid4().hex}", objectives={"name": composed})
    name = sqlite_api.call("POST", "/sessions", sent, expect=201)["name"]
    session = sqlite_api.session(sent["name"])
    assert name.startswith(composed)
    assert session.tell(session.next(), metrics={typed: 1})["metrics"] == {composed: 1}


def test_a_csv_export_judges_the_limits_on_quantities(sqlite_api):
    session = sqlite_api.create(
        quantities=[{"name": "area", "formula": "x * y"}, {"name": "cost", "formula": "2 * value"}],
        parameter_constraints="area <= 4",
        outcome_constraints="cost <= 10",
    )
    for x, value in ((1, 5), (2, 6), (5, 1)):
        session.add({"x": x, "y": 1}, value=value)

    assert [trial["feasible"] for trial in session.trials()] == [True, False, False]
    assert [row["feasible"] for row in rows_of(download(session))] == ["true", "false", "false"]


def test_an_import_converts_what_was_told_of_a_quantity(sqlite_api):
    def weighing_in(unit, density):
        mass = {"name": "mass", "formula": f"{density} * volume", "unit": unit}
        return sqlite_api.create(quantities=mass)

    in_kilograms, in_grams = weighing_in("kg", 8), weighing_in("g", 8000)
    in_kilograms.add({"x": 1, "y": 1}, value=1, metrics={"mass": 2}, std_errors={"mass": 0.5})
    in_grams.add({"x": 0, "y": 0}, value=3)

    upload(in_grams, download(in_kilograms, format="json"))

    imported = in_grams.trials()[-1]
    assert (imported["metrics"]["mass"], imported["std_errors"]) == (2000, {"mass": 500})
