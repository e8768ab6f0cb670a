import pytest

from tests.support.api import PLANE, Api


@pytest.fixture(scope="module")
def explored(server):
    """Results of random search, of which only x matters."""
    fixed = {"name": "fixed", "low": 1, "high": 1}
    api = Api(server.url)
    session = api.create(parameters=[fixed, *PLANE])
    session.run(25, lambda p: {"value": 100 + p["x"] ** 2, "depth": 3 * p["y"]})
    yield session
    api.http.close()


def test_predictions_are_in_the_metrics_own_units(explored):
    point = {"fixed": 1, "x": 2, "y": -1}
    for metric, truth in ((None, 104), ("depth", -3)):
        answer = explored.call("POST", "/predict", {"points": point, "metric": metric})
        (prediction,) = answer["predictions"]
        assert prediction["mean"] == pytest.approx(truth, abs=0.2)
        assert 0 <= prediction["std"] < 1


def test_importance_finds_the_parameter_that_matters(explored):
    assert explored.get("/importance")["importance"]["x"] > 0.95
    shares = explored.get("/importance", metric="depth")["importance"]
    assert (shares["y"] > 0.95, shares["fixed"]) == (True, 0)


@pytest.mark.slow
def test_accuracy_tells_a_smooth_metric_from_pure_noise(explored, sqlite_api):
    accuracy = explored.get("/accuracy")
    assert accuracy["r_squared"] > 0.99
    assert len(accuracy["trials"]) == 25

    scrambled = sqlite_api.create()
    scrambled.run(25, lambda p: p["x"] * 1e6 % 1)
    assert scrambled.get("/accuracy")["r_squared"] < 0.5


def test_a_model_says_what_it_lacks(explored, sqlite_api):
    assert "did you mean 'depth'" in explored.get("/accuracy", metric="dept", expect=422)["detail"]
    assert "points[0]" in explored.call("POST", "/predict", {"points": {"x": 1}}, 422)["detail"]
    assert "needs 5 results" in sqlite_api.create().get("/importance", expect=409)["detail"]


@pytest.mark.parametrize("values", [[1.0] * 6, [1, 2, 3, 4, 5, 1e300]])
def test_odd_results_give_a_finite_answer_or_a_reason(sqlite_api, values):
    session = sqlite_api.create(noisy=True)
    for trial, value in zip(session.take(6), values, strict=True):
        session.tell(trial, value=value)
    assert session.get("/best")["recommended"]["metrics"]["value"] < 1e300
    for route in ("importance", "accuracy"):
        assert sqlite_api.http.get(f"/v1/sessions/{session.name}/{route}").status_code in (200, 409)


@pytest.mark.parametrize(("goal", "sign"), [("minimize", 1), ("maximize", -1)])
def test_a_noisy_session_recommends_the_steady_point(sqlite_api, goal, sign):
    session = sqlite_api.create(
        parameters={"name": "design", "choices": ["A", "B"]}, objectives={"goal": goal}, noisy=True
    )
    for design, values in (("A", (0.1, 2.0, 2.1)), ("B", (1.0, 1.1, 0.9))):
        for value in values:
            session.add({"design": design}, value=sign * value)

    answer = session.get("/best")

    assert answer["best"]["metrics"]["value"] == sign * 0.1
    assert answer["recommended"]["parameters"] == {"design": "B"}


def test_the_best_run_stands_for_a_recommended_point_that_was_repeated(sqlite_api):
    session = sqlite_api.create(parameters={"name": "design", "choices": ["A", "B"]}, noisy=True)
    for design, value in zip("ABABAB", (1.1, 5.0, 0.9, 5.2, 1.0, 4.9), strict=True):
        session.add({"design": design}, value=value)

    answer = session.get("/best")

    assert answer["recommended"]["id"] == answer["best"]["id"] == 3


def test_the_pareto_set_respects_goals_and_constraints(api):
    session = api.create(
        objectives=[{"name": "cost"}, {"name": "strength", "goal": "maximize"}],
        outcome_constraints="cost <= 10",
    )
    results = [(5, 5), (1, 1), (6, 4), (11, 9), (3, 4)]
    for trial, (cost, strength) in zip(session.take(5), results, strict=True):
        session.tell(trial, metrics={"cost": cost, "strength": strength})

    answer = session.get("/best")

    assert ([trial["id"] for trial in answer["pareto"]], answer["best"]) == ([2, 5, 1], None)
    assert "several objectives" in session.tell(session.next(), value=1, expect=422)["detail"]
