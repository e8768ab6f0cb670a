"""Reading the dashboard, in a browser."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from tests.support.browser import wait_for_plots, wait_until

WELD = {
    "objectives": [{"name": "distortion", "unit": "mm"}],
    "outcome_constraints": ["penetration >= 3"],
}


def weld(distortion, penetration):
    return {"distortion": distortion, "penetration": penetration}


def trial_numbers(page):
    return page.locator("#trials tbody th")


def test_the_list_shows_progress_the_best_running_trials_and_warnings(visitor, studies):
    study = studies.create(**WELD).told([weld(0.1, 2.0), weld(0.4, 3.5)])
    study.ask()
    study.edit(paused=True, reason="cluster maintenance")
    card = visitor.go("/").locator("article", has_text=study.name)
    for text in ("3 of 100", "0.4 mm", "Trial 3 for under a minute", "Paused: cluster maintenance"):
        expect(card).to_contain_text(text)


def test_convergence_marks_failed_and_infeasible_trials_and_never_counts_them(visitor, studies):
    results = [weld(0.9, 4), weld(0.1, 2), "diverged", weld(0.4, 3.5), weld(0.6, 5)]
    page = visitor.open(studies.create(**WELD).told(results).name)
    traces = visitor.traces("convergence-plot-1")
    assert traces["Best so far"]["y"] == [0.9, 0.4, 0.4]
    assert [traces[name]["x"] for name in ("Infeasible", "Failed", "Best")] == [[2], [3], [4]]
    expect(page.locator("#best")).to_contain_text("0.4 mm")
    expect(page.locator("#settings")).to_contain_text("Trial 4")

    page.get_by_role("link", name="Log", exact=True).click()
    wait_until(page, "document.querySelector('.plot').layout.yaxis.type == 'log'")


def test_a_page_renews_itself_and_keeps_its_zoom(visitor, studies):
    study = studies.create(objectives=[{"goal": "maximize"}]).told([1.0, 3.0, 2.0, 2.5])
    page = visitor.open(study.name)
    window = "document.querySelector('.plot').layout.xaxis.range"
    whole = page.evaluate(window)
    visitor.drag("convergence-plot-1", (0.3, 0.2), (0.6, 0.8))
    wait_until(page, f"{window}[0] > {whole[0]}")
    zoomed = page.evaluate(window)

    study.told([7.0, "diverged"])
    expect(page.locator("#best .figure")).to_have_text("7")
    wait_until(page, "document.querySelector('.plot').data.some((trace) => trace.y.includes(7))")
    assert page.evaluate(window) == zoomed


def test_the_table_sorts_and_filters_and_keeps_what_is_being_typed(visitor, studies):
    study = studies.create().told([10.0, 9.0, "diverged", 100.0])
    page = visitor.open(study.name, "/trials")
    page.get_by_role("link", name="value", exact=True).press("Enter")
    expect(trial_numbers(page)).to_have_text(["2", "1", "4", "3"])
    page.keyboard.press("Enter")
    expect(trial_numbers(page)).to_have_text(["4", "1", "2", "3"])

    search = page.get_by_label("Filter")
    search.fill("diverg")
    expect(trial_numbers(page)).to_have_text(["3"])
    search.fill("valeu < 5")
    expect(page.locator("#filter-fault")).to_contain_text("did you mean 'value'")
    search.fill("value < 5")
    expect(page.locator("#table")).to_contain_text("No trial matches")
    study.told([4.0])
    visitor.renew()
    expect(trial_numbers(page)).to_have_text(["5"])
    page.keyboard.type("0")
    expect(search).to_have_value("value < 50")
    expect(trial_numbers(page)).to_have_text(["1", "2", "5"])


def test_brushing_an_axis_keeps_the_lines_that_cross_it(visitor, studies):
    study = studies.create().run_bowl(20)
    page = visitor.open(study.name, "/trials")
    shown = """[...new Set(document.querySelector('.plot').data.flatMap(
        (trace) => trace.customdata.filter((_, index) => trace.y[index] !== null)))]"""
    assert len(page.evaluate(shown)) == 20
    visitor.drag("parallel-plot", (0.05, 0.02), (0.2, 0.5))
    wait_until(page, f"{shown}.length < 20")
    upper_half = {trial.number for trial in study.snapshot().trials if trial.parameters["x"] > 0}
    assert set(page.evaluate(shown)) == upper_half
    page.get_by_role("button", name="Clear the boxes").click()
    wait_until(page, f"{shown}.length == 20")


def test_a_long_session_is_paged_and_its_best_is_found_beyond_the_first_thousand(visitor, studies):
    table = "x,y,value\n" + "".join(f"{n / 1000},0,{2 + n}\n" for n in range(1000))
    study = studies.create().imported(table).told([1.0])
    expect(visitor.open(study.name).locator("#settings")).to_contain_text("Trial 1001")
    page = visitor.open(study.name, "/trials")
    page.get_by_role("link", name="Next →").click()
    expect(trial_numbers(page).first).to_have_text("951")
    expect(trial_numbers(page)).to_have_count(50)


def test_the_model_shows_what_matters_and_can_be_turned(visitor, studies):
    study = studies.create()
    for trial in study.ask(15):
        study.tell(trial, 10 * trial.parameters["y"] + 0.1 * trial.parameters["x"])
    page = visitor.open(study.name, "/model")
    expect(page.locator("#importance tr").first).to_have_text(re.compile(r"y\s+100%\s+\d+ to 100%"))
    expect(page.locator("#accuracy")).to_contain_text("predicts well")
    expect(page.locator("#slices .plot")).to_have_count(2)
    surface = visitor.traces("contour")[None]
    assert round(surface["z"][0][-1]) in (49, 50)  # y runs across, and x up

    page.get_by_label("Contour up").select_option("y")
    expect(page.locator("#uncertainty .ytitle")).to_have_text("y")


def test_several_objectives_show_their_front(visitor, studies):
    objectives = [{"name": "mass"}, {"name": "strength", "goal": "maximize"}]
    results = [{"mass": m, "strength": s} for m, s in ((3, 9), (1, 2), (2, 1), (2, 5))]
    page = visitor.open(studies.create(objectives=objectives).told(results).name)
    assert visitor.traces("front-1")["Pareto front"]["customdata"] == [2, 4, 1]
    expect(page.locator("#front-trials tbody th")).to_have_text(["2", "4", "1"])


def test_activity_shows_workers_in_local_time_adaptation_and_events(visitor, studies):
    study = studies.create(algorithm="multide").run_bowl(40, batch=2, worker="node-07")
    study.edit(budget=120, reason="still improving")
    page = visitor.open(study.name, "/activity")
    expect(page.locator("#timeline-plot")).to_contain_text("node-07")
    start = page.locator("#timeline-plot").evaluate("(plot) => plot.layout.xaxis.range[0]")
    in_tokyo = datetime.fromisoformat(start).replace(tzinfo=ZoneInfo("Asia/Tokyo"))
    assert abs(in_tokyo.timestamp() - study.snapshot().trials[0].started_at) < 60
    assert {"F", "CR"} <= visitor.traces("adaptation-2").keys()
    assert visitor.traces("adaptation-3").keys() == {"jade", "jde", "degl"}
    expect(page.locator("#events tbody tr").first).to_contain_text("100 → 120")


def test_sessions_are_compared_in_one_plot(visitor, studies):
    first, second = studies.create().told([5.0, 2.0]), studies.create().told([4.0, 6.0, 1.0])
    page = visitor.go("/compare")
    page.get_by_label(first.name).check()
    page.get_by_label(second.name).check()
    expect(page.locator(".legendtext")).to_have_count(2)
    wait_for_plots(page)
    courses = {name: trace["y"] for name, trace in visitor.traces("courses").items()}
    assert courses == {first.name: [5, 2, 2], second.name: [4, 1, 1]}


def test_a_page_says_when_it_has_lost_the_server(visitor, studies):
    page = visitor.open(studies.create().name)
    page.context.set_offline(True)
    try:
        visitor.renew()
        expect(page.locator("#offline")).to_contain_text("cannot be reached")
    finally:
        page.context.set_offline(False)
    visitor.renew()
    expect(page.locator("#offline")).to_be_hidden()


def test_no_page_is_wider_than_a_phone(visitor, studies):
    parameters = [{"name": f"{'w' * 90}{n}", "low": 0, "high": 1} for n in range(20)]
    study = studies.create(name="長" * 100, parameters=parameters).told([3.0, 2.0, 1.0])
    study.ask()
    visitor.page.set_viewport_size({"width": 360, "height": 700})
    tabs = "", "/trials", "/trials/4", "/what-if", "/activity", "/connect", "/manage"
    for path in ("/", "/new", *(f"/sessions/{study.name}{tab}" for tab in tabs)):
        assert visitor.go(path).evaluate("document.documentElement.scrollWidth") <= 360, path
