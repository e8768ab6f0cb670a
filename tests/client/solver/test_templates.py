import pytest

from askwell_client import InvalidInput
from askwell_client._solver.templates import FileTemplate, Template

VALUES = {"x": 0.3, "n": 4, "gas": "a b; rm x", "on": True, "wire feed": 2.0}


def render(text):
    return Template(text, VALUES, "deck").render(VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{x}},{{ n }},{{gas}},{{on}},{{wire feed}}", "0.3,4,a b; rm x,true,2.0"),
        ("|{{x:10.4f}}|{{n:<3d}}|{{x:.2E}}|{{wire feed:d}}", "|    0.3000|4  |3.00E-01|2"),
        ("{{{x}}} ${n} {x}", "{0.3} ${n} {x}"),
        ("{{1, 2}} {{1, 2}, {3, 4}} {{}}", "{{1, 2}} {{1, 2}, {3, 4}} {{}}"),
        ('{{"{{"}}other}}', "{{other}}"),
    ],
)
def test_placeholders_are_filled_and_other_braces_kept(text, expected):
    assert render(text) == expected


def test_a_value_is_not_searched_for_placeholders():
    assert Template("{{gas}}", VALUES, "deck").render({"gas": "{{x}}\\1"}) == "{{x}}\\1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\n{{gaz}}\n", r"deck, line 2: {{gaz}} is not a parameter; did you mean {{gas}}"),
        ("{{X}}", "did you mean {{x}}"),
        ("{{x.__class__}}", "not a parameter"),
        ("{{x} ", "lacks a brace"),
        ("{x:5.2f}}", "lacks a brace"),
        ("{{x:F10.4}}", "cannot write 0.3"),
        ("{{gas:.2f}}", "cannot write"),
        ("{{x:4.4f}}", "too narrow for 0.3000"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(InvalidInput, match=message):
        render(text)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "shift_jis", "cp1252"]
)
def test_all_other_bytes_and_line_ends_are_untouched(tmp_path, encoding):
    comment = "Schweißnaht" if encoding == "cp1252" else "溶接本"  # 本 ends in `{` in Shift-JIS
    start = "\ufeff" if encoding == "utf-16-be" else ""
    deck = f"{start}** {comment}%s\r\n\t \x0c\rlast\n no end"
    path = tmp_path / "deck.inp"
    path.write_bytes((deck % "{{x}}").encode(encoding))
    assert FileTemplate(path, VALUES).render_bytes(VALUES) == (deck % "0.3").encode(encoding)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{= 2*n}} {{=x/7}} {{= -x * 0}}", "8 0.04285714286 0"),
        ("{{= -x/7 * 1e-200}}", "-4.28571429e-202"),
        ("{{= x*`wire feed`:7.3f}}|{{= x / 0.1:d}}", "  0.600|3"),
        ("{{2*x}}", "{{2*x}}"),
    ],
)
def test_a_formula_is_written_in_at_most_sixteen_characters(text, expected):
    assert render(text) == expected


def test_a_quantity_is_written_as_a_formula_is():
    template = Template("{{heat}} {{heat:6.2f}}", VALUES, "deck", ["heat"])
    assert template.render({"heat": 2 / 3}) == "0.6666666667   0.67"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{x*2}}", r"a formula is written {{= x\*2}}"),
        ("{{= x^2}}", r"write a power as \*\*"),
        ("{{= 2*gaz}}", "gaz is not known before the run; did you mean gas"),
        ("{{= 2*x} ", "lacks a brace"),
    ],
)
def test_a_mistake_in_a_formula_is_named(text, message):
    with pytest.raises(InvalidInput, match=message):
        render(text)


def test_a_name_matches_however_its_accents_were_typed():
    assert Template("{{ho\u0308he}}", ["h\u00f6he"], "deck").render({"h\u00f6he": 2}) == "2"
