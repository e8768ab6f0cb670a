"""Mapping a table's columns in the browser."""

from playwright.sync_api import expect


def test_headings_that_do_not_match_are_mapped_with_drop_downs(visitor, studies, tmp_path):
    study, file = studies.create(), tmp_path / "runs.csv"
    file.write_text('Left,"<b>it\'s\n""up""",Loss,Old loss\n1,2,0.5,7\n')
    page = visitor.open(study.name, "/import")
    page.locator("[type=file]").set_input_files(file)
    visitor.press("Preview")
    expect(page.get_by_role("alert")).to_contain_text("no row names the columns")

    selects = page.locator("#columns select")
    for index, name in enumerate(["x", "y", "Leave out", "value"]):
        selects.nth(index).select_option(label=name)
    visitor.press("Apply")
    expect(page.locator("#preview td.number")).to_have_text(["1", "2", "7"])

    selects.nth(2).select_option(label="value")
    selects.nth(3).select_option(label="Leave out")
    visitor.press("Import 1 trial")
    expect(page.locator("#preview td.number").last).to_have_text("0.5")
    assert study.snapshot().trials == []  # a changed map is previewed first

    visitor.press("Import 1 trial")
    (trial,) = study.snapshot().trials
    assert (trial.parameters, trial.metrics) == ({"x": 1, "y": 2}, {"value": 0.5})
