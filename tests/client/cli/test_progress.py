"""The start, an early stop, and failures that come from a slip in the set-up."""

import sys
from pathlib import Path

import pytest

from askwell_client import Float, Objective
from tests.support.clients import states

PYTHON = ["--", sys.executable, "-S", "-c"]


def test_the_best_is_shown_against_the_start(askwell, create, name):
    session = create([Float("x", 0, 9, start=4)], objectives=Objective("mass", unit="kg"))
    first = session.ask()
    first.tell(8)
    assert first.parameters == {"x": 4}
    assert "no run has improved on it" in askwell("best", name).out
    session.ask().tell(6)
    assert "2 kg (25.0%) below the start (trial 1: mass = 8 kg)" in askwell("best", name).out


def test_an_early_stop_gives_its_reason(askwell, create, name):
    session = create(budget=9, stop={"target": 1})
    ran = askwell("run", name, *PYTHON, "print('value = 0.5')", "{{x}}")
    reason = session.info().raw["done_reason"]
    assert (states(session), "target" in reason) == (["completed"], True)
    assert reason in ran.err
    assert reason in askwell("status", name).out


def test_status_shows_the_outlook(askwell, create, name):
    session = create()
    session.ask().tell(1)
    assert session.outlook()["verdict"] in askwell("status", name).out


def test_a_quantity_reaches_the_solver_and_only_its_inputs_are_asked_for(askwell, create, name):
    quantities = [
        {"name": "half", "formula": "x / 2"},
        {"name": "mass", "formula": "3 * volume", "unit": "kg"},
    ]
    session = create(budget=1, objectives=Objective("mass"), quantities=quantities)
    ran = askwell("run", name, *PYTHON, "print('volume = {{half:.12f}}')")
    best = session.best()
    assert abs(best.value - 1.5 * best.parameters["x"]) < 1e-9
    assert f"mass = {best.value:.6g} kg, half = " in ran.out


@pytest.mark.slow
def test_points_that_failed_before_any_success_are_run_again_at_no_cost(askwell, create, name):
    session = create(budget=3, max_failures=2)
    solver = [*PYTHON, f"print('value =', open({str(Path('data').absolute())!r}).read())", "{{x}}"]
    ran = askwell("run", name, *solver)
    assert (ran.code, f"askwell resume {name} --rerun" in ran.err) == (5, True)
    Path("data").write_text("1")
    assert "--rerun" in askwell("resume", name).out
    askwell("resume", name, "--rerun")
    assert askwell("run", name, *solver).code == 0
    completed = [trial.parameters for trial in session.trials("completed")]
    assert len(completed) == 3
    assert [session.trial(1).parameters, session.trial(2).parameters] == completed[:2]


def test_several_trials_are_retracted_or_none(askwell, create, name):
    session = create(budget=4)
    for trial in session:
        trial.tell(1)
    assert askwell("retract", name, 1, 9, "--reason", "wrong mesh").code == 1
    assert states(session) == ["completed"] * 4
    askwell("retract", name, "1-2", 4, "--reason", "wrong mesh")
    assert states(session) == ["retracted", "retracted", "completed", "retracted"]


def test_columns_are_mapped_on_import(askwell, create, name):
    session = create()
    Path("runs.csv").write_text("pos (a=1),Result\n1.5,2\n")
    assert (
        askwell("import", name, "runs.csv", "--map", "pos (a=1)=x", "--map", "Result=value").code
        == 0
    )
    assert (session.best().parameters, session.best().value) == ({"x": 1.5}, 2)


def test_a_report_is_saved(askwell, create, name):
    create().ask().tell(0.4321)
    assert askwell("report", name).code == 0
    assert "0.4321" in Path(f"{name}.html").read_text()


def test_status_says_what_an_earlier_session_is_worth(askwell, create, name):
    earlier = create(name=f"{name}-earlier", budget=6, outcome_constraints=["size <= 1"])
    earlier.optimize(lambda x: {"value": -x, "size": x}, progress=False)
    [design] = earlier.what_if([{"x": 4}])
    assert design["chance"] < 0.1
    assert "size <= 1" in str(earlier.margins())
    [source] = create(algorithm="auto", learn_from=[earlier.name]).sources()
    assert f"{earlier.name}: {source['summary']}" in askwell("status", name).out
