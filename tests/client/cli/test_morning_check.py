"""What the command shows an engineer who looks in."""

import pytest

from askwell_client import Float


@pytest.fixture
def session(create):
    session = create(
        [Float("width", 10, 40, unit="mm")],
        budget=1,
        objectives=[{"name": "mass", "unit": "kg"}],
        quantities=[{"name": "stress", "unit": "MPa"}],
        outcome_constraints=["stress <= 100"],
    )
    for width in (40, 10, 19.9999999, 30, 15, 25, 35, 20):
        metrics = {"mass": width / 2, "stress": 2000 / width}
        session.add({"width": width}, metrics=metrics, metadata={"folder": f"runs/{width}"})
    return session


def test_the_best_shows_its_folder_and_what_binds(askwell, session):
    shown = askwell("best", session.name).out
    assert "Its files are in runs/20" in shown
    assert "margin 0 MPa  binds: relaxing it by 5 MPa would gain 0.4" in shown


def test_trials_are_sorted_and_marked_and_no_digit_contradicts_a_verdict(askwell, session):
    rows = askwell("trials", session.name, "--sort", "mass").out.splitlines()[1:]
    assert [int(row.split()[0]) for row in rows] == [2, 5, 3, 8, 6, 4, 7, 1]
    assert "100.0000005" in rows[2]
    assert rows[3].endswith("best")
    assert "use one of" in askwell("trials", session.name, "--sort", "mas").err


@pytest.mark.slow
def test_the_list_has_each_best_value_and_warning(askwell, session):
    session.pause("the licence ran out")
    lines = [line for line in askwell("list").out.splitlines() if line.startswith(session.name)]
    assert "mass = 10 kg" in lines[0]
    assert lines[1] == f"{session.name}: Paused: the licence ran out"


def test_a_design_is_predicted_and_one_queued_on_a_spent_budget_says_so(askwell, session):
    session.ask().tell(failed="diverged")
    words = "predict", session.name, "width=21", "--tolerance", "width=2", "--queue"
    lines = askwell(*words).out.splitlines()
    assert lines[1].split()[:2] == ["mass", "10.5"]
    assert lines[-2].split()[-1] in ("74%", "75%", "76%")
    assert "will not run until you raise the budget" in lines[-1]
