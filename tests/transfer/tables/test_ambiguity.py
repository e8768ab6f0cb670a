"""Encodings and decimal marks: settled by evidence or by an option, never by a silent guess."""

import gzip

import pytest

from tests.support.transfer import LINE, findings_of, refusal_of, trials_of, values_of, zipped

JAPANESE = {"parameters": [{"name": "ガス", "choices": ["アルゴン", "炭酸"]}]}
GERMAN = {"parameters": [{"name": "Größe", "low": 0, "high": 9, "unit": "µm"}]}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"]
)
def test_japanese_reads_in_every_encoding(encoding):
    findings = findings_of("ガス\tvalue\r\n炭酸\t1.5\r\n".encode(encoding), JAPANESE)
    assert findings.runs[0].trial.parameters == {"ガス": "炭酸"}
    assert findings.notes == []


def test_the_sessions_names_prove_a_code_page():
    findings = findings_of("GRÖßE [µm];value\n1,5;2".encode("cp1252"), GERMAN)
    assert (findings.runs[0].trial.parameters, findings.notes) == ({"Größe": 1.5}, [])


@pytest.mark.parametrize(
    ("note", "encoding", "name"),
    [
        ("溶接ビードは良好", "cp932", "Shift-JIS"),
        ("良好", "cp932", "Shift-JIS"),
        ("Prüfung bei 20°C", "cp1252", "Windows-1252"),
        ("it’s fine", "cp1252", "Windows-1252"),
        ("déjà vu", "cp1252", "Windows-1252"),
    ],
)
def test_a_code_page_that_only_remarks_show_is_reported(note, encoding, name):
    findings = findings_of(f"x,value,note\n1,2,{note}".encode(encoding), LINE)
    assert findings.runs[0].trial.metadata == {"note": note}
    assert findings.notes == [f"The text was read as {name}."]


@pytest.mark.parametrize(("note", "encoding"), [("хороший шов", "cp1251"), ("焊缝良好", "gbk")])
def test_another_code_page_must_be_named_unless_nothing_depends_on_it(note, encoding):
    data = f"x,value,note\n1,2,{note}".encode(encoding)
    assert "option encoding" in refusal_of(data, LINE)
    assert trials_of(data, LINE, encoding=encoding)[0].metadata == {"note": note}
    assert values_of(f"{note}\nx,value\n1,2".encode(encoding), LINE) == [(1, 2)]


@pytest.mark.parametrize(
    ("encoding", "fragment"),
    [("klingon", "unknown"), ("zlib", "unknown"), ("a\0", "unknown"), ("utf-8", "line 2")],
)
def test_a_wrong_encoding_is_named(encoding, fragment):
    assert fragment in refusal_of(b"x,value,note\n1,2,\xe9", LINE, encoding=encoding)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "old .xls"),
        (b"%PDF-1.7", "PDF"),
        (gzip.compress(b"x,value"), "gzip"),
        (zipped({"content.xml": ""}), ".ods"),
        (zipped({"runs.csv": "x,value"}), "zip archive"),
        (bytes(range(256)), "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_named(data, kind):
    assert kind in refusal_of(data)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,value\n1.234,2.345", (1.234, 2.345)),
        ("x;value\n0,5;2,345", (0.5, 2.345)),
        ("x;value\n0,5;2.345", (0.5, 2345)),
        ("x\tvalue\n0.5\t2,345", (0.5, 2345)),
        ('x,value\n"1,234.5","2,345"', (1234.5, 2345)),
        ("x;value\n1 234,5;1.234.567", (1234.5, 1234567)),
        ("x;value\n1'234.5;2.345", (1234.5, 2.345)),
        ("x;value\n7,500;2,345", (7.5, 2.345)),  # 7500 is out of bounds
        ("x;value;mass\n1;2,345;0,5", (1, 2.345, 0.5)),
        ("x;value\n1;1,234e3", (1, 1234)),
    ],
)
def test_the_other_cells_and_the_bounds_prove_the_decimal_mark(text, expected):
    assert values_of(text, LINE) == [expected]


def test_a_thousands_separator_is_reported():
    assert "'2.345' was read as 2345" in findings_of("x;value\n0,5;2.345", LINE).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x;value\n1;2,345",
        "x\tvalue\n1\t2.345",
        'x,value\n1,"2,345"',
        "x;value\n0.5;2,345\n0,5;1",
        "x;value\n7.500;0,5",  # the other cell says 7500, and the bounds 7.5
    ],
)
def test_an_open_decimal_mark_is_refused(text):
    assert "option decimal" in refusal_of(text, LINE)


def test_the_option_settles_the_decimal_mark():
    assert values_of("x;value\n1;2,345", LINE, decimal="comma") == [(1, 2.345)]
    assert values_of("x;value\n1;2,345", LINE, decimal="point") == [(1, 2345)]
    assert "with a decimal point" in refusal_of("x;value\n1;2,5", LINE, decimal="point")


def test_an_extra_column_that_stays_open_is_kept_as_text():
    assert trials_of("x;value;mass\n1;2;1,234", LINE)[0].metadata == {"mass": "1,234"}
