from math import isnan

import pytest

from askwell_common.formulas import parse_condition, parse_formula
from askwell_common.formulas.tree import Comparison, Junction, Operation, Quoted


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.8 * current * 20 / speed", 480),
        ("-speed ** 2 + +1", -24),
        ("max(speed, 1, 7) - min(speed, 2) + sqrt (abs(-16))", 9),
        ("`wire feed` * not - and", 5),
    ],
)
def test_a_formula_is_worked_out(text, value):
    values = {"current": 150, "speed": 5.0, "wire feed": 3, "not": 2, "and": True}
    assert parse_formula(text).evaluate(values) == value


@pytest.mark.parametrize(
    "text", ["1 / (x - 1)", "sqrt(-x)", "(-8) ** 0.5", "9 ** 9 ** 9", "max(gas, 1)", "min(1, y)"]
)
def test_what_is_undefined_is_nan(text):
    assert isnan(parse_formula(text).evaluate({"x": 1, "gas": "Ar"}))


@pytest.mark.parametrize("text", ["x <= 1", "'Ar' + 1", "x and y", "not x", "x; y", ""])
def test_a_formula_is_arithmetic_only(text):
    with pytest.raises(ValueError, match=r"use only|not allowed|cannot be read"):
        parse_formula(text)


def test_accents_match_however_they_are_typed():
    assert parse_formula("2 * de\u0301bit", known=["d\u00e9bit"]).names == {"d\u00e9bit"}


def test_not_moves_into_the_comparisons():
    assert parse_condition("not (gas == 'CO2' and 1 < x <= 2)") == Junction(
        "or",
        (
            Comparison("gas", "!=", Quoted("CO2")),
            Junction("or", (Comparison("x", "<=", 1.0), Comparison(2.0, "<", "x"))),
        ),
    )


def test_logical_words_are_names_where_a_name_can_stand():
    assert parse_condition("not -e <= 0") == Comparison(Operation("-", ("not", "e")), "<=", 0.0)
    assert parse_condition("or <= and or not >= 1") == Junction(
        "or", (Comparison("or", "<=", "and"), Comparison(1.0, "<=", "not"))
    )
