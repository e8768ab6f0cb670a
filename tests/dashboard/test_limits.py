"""What an engineer signs for: limits, margins, digits, and designs that have not been run."""

from itertools import product

import pytest
from playwright.sync_api import expect

BEAM = {
    "parameters": [
        {"name": "h", "low": 0, "high": 10, "unit": "mm"},
        {"name": "b", "low": 0, "high": 10, "unit": "mm"},
    ],
    "objectives": [{"name": "mass", "unit": "kg"}],
    "quantities": [{"name": "sag", "unit": "mm"}],
    "outcome_constraints": ["abs(sag) <= 2"],
}


def beam(studies, heights=(1, 3, 4.01, 6, 8, 10), **fields):
    """Its sag is within the limit from h = 4 on."""
    study = studies.create(**BEAM | fields)
    for h, b in product(heights, (0, 5, 10)):
        study.added({"h": h, "b": b}, metrics={"mass": 3 * h + b + 1, "sag": 0.25 * h - 3})
    return study


def corners(trace, axis):
    return sorted({value for value in trace[axis] if value is not None})


@pytest.mark.slow
def test_the_side_that_breaks_a_limit_is_shaded_on_slices_and_contours(pages, studies):
    study = beam(studies)
    page = pages.get(study, "/model")
    assert corners(page.traces("slice-1")["abs(sag) &lt;= 2"], "x") == pytest.approx(
        [0, 4], abs=0.1
    )
    assert "breaks abs(sag) <= 2" in page.text("slices")
    cover = page.traces("contour")["abs(sag) &lt;= 2"]
    middle = zip(cover["x"], cover["z"][15], strict=True)
    assert all((excess > 0) == (h < 4) for h, excess in middle if abs(h - 4) > 0.1)

    own = pages.get(study, "/model", {"metric": "sag"}).traces("slice-1")["abs(sag) &lt;= 2"]
    assert (corners(own, "x"), corners(own, "y")[-1]) == ([0, 10], pytest.approx(-2))
    assert "How far the model of sag holds" in pages.get(study, "/report").text("accuracy-1")
    layout = pages.get(study, "/trials").figures["parallel-plot"]["layout"]
    assert layout["xaxis"]["ticktext"][2] == "sag<br>[mm]"
    assert (layout["shapes"][0]["y0"], layout["shapes"][0]["y1"]) == pytest.approx((0, 1 / 3))


@pytest.mark.slow
def test_what_no_run_vouches_for_is_drawn_and_called_a_guess(pages, studies):
    study = beam(studies, heights=(8, 8.5, 9, 10))
    page = pages.get(study, "/model")
    along_h = next(
        page.traces(id)
        for id, figure in page.figures.items()
        if id.startswith("slice") and figure["layout"]["xaxis"]["title"]["text"] == "h [mm]"
    )
    assert along_h["Expected"]["y"][0] is None
    assert along_h["Extrapolated"]["y"][0] is not None
    assert along_h["Expected"]["y"][-1] == pytest.approx(31, abs=0.1)
    assert "Extrapolated" in page.traces("contour")
    assert "elsewhere it is a guess" in page.text("accuracy")
    far, near = ({"parameter.h": h, "parameter.b": 0} for h in (1, 8.1))
    assert "No run is near enough" in pages.get(study, "/what-if", far).text("answer")
    assert "No run is near enough" not in pages.get(study, "/what-if", near).text("answer")


@pytest.mark.slow
def test_the_best_design_shows_its_margins_and_what_relaxing_would_buy(pages, studies):
    margins = pages.get(beam(studies)).text("margins")
    assert "abs(sag) <= 2 binds 1.9975 mm 0.0025 mm" in margins
    assert "b >= 0 (a bound) binds" in margins
    assert "gains about" in margins


def test_a_number_has_the_digits_that_its_verdict_needs(pages, studies):
    study = studies.create(**BEAM).told([{"mass": 1.23456789, "sag": s} for s in (-2.0000031, -2)])
    table = pages.get(study, "/trials")
    assert "infeasible breaks abs(sag) <= 2 1.2346 -2.000003 " in table.text("trials-1")
    assert "best 1.2346 -2 " in table.text("trials-2")
    assert "sag: -2.000003 mm" in str(pages.get(study).traces("convergence-plot-1")["Infeasible"])


def test_a_rounded_design_is_tried_with_tolerances_and_queued(visitor, studies):
    study = beam(studies)
    page = visitor.open(study.name, "/what-if")
    height = page.get_by_label("h [mm]").first
    expect(height).to_have_value("4.01")
    expect(page.locator("#runs")).to_contain_text("Trial 7 feasible")
    height.fill("oops")
    expect(page.locator("#answer")).to_contain_text("'oops' is not a number")
    height.fill("4.5")
    expect(page.locator("#answer tbody tr").first).to_contain_text("14.5")
    expect(page.locator("#chances")).to_contain_text("over 99%")
    page.get_by_label("± h").fill("1")
    expect(page.locator("#chances .figure")).to_have_count(2)
    assert 72 <= int(page.locator("#chances .figure").last.inner_text().rstrip("%")) <= 78

    visitor.press("Queue this design")
    expect(page.locator("#note")).to_contain_text("is the next to be handed out")
    assert study.ask()[0].parameters == {"h": 4.5, "b": 0}


def test_a_design_that_was_run_is_judged_by_that_run_and_not_by_chance(pages, studies):
    page = pages.get(beam(studies, heights=(1, 4, 7)), "/what-if")
    assert page.text("chances") == "Meets every limitYes, as run"
    assert page.text("answer").endswith("abs(sag) <= 2 met")


def test_a_point_queued_on_a_spent_budget_says_that_it_will_not_run(pages, studies):
    study = studies.create(budget=1).told([1.0])
    assert "will not run" in pages.get(study, "/what-if").text("design")
    note = pages.post(study, "/add", {"parameter.x": 1, "parameter.y": 2}).text("note")
    assert "will not run: the budget of 1 is spent" in note


def test_bounds_and_limits_are_edited_unless_someone_else_just_has(pages, studies):
    study = beam(studies, heights=(3, 6))
    shown = pages.get(study, "/manage").fields["shown"]["value"]
    form = {"shown": shown, "low.h": "2", "outcome_constraints": "abs(sag) <= 2.5\r\n"}
    assert "above high" in pages.post(study, "/limits", form | {"low.h": "20"}, expect=422).text()
    assert "Best mass 10 kg" in pages.post(study, "/limits", form).text("best")
    assert [(p.low, p.high) for p in study.snapshot().definition.parameters] == [(2, 10), (0, 10)]

    stale = pages.post(study, "/limits", form | {"outcome_constraints": ""}, expect=422)
    assert "someone changed" in stale.text()
    assert study.snapshot().definition.outcome_constraints == ["abs(sag) <= 2.5"]
