"""Margins, what relaxing a limit would buy, and what would happen at a design."""

import pytest

from tests.support.api import Api

BAR = [
    {"name": "width", "low": 10, "high": 40, "unit": "mm"},
    {"name": "height", "low": 10, "high": 20, "unit": "mm"},
]


def bar(p):
    return {"mass": p["width"] * p["height"], "stress": 8e5 / (p["width"] * p["height"] ** 2)}


@pytest.fixture(scope="module")
def session(server):
    """The lightest bar has the greatest height, and a width of 20 for its stress of 100."""
    api = Api(server.url)
    session = api.create(
        parameters=BAR,
        algorithm="sobol",
        objectives={"name": "mass", "unit": "g"},
        quantities=[
            {"name": "stress", "unit": "MPa"},
            {"name": "slim", "formula": "height / width"},
        ],
        outcome_constraints=["stress <= 100", "slim <= 3"],
    )
    session.run(30, bar)
    best = {"width": 20, "height": 20}
    session.add(best, metrics=bar(best))
    yield session
    api.http.close()


def test_the_best_design_shows_what_binds_and_what_relaxing_it_buys(session):
    answer = session.get("/margins")
    stress, slim, height = answer["margins"]
    assert answer["trial"] == 31
    assert [stress[k] for k in ("value", "margin", "unit", "binds")] == [100, 0, "MPa", True]
    assert (slim["margin"], slim["binds"], slim["relaxation"]) == (2, False, None)
    assert (height["text"], height["is_bound"]) == ("height <= 20", True)
    for relaxation, relaxed in ((stress["relaxation"], 100), (height["relaxation"], 20)):
        truth = 400 - 400 * relaxed / (relaxed + relaxation["by"])
        assert relaxation["gain"] == pytest.approx(truth, rel=0.15)
        assert relaxation["low"] <= truth <= relaxation["high"]


def test_a_design_has_every_metric_and_its_chance(session):
    points = [{"width": width, "height": 19} for width in (25, 20, 41)]
    safe, broken, outside = session.call("POST", "/what-if", {"points": points})["designs"]
    for name, truth in bar(points[0]).items():
        assert safe["metrics"][name]["low"] <= truth <= safe["metrics"][name]["high"]
    assert safe["metrics"]["slim"] == {
        "mean": 0.76,
        "std": 0,
        "low": 0.76,
        "high": 0.76,
        "extrapolated": False,
    }
    assert broken["chance"] < 0.05 < 0.95 < safe["chance"]
    assert broken["limits"][1] == {"text": "slim <= 3", "chance": 1}
    assert "outside" in outside["not_allowed"]


def test_tolerances_lower_the_chance_of_a_design_near_its_limit(session):
    question = {"points": {"width": 21, "height": 20}, "tolerances": {"width": 2}}
    (design,) = session.call("POST", "/what-if", question)["designs"]
    assert design["chance"] > 0.95
    assert design["chance_within_tolerances"] == pytest.approx(0.75, abs=0.05)
    mistyped = {**question, "tolerances": {"widht": 2}}
    assert "did you mean 'width'" in session.call("POST", "/what-if", mistyped, 422)["detail"]


def test_without_a_model_no_chance_is_stated(sqlite_api):
    session = sqlite_api.create(outcome_constraints="depth >= 1")
    answer = session.call("POST", "/what-if", {"points": {"x": 0, "y": 0}})
    assert (answer["designs"][0]["chance"], answer["designs"][0]["metrics"]) == (None, {})
    assert "needs 5 results" in answer["unmodelled"]["depth"]


def test_runs_in_one_corner_do_not_vouch_for_another(sqlite_api):
    session = sqlite_api.create()
    for x, y in [(i % 4 / 2 - 5, i // 4 / 2 - 5) for i in range(12)]:
        session.add({"x": x, "y": y}, value=x + y)
    points = [{"x": -4.2, "y": -4.7}, {"x": 4, "y": 4}]
    near, far = session.call("POST", "/predict", {"points": points})["predictions"]
    assert (near["extrapolated"], far["extrapolated"]) == (False, True)
    assert near["high"] - near["low"] < 0.1 < 1 < far["high"] - far["low"]
    accuracy = session.get("/accuracy")
    assert accuracy["vouched_share"] < 0.3
    assert "elsewhere it is a guess" in accuracy["summary"]


def test_a_design_that_was_run_on_its_limit_is_sure_to_meet_it(session):
    (design,) = session.call("POST", "/what-if", {"points": {"width": 20, "height": 20}})["designs"]
    assert design["chance"] == 1
