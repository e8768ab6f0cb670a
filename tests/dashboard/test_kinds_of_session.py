"""Quantities, a start, early stops, levels, sources, orders and mixtures, on the pages."""

import pytest
from playwright.sync_api import expect

from tests.support.studies import PLANE, fresh_name

MESH = {"name": "mesh", "type": "fidelity", "levels": [4, 1], "costs": [15, 60]}
SEAMS = {"name": "seams", "items": list("ABCD"), "reversible": True, "before": [["A", "D"]]}
MODE = {"name": "mode", "choices": ["dc", "pulsed"]}
PULSE = {"name": "pulse", "low": 1, "high": 200, "when": "mode == 'pulsed'"}
SHARES = [{"name": name, "low": 0, "high": 1} for name in "abc"]


def test_the_form_asks_for_what_must_be_told_and_not_for_what_is_worked_out(pages, studies):
    quantities = [
        {"name": "mass", "formula": "2 * volume", "unit": "kg"},
        {"name": "volume", "unit": "l"},
    ]
    study = studies.create(objectives=[{"name": "mass"}], quantities=quantities)
    study.ask()
    page = pages.get(study, "/trials/1")
    assert [name for name in page.fields if name.startswith("metric.")] == ["metric.volume"]
    assert "volume [l]" in page.text("result")
    assert "Best mass 3 kg" in pages.post(study, "/trials/1/tell", {"metric.volume": 1.5}).text()


def test_a_result_with_only_some_objectives_is_taken_and_marked(pages, studies):
    study = studies.create(objectives=[{"name": "mass"}, {"name": "cost"}])
    study.ask()
    assert "required" not in pages.get(study, "/trials/1").fields["metric.cost"]
    page = pages.post(study, "/trials/1/tell", {"metric.mass": 2, "metric.cost": ""})
    assert "partial no value for cost" in page.text("latest-trials-1")


@pytest.mark.parametrize(
    ("results", "words"),
    [
        ([(8, 1), (6, 1)], "2 (25%) better than the start."),
        ([(8, 1), (9, 1)], "Nothing has beaten the start yet."),
        ([(8, 0), (10, 1)], "2 (25%) worse than the start, which is infeasible."),
    ],
)
def test_gains_are_shown_against_the_start(pages, studies, results, words):
    parameters = [PLANE[0] | {"start": 2}, PLANE[1]]
    study = studies.create(parameters=parameters, outcome_constraints=["depth >= 1"])
    page = pages.get(study.told({"value": value, "depth": depth} for value, depth in results))
    assert page.text("gain") == words
    assert page.traces("convergence-plot-1")["Start"]["x"] == [1]


def test_an_early_stop_gives_its_reason_and_a_new_target_carries_on(pages, studies):
    study = studies.create(stop={"target": 2}).told([5.0, 1.5])
    page = pages.get(study)
    assert "Stopped early: trial 2 reached the target of 2" in page.text("alerts")
    assert "Change when to stop" in page.text("title")
    pages.post(study, "/budget", {"budget": 100, "target": 1, "gain": ""})
    assert len(study.ask()) == 1


def test_a_resume_offers_to_run_the_failures_of_a_faulty_set_up_again(pages, studies):
    study = studies.create().told(["no include file"] * 5)
    assert "Trials 1 to 5 failed before any run" in pages.get(study).text("rerun")
    pages.post(study, "/resume", {"rerun": ""})
    assert study.snapshot().session.spent == 0
    assert study.ask()[0].parameters == study.snapshot().trials[0].parameters


def test_failures_alone_get_no_axis_of_results(pages, studies):
    study = studies.create().told(["diverged"])
    assert not pages.get(study).figures
    layout = pages.get(study, "/trials").figures["parallel-plot"]["layout"]
    assert layout["xaxis"]["ticktext"] == ["x<br>[mm]", "y"]


def test_parallel_axes_name_a_log_scale_and_tell_close_ends_apart(pages, studies):
    study = studies.create(parameters=[{"name": "rate", "low": 1, "high": 99, "log": True}])
    layout = pages.get(study.told([1000.1, 1000.4]), "/trials").figures["parallel-plot"]["layout"]
    assert layout["xaxis"]["ticktext"] == ["rate<br>log scale", "value"]
    assert [note["text"] for note in layout["annotations"]] == ["1", "99", "1000.1", "1000.4"]


def test_the_table_marks_a_front_and_is_searched_by_the_words_that_it_shows(pages, studies):
    objectives = [{"name": "mass"}, {"name": "cost"}]
    study = studies.create(objectives=objectives, outcome_constraints=["cost <= 5"])
    study.told([{"mass": 2, "cost": 1}, {"mass": 1, "cost": 9}])
    assert pages.get(study, "/trials").text("trials-1").startswith("1 front")
    for words in ("infeasible", "breaks cost"):
        assert pages.get(study, "/trials", {"q": words}).text("count") == "1 of 2 trials"


def test_cheap_levels_are_marked_counted_by_cost_and_compared(pages, studies):
    study = studies.create(algorithm="auto", parameters=[*PLANE, MESH])
    for mesh, value in ((4, 1.0), (1, 3.0)):
        pages.post(study, "/add", {"parameter.x": 0, "parameter.y": 0, "parameter.mesh": mesh})
        study.tell(study.ask()[0], value)
    page = pages.get(study)
    assert "Budget 1.25 of 100" in page.text("spent")
    assert "Best value 3" in page.text("best")
    assert "cheap" in page.text("latest-trials-1")
    assert "cheap" not in page.text("latest-trials-2")
    assert "mesh = 4" in page.text("sources")
    assert page.traces("convergence-plot-1")["mesh = 4"]["x"] == [1]
    assert set(
        pages.get(study, "/trials").traces("parallel-plot")["Cheap level"]["customdata"]
    ) == {1}
    assert pages.get(study, "/activity").traces("timeline-plot")["Cheap level"]["customdata"] == [1]


def test_a_related_session_copies_the_whole_definition_and_learns_from_it(visitor, studies):
    odd = {"name": "odd", "choices": [True, "2", "a, b"], "start": True}
    angle = {"name": "angle", "low": 0, "high": 360, "periodic": True, "unit": "°"}
    study = studies.create(
        algorithm="auto",
        parameters=[PLANE[0], SEAMS, MODE, PULSE, odd, angle, MESH],
        quantities=[{"name": "twice", "formula": "2 * x", "unit": "mm"}],
        measured=[{"name": "tc", "x": [0, 1], "y": [2, 3], "sigma": [1, 2]}],
        parameter_constraints=["twice <= 9"],
        stop={"target": 0.001},
        max_failures=2,
    )
    point = {"x": 0, "seams": "+A +B +C +D", "mode": "dc", "odd": True, "angle": 0, "mesh": 1}
    page = visitor.open(study.added(point, curves={"tc": {"y": [2, 4]}}).name, "/manage")
    page.get_by_role("link", name="Start a related session").click()
    page.get_by_label("Session name").fill(name := fresh_name())
    rows = page.get_by_role("group", name="Parameter")
    rows.nth(1).get_by_label("Required order").fill("A before B < C; A before D")
    rows.nth(3).get_by_label("High").fill("300")
    rows.nth(5).get_by_label("Step").fill("15")
    rows.nth(6).get_by_label("Cost").fill("5, 60")
    visitor.press("Create the session")
    expect(page.locator("#title")).to_contain_text("learns from 1 session")

    old, new = (one.snapshot().definition.model_dump() for one in (study, studies.named(name)))
    old["parameters"][1]["before"] = [["A", "B"], ["B", "C"], ["A", "D"]]
    old["parameters"][3]["high"], old["parameters"][5]["step"] = 300, 15
    old["parameters"][6]["costs"] = [5, 60]
    assert new == old | {"name": name, "learn_from": [study.name], "seed": new["seed"]}


def test_an_order_is_typed_and_shown_as_a_strip_without_the_absent_parameter(pages, studies):
    study = studies.create(parameters=[SEAMS, MODE, PULSE])
    assert "required" not in pages.get(study, "/add").fields["parameter.pulse"]
    form = {"parameter.mode": "dc", "parameter.pulse": "", "metric.value": 1}
    refused = pages.post(study, "/add", form | {"parameter.seams": "A B C"}, expect=422)
    assert "'D' is missing" in refused.text()
    page = pages.post(study, "/add", form | {"parameter.seams": "B, -A, C, D"})
    assert study.snapshot().best.parameters == {"seams": ["+B", "-A", "+C", "+D"], "mode": "dc"}
    assert "seams B →← AC →D → mode dc value" in page.text("settings")
    assert pages.get(study, "/trials", {"sort": "parameter.seams", "q": "-A"}).text("trials-1")


@pytest.mark.slow
def test_the_model_names_the_precedence_that_matters(pages, studies):
    study = studies.create(parameters=[SEAMS])
    for trial in study.ask(24):
        order = [entry[1:] for entry in trial.parameters["seams"]]
        study.tell(trial, 1.0 if order.index("C") < order.index("B") else 3.0)
    assert "chance. C before B" in pages.get(study, "/model").text("precedences-1")


def test_no_tolerance_is_offered_for_a_share(pages, studies):
    study = studies.create(parameters=[*SHARES, *PLANE], parameter_constraints=["a + b + c == 1"])
    offered = [name for name in pages.get(study, "/what-if").fields if "tolerance" in name]
    assert offered == ["tolerance.x", "tolerance.y"]


@pytest.mark.slow
def test_along_one_share_the_others_make_up_the_sum(pages, studies):
    study = studies.create(parameters=SHARES, parameter_constraints=["a + b + c == 1"])
    for trial in study.ask(20):
        study.tell(trial, 10 * trial.parameters["b"] + 10 * trial.parameters["c"])
    page = pages.get(study, "/model", {"x": "a", "y": "b"})
    assert "must make up a sum" in page.text("surfaces")
    traces = page.traces("slice-1")
    middle = traces["Expected"]["y"][20] or traces["Extrapolated"]["y"][20]
    assert middle == pytest.approx(5, abs=0.2)
    heights = page.traces("contour")[None]["z"]
    assert (heights[0][15], heights[25][25]) == (pytest.approx(5, abs=0.3), None)
