import pytest

from askwell.optimizers.registry import ALGORITHMS
from tests.support.api import PLANE, bowl
from tests.support.marks import slow_except

GAS = {"name": "gas", "type": "choice", "choices": ["Ar", "CO2"]}


def test_a_retracted_result_is_forgotten_but_kept_in_the_history(api):
    session = api.create()
    mistake = session.tell(session.next(), value=0.0)
    later = session.run(5)

    retracted = session.retract(mistake, "typed into the wrong window")

    assert session.retract(mistake) == retracted
    assert (retracted["state"], retracted["metrics"]) == ("retracted", {"value": 0.0})
    assert session.best() in later
    assert session.get()["spent"] == 5
    event = session.events()[-1]
    assert (event["action"], event["trial"], event["actor"]) == ("retracted", 1, "local")
    assert (event["reason"], event["details"]["metrics"]) == (retracted["reason"], {"value": 0.0})


def test_a_retracted_trial_can_be_corrected_but_not_by_a_delayed_duplicate(api):
    session = api.create()
    trial = session.tell(session.next(), value=0.0)
    session.retract(trial)

    assert session.tell(trial, value=0.0)["state"] == "retracted"
    corrected = session.tell(trial, value=4.5)

    assert (corrected["state"], corrected["reason"]) == ("completed", None)
    assert session.best() == corrected


@pytest.mark.parametrize(
    ("mistake", "correction", "state"),
    [({"failed": "exit code 1"}, {}, "completed"), ({}, {"failed": "a bad mesh"}, "failed")],
)
def test_a_correction_may_change_only_the_verdict(api, mistake, correction, state):
    session = api.create()
    trial = session.tell(session.next(), value=2, **mistake)
    session.tell(trial, 409, value=2, **correction)
    session.retract(trial)

    assert session.tell(trial, value=2, **mistake)["state"] == "retracted"
    assert session.tell(trial, value=2, **correction)["state"] == state
    session.retract(trial)
    assert session.tell(trial, value=2, **correction)["state"] == "retracted"


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "jade"])
def test_the_optimizer_forgets_a_retracted_result(sqlite_api, algorithm):
    def continuation(mistake):
        session = sqlite_api.create(algorithm=algorithm)
        for k in range(12):
            point = {"x": k * 5 % 9 - 4, "y": k * 0.7 - 4}
            session.add(point, value=bowl(point))
        wrong = session.add({"x": 4, "y": 4}, value=mistake)
        session.next()
        session.retract({"id": 14}), session.retract(wrong)
        return [trial["parameters"] for trial in session.run(4)]

    assert continuation(mistake=-100) == continuation(mistake=100)


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "options"), [("auto", {"tolerance": 0}), ("jade", {})])
def test_the_optimizer_learns_from_what_was_really_run(sqlite_api, algorithm, options):
    session = sqlite_api.create(
        algorithm=algorithm, options=options, parameters=PLANE[0], budget=40
    )
    for k, trial in enumerate(session.take(20)):
        session.tell(trial, parameters={"x": 3.8 + k / 50}, value=(k - 10) ** 2 / 2500)
    suggested = sorted(t["parameters"]["x"] for t in session.run(9, lambda p: (p["x"] - 4) ** 2))
    assert 3.5 < suggested[4] < 4.5


def test_moved_bounds_bind_new_points_and_keep_old_results(api):
    session = api.create(parameters={"name": "x", "low": 2, "high": 10}, algorithm="jade")
    session.run(6, lambda p: p["x"])
    session.add({"x": 3})
    out = session.next()
    waiting = session.add({"x": 4})

    session.edit(parameters={"name": "x", "low": 6, "high": 14}, reason="burn-through")

    told = session.tell(out, value=3)
    assert (told["state"], told["in_bounds"]) == ("completed", False)
    assert session.get(f"/trials/{waiting['id']}")["state"] == "retracted"
    assert all(6 <= t["parameters"]["x"] <= 14 for t in session.run(10, lambda p: p["x"]))
    assert session.get()["counts"]["completed"] == 17
    edited = next(event for event in session.events() if event["action"] == "edited")
    assert edited["reason"] == "burn-through"
    assert edited["details"]["parameters"]["to"][0]["low"] == 6


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "jade-sigmoid"])
def test_a_new_choice_gets_tried_and_old_trials_keep_their_labels(sqlite_api, algorithm):
    session = sqlite_api.create(parameters=[*PLANE, GAS], algorithm=algorithm)
    before = session.run(15)

    session.edit(parameters=[*PLANE, {**GAS, "choices": ["He", "Ar", "CO2"]}])

    assert session.trials() == before
    assert "He" in [trial["parameters"]["gas"] for trial in session.run(12)]


def test_a_trial_with_a_removed_choice_can_still_be_told(api):
    session = api.create(parameters=[*PLANE, GAS])
    session.add({"x": 0, "y": 0, "gas": "CO2"})
    trial = session.next()
    session.edit(parameters=[*PLANE, {**GAS, "choices": ["Ar", "He"]}])
    assert session.tell(trial, value=1, parameters=trial["parameters"])["state"] == "completed"
    assert session.next()["parameters"]["gas"] != "CO2"


def test_a_new_parameter_needs_the_value_that_earlier_trials_ran_with(api):
    session = api.create(parameters={"name": "n", "type": "int", "low": 1, "high": 2})
    session.run(2, lambda p: p["n"])
    old = session.get()["parameters"]

    assert '"default"' in session.edit(parameters=[*old, GAS], expect=422)["detail"]
    assert session.get()["parameters"] == old
    session.edit(parameters=[*old, {**GAS, "default": "Ar"}])

    assert session.best()["parameters"] == {"n": 1, "gas": "Ar"}
    assert [t["parameters"]["gas"] for t in session.ask(count=9)["trials"]] == ["CO2", "CO2"]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "jade-sigmoid"])
def test_a_raised_budget_continues_without_a_second_initial_design(sqlite_api, algorithm):
    session = sqlite_api.create(algorithm=algorithm, budget=15)
    session.run(15)
    assert session.edit(budget=25)["status"] == "active"
    assert "initial" not in [trial["origin"] for trial in session.run(10)]
    assert session.ask()["status"] == "done"


def test_a_new_outcome_constraint_judges_old_results(api):
    session = api.create()
    for trial, depth in zip(session.take(2), (2, 4), strict=True):
        session.tell(trial, value=depth, metrics={"depth": depth})
    session.edit(outcome_constraints="depth >= 3")
    assert session.best()["id"] == 2


def test_a_person_can_pause_and_resume(api):
    session = api.create()
    assert session.edit(paused=True, reason="cluster maintenance")["status"] == "paused"
    assert "cluster maintenance" in session.ask()["message"]
    session.edit(paused=False)
    assert session.ask()["status"] == "ok"
    assert [event["action"] for event in session.events()] == ["created", "paused", "resumed"]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"budgte": 9}, "did you mean 'budget'"),
        ({"budget": None}, "budget"),
        ({"name": "other"}, "cannot become"),
        ({"paused": True, "parameter_constraints": ["x >= 6"]}, "contradict"),
    ],
)
def test_a_bad_edit_changes_nothing(api, changes, named):
    session = api.create()
    before = session.get()
    assert named in session.edit(expect=422, **changes)["detail"]
    assert session.get() == before


@pytest.mark.parametrize("algorithm", slow_except(ALGORITHMS, "jade"))
def test_every_algorithm_lives_through_a_whole_session(sqlite_api, algorithm):
    def weld(p):
        return {"value": bowl(p) + len(p["gas"]), "depth": p["x"]}

    session = sqlite_api.create(parameters=[*PLANE, GAS], outcome_constraints="depth >= 0")
    session.run(3, weld)
    session.edit(algorithm=algorithm, budget=20)
    straggler, failing, interrupted = session.take(3)
    session.tell(failing, failed="diverged")
    session.tell(interrupted, failed="preempted", retry=True)
    session.retract(session.run(6, weld)[-1])
    session.edit(parameter_constraints="x + y <= 0")
    constrained = session.run(4, weld)
    session.tell(interrupted, metrics=weld(interrupted["parameters"]))
    session.tell(straggler, metrics=weld(straggler["parameters"]))
    constrained += session.run(5, weld)

    assert session.ask()["status"] == "done"
    assert all(t["parameters"]["x"] + t["parameters"]["y"] <= 0 for t in constrained)
    assert session.best()["feasible"]
    assert "optimizer restarted" not in [event["action"] for event in session.events()]


def test_a_running_trial_reports_the_objectives_that_it_started_with(api):
    session = api.create(objectives={"name": "distortion"})
    by_value, by_name, informed = session.take(3)
    session.edit(objectives={"name": "cost"})

    assert session.tell(by_value, value=0.4)["metrics"] == {"distortion": 0.4}
    assert session.tell(by_name, metrics={"distortion": 0.5})["state"] == "completed"
    assert session.tell(informed, metrics={"cost": 9}) == session.best()
    assert session.tell(session.next(), value=8)["metrics"] == {"cost": 8}


def test_an_edit_cannot_change_what_earlier_results_mean(api):
    speed = {**PLANE[0], "unit": "mm/s"}
    session = api.create(parameters=[speed, PLANE[1]])
    session.run(1)

    assert "'y' is missing" in session.edit(parameters=[speed], expect=422)["detail"]
    converted = {**speed, "low": -0.3, "high": 0.3, "unit": "m/min"}
    assert "mm/s" in session.edit(parameters=[converted, PLANE[1]], expect=422)["detail"]

    session.edit(parameters=[speed, {"name": "y", "low": 0, "high": 0}])
    session.edit(parameters=[speed])
    assert list(session.next()["parameters"]) == ["x"]


def test_a_correction_forgets_what_the_retracted_tell_said_was_run(api):
    session = api.create()
    trial = session.next()
    session.retract(session.tell(trial, value=1, parameters={"x": 0.9}))
    assert session.tell(trial, value=2)["parameters"] == trial["parameters"]
