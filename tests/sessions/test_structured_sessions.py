"""Orders, mixtures, angles and conditional parameters, over HTTP and with the other features."""

import math

import pytest

from askwell.optimizers.registry import ALGORITHMS
from tests.support.marks import slow_except

SEAMS = {"name": "seams", "items": ["A", "B", "C", "D"], "reversible": True, "before": [["A", "C"]]}
MODE = {"name": "mode", "choices": ["steady", "pulsed"]}
HERTZ = {"name": "hertz", "low": 1, "high": 200, "when": "mode == 'pulsed'"}
ANGLE = {"name": "angle", "low": 0, "high": 360, "periodic": True}
GASES = [{"name": name, "low": 0, "high": 100} for name in ("ar", "co2", "he")]
EVERYTHING = {
    "parameters": [SEAMS, MODE, HERTZ, ANGLE, *GASES],
    "parameter_constraints": ["ar + co2 + he == 100", "hertz <= 150"],
}
TODAY = {"seams": ["+B", "-A", "+C", "+D"], "mode": "steady", "angle": 10.0}
TODAY |= {"ar": 80.0, "co2": 20.0, "he": 0.0}


def distortion(point):
    items = [entry[1:] for entry in point["seams"]]
    sequence = 3 * (items.index("B") < items.index("D")) + ("+A" in point["seams"])
    pulse = (point.get("hertz", 0) / 100 - 1) ** 2
    return sequence + (pulse + point["co2"] / 100 - math.cos(math.radians(point["angle"]))) / 3


def assert_valid(point):
    items = [entry[1:] for entry in point["seams"]]
    assert sorted(items) == SEAMS["items"]
    assert items.index("A") < items.index("C")
    assert ("hertz" in point) == (point["mode"] == "pulsed")
    assert point.get("hertz", 0) <= 150
    assert 0 <= point["angle"] < 360
    assert point["ar"] + point["co2"] + point["he"] == pytest.approx(100, abs=1e-12)


def assert_never_restarted(session):
    assert not [event for event in session.events() if event["action"] == "optimizer restarted"]
    assert "fallback" not in {trial["origin"] for trial in session.trials()}


@pytest.mark.parametrize("algorithm", slow_except(ALGORITHMS, "de", "sobol"))
def test_every_algorithm_suggests_valid_points(sqlite_api, algorithm):
    session = sqlite_api.create(**EVERYTHING, algorithm=algorithm, budget=18)
    for _ in range(3):
        for trial in session.take(6):
            assert_valid(trial["parameters"])
            session.tell(trial, value=distortion(trial["parameters"]))
    assert_never_restarted(session)


@pytest.mark.parametrize("algorithm", ["auto", "de"])
def test_a_small_order_runs_each_sequence_once_and_is_done(sqlite_api, algorithm):
    order = {"name": "seams", "type": "order", "items": [1, 2, 3], "before": [[3, 1]]}
    session = sqlite_api.create(parameters=[order], algorithm=algorithm)
    told = session.run(3, lambda point: point["seams"].index("2"))

    assert sorted("".join(t["parameters"]["seams"]) for t in told) == ["231", "312", "321"]
    assert session.ask()["status"] == "done"


@pytest.mark.slow
def test_contradictory_equalities_are_refused(sqlite_api):
    for limits in (["ar + co2 == 50", "ar + co2 == 60"], ["ar + co2 + he == 301"]):
        assert "contradict" in sqlite_api.refuse(parameters=GASES, parameter_constraints=limits)


def test_the_start_is_run_first(sqlite_api):
    parameters = [
        p | {"start": (TODAY | {"hertz": 50})[p["name"]]} for p in EVERYTHING["parameters"]
    ]
    session = sqlite_api.create(**EVERYTHING | {"parameters": parameters}, algorithm="auto")
    assert session.next()["parameters"] == TODAY


def test_what_was_really_run_is_read_like_any_value(sqlite_api):
    session = sqlite_api.create(**EVERYTHING)
    session.add(TODAY | {"mode": "pulsed", "hertz": 30})
    trial = session.next()

    assert "'B' comes twice" in session.tell(trial, 422, parameters={"seams": "B B"})["detail"]
    told = session.tell(trial, value=1, parameters={"mode": "steady", "seams": "D, -A, C, B"})

    assert told["parameters"] == TODAY | {"seams": ["+D", "-A", "+C", "+B"]}
    assert "'hertz'" in session.add(TODAY | {"mode": "pulsed"}, expect=422)["detail"]
    assert "breaks" in session.add(TODAY | {"he": 5}, expect=422)["detail"]
    assert session.add(TODAY | {"hertz": None}, value=2)["parameters"] == TODAY


def test_edits_keep_the_results(sqlite_api):
    plain = {"name": "seams", "items": ["A", "B"]}
    session = sqlite_api.create(parameters=[plain, MODE])
    session.run(4, lambda point: 1)
    as_served = session.get()["parameters"]
    session.edit(parameters=as_served)

    assert "default" in session.edit(422, parameters=[plain, MODE, HERTZ])["detail"]
    held = HERTZ | {"low": 50, "high": 50, "default": 50}
    session.edit(parameters=[plain | {"reversible": True}, MODE, held])
    session.run(12, lambda point: 2)

    assert session.ask()["status"] == "done"
    assert all(trial["in_bounds"] for trial in session.trials())
    for trial in session.trials():
        assert ("hertz" in trial["parameters"]) == (trial["parameters"]["mode"] == "pulsed")


@pytest.mark.parametrize("file_format", ["csv", "json"])
def test_an_export_comes_back_whole_and_only_once(sqlite_api, file_format):
    session, other = sqlite_api.create(**EVERYTHING), sqlite_api.create(**EVERYTHING)
    told = session.run(8, distortion)
    other.add(TODAY, value=1)
    address = f"/v1/sessions/{session.name}/export"
    export = sqlite_api.http.get(address, params={"format": file_format}).content

    for _ in range(2):
        other.call("POST", "/import", export)

    assert [t["parameters"] for t in other.trials()[1:]] == [t["parameters"] for t in told]


def test_a_table_written_by_hand_is_imported(sqlite_api):
    session = sqlite_api.create(parameters=[SEAMS, MODE, HERTZ])
    table = "seams;mode;hertz;value\nB > -A > C > D;steady;n/a;1\n+A +B -D +C;pulsed;80;2\n"
    session.call("POST", "/import", table.encode())

    assert [trial["parameters"] for trial in session.trials()] == [
        {"seams": ["+B", "-A", "+C", "+D"], "mode": "steady"},
        {"seams": ["+A", "+B", "-D", "+C"], "mode": "pulsed", "hertz": 80},
    ]
    for row, fault in (("A B C;steady;;3", "'D' is missing"), ("A B C D;pulsed;;3", "blank")):
        assert fault in session.call("POST", "/import", (table + row).encode(), 422)["detail"]


@pytest.mark.slow
def test_the_model_says_what_matters(sqlite_api):
    session = sqlite_api.create(**EVERYTHING, outcome_constraints=["value <= 9 or hertz <= 9"])
    session.run(45, distortion)

    shares = session.get("/importance")["importance"]
    assert max(shares, key=shares.get) == "seams"
    assert sum(shares.values()) == pytest.approx(1)
    first, *others = session.get("/precedences")["precedences"]
    assert (first["first"], first["then"]) == ("D", "B")
    assert first["gain"] == pytest.approx(3, rel=0.35)
    assert ("A", "-") in {(other["first"], other["direction"]) for other in others}
    assert max(other["gain"] for other in others if other["then"]) < 0.5
    same = [TODAY, TODAY | {"hertz": 70, "angle": 370}]
    one, other = session.call("POST", "/predict", {"points": same})["predictions"]
    assert one["mean"] == pytest.approx(other["mean"])
    assert one["low"] < distortion(TODAY) < one["high"]
    assert session.call("POST", "/what-if", {"points": [TODAY]})["designs"][0]["chance"] == 1
    off = session.call("POST", "/predict", {"points": [TODAY | {"he": 50}]}, 422)
    assert "ar + co2 + he == 100" in off["detail"]
    session.get("/margins")
    session.get("/outlook")


@pytest.mark.slow
def test_a_calibration_finds_a_phase_across_the_seam_and_a_mixture(sqlite_api):
    times = list(range(0, 360, 20))

    def curve(point):
        wave = [math.sin(math.radians(time + point["angle"])) for time in times]
        return [y * point["ar"] / 50 + point["he"] / 50 for y in wave]

    true = curve({"angle": 359.9, "ar": 60, "he": 10})
    session = sqlite_api.create(
        parameters=[ANGLE | {"start": 40}, *GASES],
        parameter_constraints=["ar + co2 + he == 100"],
        measured=[{"name": "wave", "x": times, "y": true, "sigma": 0.02}],
        algorithm="auto",
    )
    for _ in range(14):
        trial = session.next()
        session.tell(trial, curves={"wave": {"y": curve(trial["parameters"])}})

    angle = session.get("/fit")["parameters"]["angle"]
    assert abs((angle["value"] + 180) % 360 - 180) < 0.5
    assert angle["low"] < angle["value"] < angle["high"] < angle["low"] + 5
    assert not angle["at_bound"]
    assert session.best()["parameters"]["he"] == pytest.approx(10, abs=0.5)


def test_an_angle_without_effect_could_be_anywhere_on_its_circle(sqlite_api):
    measured = [{"name": "line", "x": [1, 2, 3, 4], "y": [0.5, 1.01, 1.49, 2]}]
    slope = {"name": "slope", "low": 0, "high": 1}
    session = sqlite_api.create(parameters=[slope, ANGLE], measured=measured, algorithm="auto")
    for _ in range(8):
        trial = session.next()
        line = [trial["parameters"]["slope"] * x for x in measured[0]["x"]]
        session.tell(trial, curves={"line": {"y": line}})

    angle = session.get("/fit")["parameters"]["angle"]
    assert not angle["determined"]
    assert angle["high"] - angle["low"] == pytest.approx(360)


@pytest.mark.slow
@pytest.mark.parametrize("feature", ["noisy", "measured", "fidelity", "learn_from", "objectives"])
def test_they_work_with_the_other_features(sqlite_api, feature):
    mesh = {"name": "mesh", "type": "fidelity", "levels": [2, 1], "costs": [0.3, 1]}
    fields = {
        "noisy": {"noisy": True},
        "measured": {"measured": [{"name": "value", "value": 0}]},
        "fidelity": {"parameters": [*EVERYTHING["parameters"], mesh]},
        "objectives": {"objectives": [{"name": "value"}, {"name": "cost"}]},
    }.get(feature)
    if fields is None:
        earlier = sqlite_api.create(**EVERYTHING)
        earlier.run(15, distortion)
        fields = {"learn_from": [earlier.name]}
    session = sqlite_api.create(**EVERYTHING | fields, algorithm="auto", budget=15)

    for trial in session.run(12, lambda p: {"value": distortion(p), "cost": p["he"]}):
        assert_valid(trial["parameters"])

    assert_never_restarted(session)
    session.get({"measured": "/fit", "fidelity": "/sources"}.get(feature, "/best"))


def test_a_released_worker_is_refused_before_it_spends_a_run(sqlite_api):
    ask = {"count": 1, "key": "a" * 32, "worker": "old"}
    for parameters, status in (([SEAMS], 409), ([MODE, HERTZ], 409), ([ANGLE], 200)):
        sqlite_api.create(parameters=parameters).call("POST", "/ask", ask, status)
