"""Delimited text as people save it."""

import pytest

from askwell import limits
from askwell.errors import InvalidError, TooLargeError
from tests.support.transfer import (
    LINE,
    WELD,
    WELD_HEADER,
    findings_of,
    refusal_of,
    trials_of,
    values_of,
)

BODY = "180.5,6.25,2,Ar,0.42\n200,4,1,CO2,-1e-3\n"
CLEAN = f"{WELD_HEADER}\n{BODY}"
EXPECTED = [(180.5, 6.25, 2, "Ar", 0.42), (200.0, 4.0, 1, "CO2", -0.001)]

SAME_TABLE = {
    "clean": CLEAN,
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=~\n" + CLEAN.replace(",", "~"),
    "quoted decimal commas": CLEAN.replace("180.5", '"180,5"').replace("0.42", '"0,42"'),
    "upper case": CLEAN.upper(),
    "padding": CLEAN.replace(",", " ,\xa0"),
    "full-width": CLEAN.replace("180.5", "１８０．５").replace("gas", "ｇａｓ").replace("-", "−"),
    "titles": f'Trials of March, by "Lab 2"\n,,,\n"current" is RMS\n\n{CLEAN}\n,,,,\n',
    "commented header": f"# {CLEAN}",
    "joined files": CLEAN.replace("\n200", f"\n{WELD_HEADER}\n200"),
    "units": f"Current [A],Weld speed (mm/s),passes [-],Gas,distortion（mm）\n{BODY}",
    "bare units": f"current_A,weld speed in mm/sec,passes,gas,distortion / mm\n{BODY}",
    "upper-case units": f"CURRENT [A],WELD_SPEED [MM/S],PASSES,GAS,DISTORTION [MM]\n{BODY}",
    "a row of units": f"{WELD_HEADER}\nA,[mm/s],-,,mm\n{BODY}",
    "units in cells": CLEAN.replace("180.5", "180.5 A").replace("6.25", "6.25mm/s"),
    "integers as floats": CLEAN.replace(",2,", ",2.0,"),
    "fortran": CLEAN.replace("-1e-3", "-1.0D-03"),
    "another order": "gas,distortion,passes,weld_speed,current\nAr,.42,2,6.25,180.5\n"
    "CO2,-0.001,1,4,200",
    "footer": f"{CLEAN}Average,5,1.5,,0.2\nMeasured by hand\n",
    "a run commented out": f"{CLEAN}# 190,5,1,Ar,0.3\n",
    "dos end mark": f"{CLEAN}\x1a",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(text):
    assert repr(values_of(text)) == repr(EXPECTED)


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    text = f'sep=,\nTitle\n\n{WELD_HEADER},note\n180,6,2,Ar,1,"two\nlines"\n\n190,6,2,Ar,n/a\n'
    findings = findings_of(text)
    assert [run.row for run in findings.runs] == [4]
    assert [(p.row, p.message) for p in findings.skipped] == [
        (6, "skipped: it has no result for 'distortion'")
    ]


@pytest.mark.parametrize(
    ("row", "fragments"),
    [
        ("18O,6,2,Ar,1", ["column A ('current')", "'18O'", "not a number"]),
        ("0.18 kV,6,2,Ar,1", ["'0.18 kV'", "not a number in A, but in kV"]),
        ("180,,2,Ar,1", ["column B", "blank"]),
        ("180,6,2.5,Ar,1", ["column C", "whole number"]),
        ("180,6,2,He,1", ["'He'", "'Ar', 'CO2'"]),
        ("180,6,2,Ar,#DIV/0!", ["column E", "#DIV/0!"]),
        ("180,01.Mai,2,Ar,1", ["a date"]),
        ("nan,6,2,Ar,1", ["finite"]),
        ("180,6,2,Ar,0,42", ["6 cells", "header has 5"]),
        ('180,6,2,"Ar,1\n190,6,2,Ar,1', ["quote"]),
    ],
)
def test_an_unreadable_cell_is_named_with_its_remedy(row, fragments):
    message = refusal_of(f"{CLEAN}{row}\n")
    assert all(fragment in message for fragment in ["row 4:", *fragments]), message


def test_every_unreadable_cell_is_listed():
    with pytest.raises(InvalidError) as caught:
        findings_of(CLEAN + "x,6,2,Ar,y\n" * 3)
    assert [problem["row"] for problem in caught.value.extra["problems"]] == [4, 4, 5, 5, 6, 6]


def test_of_two_columns_for_a_parameter_the_one_in_its_unit_is_taken():
    text = "weld_speed [m/min],current,weld_speed [mm/s],passes,gas,distortion\n0.36,180,6,2,Ar,1"
    (trial,) = trials_of(text)
    assert trial.parameters["weld_speed"] == 6
    assert trial.metrics["weld_speed [m/min]"] == 0.36


@pytest.mark.parametrize(
    ("text", "fragment"),
    [
        (CLEAN.replace("current", "curent"), "rename 'curent' if it is 'current'"),
        (f"{WELD_HEADER},gas\n{BODY}", "D and F could both be 'gas'"),
        (BODY, "no row names the columns 'current'"),
        (CLEAN.replace("\n", ""), "--data-binary"),
        (" \n", "empty"),
    ],
)
def test_a_header_that_does_not_fit_is_explained(text, fragment):
    assert fragment in refusal_of(text)


def test_names_that_differ_only_in_case_are_kept_apart():
    problem = {"parameters": [{"name": name, "low": 0, "high": 9} for name in "tT"]}
    (trial,) = trials_of("T [K],t [s],VALUE\n1,2,3", problem)
    assert trial.parameters == {"t": 2, "T": 1}


def test_a_missing_column_takes_the_value_that_earlier_runs_had():
    problem = {
        "parameters": [*LINE["parameters"], {"name": "y", "low": 0, "high": 9, "default": 4}]
    }
    findings = findings_of("x,value\n1,2", problem)
    assert findings.runs[0].trial.parameters == {"x": 1, "y": 4}
    assert findings.notes == ["There is no column for 'y', so every row has 4.0."]


def test_choices_are_recognised_in_their_own_type():
    problem = {
        "parameters": [
            {"name": "wire", "choices": [0.8, 1, 1.2]},
            {"name": "pulsed", "choices": [True, False]},
            {"name": "grade", "choices": ["007", "none", "a", "A"]},
        ]
    }
    text = 'wire;pulsed;grade;value\n0,8;TRUE;="007";1\n1,0;no;None;2\n1,20;1;A;3'
    expected = [(0.8, True, "007", 1.0), (1, False, "none", 2.0), (1.2, True, "A", 3.0)]
    assert repr(values_of(text, problem)) == repr(expected)


def test_a_level_is_read_as_a_choice_is():
    mesh = {"name": "mesh", "type": "fidelity", "levels": ["coarse", "fine"], "costs": [0.1, 1]}
    problem = {"parameters": [*LINE["parameters"], mesh]}
    assert values_of("x,mesh,value\n1,Fine,2", problem) == [(1, "fine", 2)]
    assert "'coarse', 'fine'" in refusal_of("x,mesh,value\n1,medium,2", problem)


def test_failures_are_kept_as_failed_trials():
    text = "x,value,state,reason\n1,NaN\n2,Diverged\n3,,FAILED,no mesh\n4,1,running\n5,2,ok,why"
    findings = findings_of(text, LINE)
    assert [(run.trial.state, run.trial.reason) for run in findings.runs] == [
        ("failed", "value was nan"),
        ("failed", "value was diverged"),
        ("failed", "no mesh"),
        ("completed", None),
    ]
    assert findings.runs[-1].trial.metadata == {"reason": "why"}
    assert [problem.row for problem in findings.skipped] == [5]


def test_extra_columns_become_metrics_or_metadata():
    text = (
        "mass [kg],x,value,batch,note,note,,std_error.value\n"
        "2.5,1,2,007,good,5,a,0.1\nn/a,2,3,008,7,6,,\nA footnote\n"
    )
    first, second = trials_of(text, LINE)
    assert (first.metrics, first.std_errors) == (
        {"mass": 2.5, "value": 2, "note": 5},
        {"value": 0.1},
    )
    assert first.metadata == {"batch": "007", "note": "good", "column G": "a"}
    assert (second.metrics, second.metadata["note"]) == ({"value": 3, "note": 6}, "7")


def test_no_extra_column_stops_an_import():
    text = f"x,value,{'n' * 500},std_error.value,metadata,log,note\n1,2,3,-1,{{,{'x' * 70_000},a, b"
    (run,) = findings_of(text, LINE).runs
    assert run.trial.metrics == {"value": 2, "n" * limits.NAME_LENGTH: 3}
    assert run.trial.metadata == {"std_error.value": "-1", "metadata": "{", "note": "a, b"}
    assert "without 'log'" in run.remarks[0]


def test_a_limited_metric_is_read_as_strictly_as_an_objective():
    problem = {**WELD, "outcome_constraints": ["penetration >= 3"]}
    text = f"{WELD_HEADER},Penetration [mm]\n180,6,2,Ar,1,"
    assert trials_of(f"{text}3.5", problem)[0].metrics["penetration"] == 3.5
    assert "'deep'" in refusal_of(f"{text}deep", problem)


@pytest.mark.parametrize(
    "body",
    ["1,2\n" * (limits.TABLE_ROWS + 1), "," * limits.TABLE_CELLS, "," * limits.TABLE_COLUMNS + "1"],
    ids=["rows", "cells", "columns"],
)
def test_a_table_past_the_limits_is_refused(body):
    assert "in parts" in refusal_of(f"x,value\n{body}", LINE, TooLargeError)
