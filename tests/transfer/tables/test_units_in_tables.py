"""Wherever a table states a unit, it is converted and reported, or refused."""

import pytest

from tests.support.transfer import ARC, findings_of, refusal_of, saved, values_of, workbook


def formatted(value, code, heading="sag"):
    book = workbook(["volts", "feed", heading], [20, 5, value])
    book.active["C2"].number_format = code
    return saved(book)


def stating(unit):
    return {
        "in brackets": f"volts,feed,sag [{unit}]\n20,5,310",
        "after the name": f"volts,feed,Sag {unit}\n20,5,310",
        "below": f"volts,feed,sag\nV,m/min,{unit}\n20,5,310",
        "below, alone": f"volts,feed,sag\n,,{unit}\n20,5,310",
        "below, in words": f"volts,feed,sag\nin V,,unit: {unit}\n20,5,310",
        "two below": f"n,volts,feed,sag\n,set,set,gauge\nUnit,V,-,{unit}\n1,20,5,310",
        "above": f"V,m/min,{unit}\nvolts,feed,sag\n20,5,310",
        "above, alone": f"Runs\n,,[{unit}]\nvolts,feed,sag\n20,5,310",
        "in a comment": f"# V m/min {unit}\nvolts feed sag\n20 5 310",
        "in the cell": f"volts,feed,sag\n20,5,310 {unit}",
        "in the format": formatted(310, f'0.0 "{unit}";[Red]-0.0 "{unit}"'),
        "in an escaped format": formatted(310, "General\\ " + "".join(f"\\{c}" for c in unit)),
        "in a scaled format": formatted(310_000, f'#,##0, "{unit}"'),
    }


@pytest.mark.parametrize("where", stating(""))
def test_a_known_factor_is_converted_and_reported(where):
    findings = findings_of(stating("µm")[where], ARC)
    assert findings.runs[0].trial.metrics["sag"] == 0.31
    assert "were converted from µm to mm (× 0.001)" in findings.notes[0]


@pytest.mark.parametrize("where", stating(""))
def test_another_kind_is_refused_naming_both(where):
    message = refusal_of(stating("MPa")[where], ARC)
    assert "MPa" in message
    assert "mm" in message


@pytest.mark.parametrize(
    "content", ["volts,feed,sag [mm]\n,,µm\n20,5,1", formatted(1, '0 "µm"', "sag [mm]")]
)
def test_two_units_for_one_column_are_refused(content):
    message = refusal_of(content, ARC)
    assert "'µm'" in message
    assert "'mm'" in message


@pytest.mark.parametrize(
    ("text", "fragment"),
    [
        ("All lengths in µm.\nvolts,feed,sag\n20,5,310", "by the map sag=sag [µm]"),
        ("volts,feed,sag\n20,5,1\n# unit: um from here\n20,5,310", "row 3: it speaks of 'um'"),
        ("volts,feed,sag\n,,shaku\n20,5,310", "'shaku' cannot be converted to 'mm'"),
        ("volts,feed,sag\n,,µm\n20,5,310\nvolts,feed,sag\n20,5,1", "without their units"),
    ],
)
def test_a_unit_that_is_unclear_is_not_overlooked(text, fragment):
    assert fragment in refusal_of(text, ARC)


def test_a_title_is_no_row_of_units():
    assert values_of("Series,A\nvolts,feed,sag\n20,5,1", ARC) == [(20, 5, 1)]


def test_milli_is_not_mega():
    laser = {"parameters": [{"name": "power", "low": 0, "high": 9, "unit": "mW"}]}
    assert values_of("power [MW],value\n1e-9,2", laser) == [(1, 2)]


def test_a_temperature_is_not_converted():
    oven = {"parameters": [{"name": "preheat", "low": 0, "high": 400, "unit": "°C"}]}
    assert "'K' cannot be converted to '°C'" in refusal_of("preheat [K],value\n300,2", oven)


def test_choices_and_whole_numbers_are_converted_before_they_are_checked():
    problem = {
        "parameters": [
            {"name": "wire", "choices": [1, 10], "unit": "mm"},
            {"name": "dwell", "type": "int", "low": 0, "high": 900, "unit": "ms"},
        ]
    }
    assert repr(values_of("wire [cm],dwell [s],value\n1,0.07,2", problem)) == "[(10, 70, 2.0)]"


def test_the_bounds_prove_a_decimal_mark_after_conversion():
    assert values_of("volts [mV];feed;sag\n22.500;5;1", ARC) == [(22.5, 5, 1)]


@pytest.mark.parametrize("heading", ["std_error.sag", "std_error.sag [µm]"])
def test_a_standard_error_is_converted_with_its_metric(heading):
    (run,) = findings_of(f"volts,feed,sag [µm],{heading}\n20,5,310,20", ARC).runs
    assert run.trial.std_errors == {"sag": 0.02}
