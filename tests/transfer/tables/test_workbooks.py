import random
import subprocess
import sys
from datetime import date

import pytest

from askwell import limits
from askwell.errors import RefusalError, TooLargeError
from tests.support.transfer import (
    LINE,
    findings_of,
    patched,
    refusal_of,
    saved,
    trials_of,
    values_of,
    workbook,
    zipped,
)

HEADER = ["x", "value"]


def test_a_sheet_with_a_title_a_margin_and_numbers_as_text():
    book = workbook(["Runs"], [], [None, "X [mm]", "Value"], [None, 1.5, "2,5"], [None, 3, " "])
    book.active.merge_cells("A1:C1")
    findings = findings_of(saved(book), LINE)
    (run,) = findings.runs
    assert (run.row, run.trial.parameters, run.trial.metrics) == (4, {"x": 1.5}, {"value": 2.5})
    assert [problem.row for problem in findings.skipped] == [5]


def test_a_date_is_metadata_but_no_number():
    day = date(2024, 5, 1)
    (trial,) = trials_of(saved(workbook([*HEADER, "day"], [1, 2, day])), LINE)
    assert trial.metadata == {"day": "2024-05-01"}
    assert "is a date" in refusal_of(saved(workbook(HEADER, [day, 2])), LINE)


def test_a_formula_counts_only_if_it_was_calculated():
    data = saved(workbook(HEADER, [1, "=A2*2"]))
    assert "no saved result" in refusal_of(data, LINE)
    assert values_of(patched(data, b"<v />", b"<v>2</v>"), LINE) == [(1, 2)]
    placeholder = patched(data, b"<v />", b"<v>0</v>")
    assert "no saved result" in refusal_of(placeholder, LINE)
    calculated = patched(placeholder, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")
    assert values_of(calculated, LINE) == [(1, 0)]
    assert values_of(patched(data, b'<c r="B2">', b'<c r="B2" t="str">'), LINE) == []


@pytest.mark.parametrize("number_format", ["0%", "0.0%"])
def test_a_percentage_is_read_as_shown_if_the_unit_is_percent(number_format):
    book = workbook(HEADER, [0.07, 0.07])
    book.active["A2"].number_format = book.active["B2"].number_format = number_format
    problem = {"parameters": [{"name": "x", "low": 0, "high": 100, "unit": "%"}]}
    assert values_of(saved(book), problem) == [(7, 0.07)]


def test_the_noise_of_a_filled_series_still_finds_its_choice():
    problem = {"parameters": [{"name": "x", "choices": [0.1, 0.3]}]}
    data = patched(saved(workbook(HEADER, [0.3, 1])), b"0.3", b"0.30000000000000004")
    assert values_of(data, problem) == [(0.3, 1)]


def test_the_sheet_is_found_by_its_columns_or_else_named():
    book = workbook(["Read me"])
    for title, value in (("March", 3), ("April", 4)):
        sheet = book.create_sheet(title)
        sheet.append(HEADER)
        sheet.append([1, value])
    assert "'March', 'April'" in refusal_of(saved(book), LINE)
    assert "did you mean 'April'" in refusal_of(saved(book), LINE, sheet="Aprl")
    assert values_of(saved(book), LINE, sheet="april") == [(1, 4)]
    book["April"].sheet_state = "hidden"
    assert values_of(saved(book), LINE) == [(1, 3)]


def test_a_sparse_sheet_costs_only_its_cells():
    book = workbook(HEADER, [1, 2])
    book.active["XFD1048576"] = "stray"
    data = patched(saved(book), b'r="1048576"', b'r="1000000000000"')
    assert values_of(data, LINE) == [(1, 2)]


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    data = zipped({"[Content_Types].xml": bytes(limits.UNPACKED_XLSX_BYTES + 1)})
    assert "unpacks to more" in refusal_of(data, LINE, TooLargeError)


def test_a_flood_of_empty_cells_is_refused_before_it_is_parsed():
    flood = b"<c/>" * 4 * limits.TABLE_CELLS + b"</row>"
    data = patched(saved(workbook(HEADER)), b"</row>", flood)
    assert "in parts" in refusal_of(data, LINE, TooLargeError)


def test_xml_entities_are_refused():
    declaration = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    data = patched(saved(workbook(HEADER, [1, 2])), b"<worksheet", declaration)
    assert "entities" in refusal_of(data, LINE)


def test_a_damaged_workbook_is_refused_or_read_rightly():
    data, rng, refused = saved(workbook(HEADER, [1, 2])), random.Random(0), 0
    assert "damaged" in refusal_of(data[:-100], LINE)
    for _ in range(60):
        damaged = bytearray(data)
        damaged[rng.randrange(4, len(data))] ^= 0xFF
        try:
            assert values_of(bytes(damaged), LINE) == [(1, 2)]
        except RefusalError:
            refused += 1
    assert refused > 30


@pytest.mark.slow
def test_an_idle_server_does_not_load_openpyxl():
    check = "import sys, askwell.api.transfer; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
