"""Which rows are runs, and how they ended. A row that is left out is reported."""

import pytest

from tests.support.transfer import ARC, findings_of, refusal_of, skipped_of, trials_of, values_of

RUNS = "20,4,0.5", "26,7,0.2", "35,13,0.35"
MEAN, SPREAD, LEAST = "27,8,0.35", "7.55,4.58,0.15", "20,4,0.2"


def table(labels, *more, heading="run"):
    rows = [f"{label},{run}" for label, run in zip(labels, RUNS, strict=True)]
    return "\n".join([f"{heading},volts,feed,sag", *rows, *more])


@pytest.mark.parametrize("labels", ["123", ["7", "12", "40"], ["Run 1", "Run 2", "Run 3"]])
@pytest.mark.parametrize("word", ["Écart type", "標準偏差", "Среднее", "95% CI", "+3σ", "Target"])
def test_a_word_among_run_numbers_marks_no_run(labels, word):
    text = table(labels, f"{word},21,5,0.01", heading="Versuch")
    assert len(trials_of(text, ARC)) == 3
    assert list(skipped_of(text, ARC)) == [5]


@pytest.mark.parametrize(
    "labels",
    [["1", "2", "2b"], ["1", "2", "2 (again)"], ["min", "nominal", "max"], ["#1", "#2", "#3"]],
)
def test_runs_may_have_other_labels(labels):
    assert len(trials_of(table(labels), ARC)) == 3


def test_among_names_a_summary_is_known_by_its_numbers():
    text = table(["ann", "bo", "cy"], f"Keskiarvo,{MEAN}", f"Hajonta,{SPREAD}", f"Pienin,{LEAST}")
    assert skipped_of(text + "\ndi,21,5,0.1", ARC) == {
        5: "skipped: it is the mean of the rows above",
        6: "skipped: it is the standard deviation of the rows above",
        7: "skipped: it is the minimum of the rows above",
    }


def test_a_summary_without_a_label_is_noticed():
    assert list(skipped_of(table("123", f",{SPREAD}", ",21,5,0.1"), ARC)) == [5]
    last = findings_of("\n".join(["volts,feed,sag", *RUNS, MEAN]), ARC).runs[-1]
    assert "equals the mean" in last.remarks[0]


def test_each_group_may_have_its_summary():
    text = table("123", f"Mean,{MEAN}", "4,21,5,0.1", "5,23,5,0.3", "Mean,22,5,0.2")
    assert list(skipped_of(text, ARC)) == [5, 8]


def test_a_summary_may_be_labelled_among_the_choices():
    problem = {
        **ARC,
        "parameters": [{"name": "wire", "choices": ["#4", "sum"]}, *ARC["parameters"]],
    }
    text = table(["#4", "sum", "#4"], "Total,1,2,3", f"Mittel,{MEAN}", heading="wire")
    assert list(skipped_of(text, problem)) == [5, 6]


@pytest.mark.parametrize("mark", ["#", "# ", "%", "// ", "!"])
@pytest.mark.parametrize("gap", [",", " "])
def test_a_row_that_is_commented_out_is_skipped(mark, gap):
    text = table("123", f"{mark}4,21,5,0.01").replace(",", gap)
    assert skipped_of(text, ARC) == {5: "skipped: it is a comment"}


@pytest.mark.parametrize(
    ("heading", "good", "bad", "other"),
    [
        ("state", "COMPLETE", "FAIL", "PRUNED"),
        ("Status", "ok", "Error", "aborted"),
        ("trial_status", "COMPLETED", "FAILED", "EARLY_STOPPED"),
        ("Run status", "Converged", "not converged", "0"),
        ("Job state", "TrialState.COMPLETE", "Failed: no mesh", "queued"),
        ("converged", "TRUE", "0", "maybe"),
        ("failed", "no", "yes", "?"),
        ("exit code", "0", "137", "lost"),
    ],
)
def test_only_a_state_that_means_success_is_completed(heading, good, bad, other):
    text = f"volts,feed,sag,{heading}\n20,4,0.5,{good}\n21,4,0,{bad}\n22,4,0,{other}\n23,,,{bad}"
    findings = findings_of(text, ARC)
    assert [run.trial.state for run in findings.runs] == ["completed", "failed"]
    assert "failed trial" in findings.runs[1].remarks[0]
    assert [problem.row for problem in findings.skipped] == [4, 5]
    assert other in findings.skipped[0].message


def test_a_state_that_is_about_something_else_can_be_ignored():
    text = "volts,feed,sag,state\n20,4,0.5,annealed"
    assert "the map state=" in skipped_of(text, ARC)[2]
    assert values_of(text, ARC, mapping={"state": ""}) == [(20, 4, 0.5)]


@pytest.mark.parametrize(
    ("text", "fragment"),
    [
        ("volts,feed,sag,note\n20,4,0.5,fine\n21,4,0,25,", "5 cells, but the header has 4"),
        ("volts,feed,sag,note\n20,4,0.5,fine\n21,5,4,0.3,", "5 cells, but the header has 4"),
        ("volts,feed,sag,by,note\n20,4,0.5,me,a\n21,4,0,25,me,b", "6 cells"),
        ("volts,feed,sag,note\n20,4,0.5,fine\n21,4,0,25", "0,25 may be one number or two"),
        ("volts,feed,sag,note\n20,4,0.5,\n21,4,0,25", "0,25 may be one number or two"),
        ("volts feed sag mass\n20 4 0.5 7\n21   0.3 8", "3 cells, but the header has 4"),
    ],
)
def test_a_row_that_has_shifted_is_refused(text, fragment):
    message = refusal_of(text, ARC)
    assert "row 3:" in message
    assert fragment in message


def test_a_row_that_may_lack_a_cell_is_pointed_out():
    _, short = findings_of("volts,feed,sag,mass\n20,4,0.5,7\n21,3,8", ARC).runs
    assert "3 cells, but the header has 4" in short.remarks[0]


def test_a_row_with_some_of_the_objectives_is_kept():
    problem = {**ARC, "objectives": [{"name": "sag"}, {"name": "life"}]}
    findings = findings_of("volts,feed,sag,life\n20,4,1,\n21,4,n/a,9\n22,4,,", problem)
    assert [(run.trial.state, run.trial.metrics) for run in findings.runs] == [
        ("completed", {"sag": 1}),
        ("completed", {"life": 9}),
    ]
    assert [problem.row for problem in findings.skipped] == [4]


def test_a_spread_is_no_run_wherever_its_label_stands():
    runs = [f"{run}," for run in RUNS]
    for rows in ([f"{SPREAD},", f"{MEAN},"], [f"{MEAN},Mean", f"{LEAST},least"]):
        assert list(skipped_of("\n".join(["volts,feed,sag,note", *runs, *rows]), ARC)) == [5, 6]


def test_run_numbers_may_stand_last():
    rows = [f"{run},{number}" for number, run in enumerate(RUNS)]
    assert list(skipped_of("\n".join(["volts,feed,sag,Koe", *rows, "21,5,0,Tavoite"]), ARC)) == [5]


def test_a_numbered_centre_point_is_a_run():
    assert len(trials_of(table("123", f"4,{MEAN}"), ARC)) == 4


def test_a_blank_state_is_success_only_where_failures_alone_are_marked():
    assert list(skipped_of("volts,feed,sag,status\n20,4,1,ok\n21,4,0,", ARC)) == [3]
    trials = trials_of("volts,feed,sag,result\n20,4,1,\n21,4,0,FAILED", ARC)
    assert [trial.state for trial in trials] == ["completed", "failed"]


@pytest.mark.parametrize("remark", ["Meshing failed", "diverged"])
def test_a_remark_that_speaks_of_failure_is_pointed_out(remark):
    (run,) = findings_of(f"volts,feed,sag,log\n20,4,0,{remark}", ARC).runs
    assert run.remarks == [f"kept as completed, though its log says {remark!r}"]


@pytest.mark.parametrize(
    "word", ["Target", "target value:", "Spec limit", "Sollwert", "Goal (max)"]
)
def test_an_aim_among_names_is_no_run(word):
    heading, *runs = table(["baseline", "reference", "target plate"]).splitlines()
    aim = f"{word},21,5,0.01"
    assert list(skipped_of("\n".join([heading, *runs, aim]), ARC)) == [5]
    assert list(skipped_of("\n".join([heading, aim, *runs]), ARC)) == [2]


def test_a_label_that_several_rows_share_is_no_aim():
    assert len(trials_of(table(["target", "target", "shield"], heading="part"), ARC)) == 3


WITH_MASS = "volts,feed,sag,mass\n20,4,0.5,7\n26,7,0.2,9\n35,13,0.35,8\n"


@pytest.mark.parametrize(("row", "pair"), [("21,4,0,25", "0,25"), ("21,5,4,0.3", "21,5")])
def test_a_decimal_comma_that_fills_a_spare_column_is_noticed(row, pair):
    doubt = f"{pair} may be one number or two"
    assert doubt in findings_of(WITH_MASS + row, ARC).runs[-1].remarks[0]
    assert f"row 6: {doubt}" in refusal_of(f"{WITH_MASS}22,5,0.4\n{row}", ARC)


@pytest.mark.parametrize("row", ["21,4,3,25", "21,4,0,7.5", "21,4,0.0,25", "21,4,0"])
def test_a_round_number_is_not_doubted_unless_a_shift_explains_it(row):
    remarks = findings_of(WITH_MASS + row, ARC).runs[-1].remarks
    assert not any("one number or two" in remark for remark in remarks)


def test_the_column_that_a_decimal_comma_fills_may_be_a_constraints():
    problem = {**ARC, "outcome_constraints": ["mass <= 30"]}
    assert "0,25 may be" in findings_of(WITH_MASS + "21,4,0,25", problem).runs[-1].remarks[0]
