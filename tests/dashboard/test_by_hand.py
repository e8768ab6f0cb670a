"""Running a session from the browser alone."""

from playwright.sync_api import expect

from tests.support.browser import wait_for_plots
from tests.support.studies import fresh_name


def fill(scope, **by_label):
    for label, text in by_label.items():
        scope.get_by_label(label).fill(text)


def download(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).click()
    return started.value


def test_a_session_is_created_in_a_form_that_keeps_a_refused_entry(visitor, studies):
    name, page = fresh_name(), visitor.go("/new")
    page.get_by_label("Session name").fill(name)
    rows = page.get_by_role("group", name="Parameter")
    fill(rows.nth(0), Name="current", Low="260", High="120", Step="0.5", Unit="A")
    page.get_by_role("button", name="Add a parameter").click()
    rows.nth(2).get_by_label("Kind").select_option("Choice")
    fill(rows.nth(2), Name="gas", Choices='Ar, "CO2, pure"')
    page.get_by_label("Goal").select_option("Maximise")
    page.get_by_label("On the results").fill("penetration >= 3\n\nwidth <= 9")
    visitor.press("Create the session")

    expect(page.get_by_role("alert")).to_contain_text("low (260) is above high (120)")
    fill(rows.nth(0), Low="120", High="260")
    visitor.press("Create the session")
    expect(page.locator("#first-steps")).to_contain_text("No trials yet")
    definition = studies.named(name).snapshot().definition
    current, gas = definition.parameters
    assert (current.low, current.step, current.unit) == (120, 0.5, "A")
    assert gas.choices == ["Ar", "CO2, pure"]
    assert definition.objectives[0].goal == "maximize"
    assert definition.outcome_constraints == ["penetration >= 3", "width <= 9"]


def test_a_point_is_fetched_run_with_other_settings_and_told(visitor, studies):
    study = studies.create()
    page = visitor.open(study.name)
    visitor.press("Get the next point")
    suggested = study.snapshot().trials[0].parameters
    expect(page.locator("#point")).to_contain_text(f"{suggested['x']!r} mm")

    page.get_by_text("I ran other settings").click()
    page.get_by_label("x [mm]").fill("1.5")
    fill(page, value="0,42", Note="porous")
    visitor.press("Save the result")
    expect(page.get_by_role("alert")).to_contain_text("'0,42' is not a number")
    expect(page.get_by_label("value")).to_have_value("0,42")
    fill(page, value="0.12345678901234568")
    visitor.press("Save the result")

    expect(page.locator("#note")).to_have_text("The result of trial 1 is saved.")
    (trial,) = study.snapshot().trials
    assert trial.parameters == {"x": 1.5, "y": suggested["y"]}
    assert (trial.metrics, trial.metadata) == ({"value": 0.12345678901234568}, {"note": "porous"})


def test_sending_the_ask_twice_or_reloading_spends_one_trial(visitor, studies):
    study = studies.create()
    page = visitor.open(study.name)
    page.locator("#ask").evaluate(
        """(form) => fetch(
            form.action, {method: "POST", body: new URLSearchParams(new FormData(form))})"""
    )
    visitor.press("Get the next point")
    page.reload()
    expect(page.locator("#trial")).to_contain_text("Trial 1")
    assert len(study.snapshot().trials) == 1


def test_a_result_that_lost_a_race_stays_in_the_form(visitor, studies):
    study = studies.create()
    (trial,) = study.ask()
    page = visitor.open(study.name, "/trials/1")
    fill(page, value="1.7")
    study.tell(trial, 1.5)
    visitor.press("Save the result")
    expect(page.get_by_role("alert")).to_contain_text("already completed")
    expect(page.get_by_label("value")).to_have_value("1.7")


def test_failures_are_marked_as_the_points_fault_or_not(visitor, studies):
    study = studies.create()
    study.ask(2)
    for number, reason in ((1, "diverged"), (2, "licence server down")):
        page = visitor.open(study.name, f"/trials/{number}")
        page.get_by_text("The run failed").click()
        page.get_by_label("What went wrong").fill(reason)
        page.get_by_label("not at fault").set_checked(number == 2)
        visitor.press("Mark as failed")
    stored = [(trial.state, trial.reason) for trial in study.snapshot().trials]
    assert stored == [("failed", "diverged"), ("expired", "licence server down")]


def test_a_wrong_result_is_retracted_and_corrected(visitor, studies):
    study = studies.create().told([0.0, 2.0])
    page = visitor.open(study.name, "/trials/1")
    fill(page, Reason="a typo")
    visitor.press("Retract")
    assert study.snapshot().front[0].number == 2
    fill(page, value="1.0")
    visitor.press("Save the result")
    expect(page.locator("#best .figure")).to_have_text("1")


def test_a_point_of_ones_own_is_queued_and_handed_out_next(visitor, studies):
    parameters = [{"name": "passes", "type": "int", "low": 1, "high": 4}]
    study = studies.create(parameters=[*parameters, {"name": "pulsed", "choices": [True, False]}])
    page = visitor.open(study.name, "/add")
    fill(page, passes="3")
    page.get_by_label("pulsed").select_option(label="false")
    visitor.press("Add the trial")
    assert study.ask()[0].parameters == {"passes": 3, "pulsed": False}


def test_a_session_is_given_more_budget_paused_resumed_and_deleted(visitor, studies):
    study = studies.create(budget=1).told([1.0])
    page = visitor.open(study.name)
    page.get_by_role("link", name="Raise the budget").click()
    page.get_by_label("Budget in all").fill("5")
    visitor.press("Change the budget")
    visitor.press("Pause")
    assert study.ask() == []
    visitor.press("Resume")
    assert len(study.ask(9)) == 4
    visitor.press("Get the next point")
    expect(page.locator("#note")).to_contain_text("out with running trials")

    visitor.open(study.name, "/manage").get_by_text("Delete this session").click()
    fill(page, confirm="another")
    visitor.press("Delete for good")
    expect(page.get_by_role("alert")).to_contain_text("nothing was deleted")
    fill(page, confirm=study.name)
    visitor.press("Delete for good")
    assert page.goto(f"{visitor.url}/sessions/{study.name}").status == 404
    expect(page.get_by_role("alert")).to_contain_text("There is no session")


def test_an_import_is_previewed_before_anything_is_saved(visitor, studies, tmp_path):
    study, file = studies.create(), tmp_path / "runs.csv"
    page = visitor.open(study.name, "/import")
    file.write_text("y,x,value\n1,oops,0.5\n")
    page.locator("[type=file]").set_input_files(file)
    visitor.press("Preview")
    expect(page.locator("#problems")).to_contain_text("'oops' is not a number")

    file.write_text("y,x,value\n1,2,0.5\n3,2,\n0,1,0.25\n")
    page.locator("[type=file]").set_input_files(file)
    visitor.press("Preview")
    expect(page.locator("#preview tbody th")).to_have_text(["2", "4"])
    expect(page.locator("#problems")).to_contain_text("Row 3")
    assert study.snapshot().trials == []
    visitor.press("Import 2 trials")
    expect(page.locator("#best .figure")).to_have_text("0.25")


def test_an_export_downloads_and_is_restored_under_another_name(visitor, studies):
    study = studies.create().told([0.75, 2.0])
    page = visitor.open(study.name, "/manage")
    assert "0.75" in download(page, "Export CSV").path().read_text()
    export = download(page, "Export JSON").path()
    assert study.name in export.read_text()

    copy = fresh_name()
    visitor.go("/import").get_by_label("Session name").fill(copy)
    page.locator("[type=file]").set_input_files(export)
    visitor.press("Preview")
    visitor.press("Import 2 trials")
    assert studies.named(copy).snapshot().front[0].metrics == {"value": 0.75}


def test_the_report_draws_itself_without_the_server(visitor, studies, tmp_path):
    study = studies.create().run_bowl(10)
    page, file = visitor.open(study.name, "/manage"), tmp_path / "report.html"
    download(page, "Download report").save_as(file)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(file.as_uri())
    wait_for_plots(page)
    for plot in ("convergence-plot-1", "parallel-plot", "contour", "timeline-plot"):
        expect(page.locator(f"#{plot} .main-svg").first).to_be_visible()
    expect(page.locator("#trials tbody tr")).to_have_count(10)
    assert requested == [file.as_uri()]
    assert page.locator("main :is(a[href], form)").count() == 0
