import pytest

from askwell_client import InvalidInput
from askwell_client._solver.quantities import Quantities
from askwell_client._solver.template_files import FileTemplate
from askwell_client._solver.templates import Template
from askwell_client._solver.variables import Scope, Variables

VALUES = {"x": 0.3, "n": 4, "gas": "a b; rm x", "on": True, "wire feed": 2.0}


def render(text):
    return Template(text, Scope(VALUES), "deck").render(VALUES)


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
    assert Template("{{gas}}", Scope(VALUES), "deck").render({"gas": "{{x}}\\1"}) == "{{x}}\\1"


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
    assert FileTemplate(path, Scope(VALUES)).render_bytes(VALUES) == (deck % "0.3").encode(encoding)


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
    template = Template("{{heat}} {{heat:6.2f}}", Scope(VALUES, ["heat"]), "deck")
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
    assert Template("{{ho\u0308he}}", Scope(["h\u00f6he"]), "deck").render({"h\u00f6he": 2}) == "2"


WELD = {
    "parameters": [
        {"name": "seq", "items": ["A", "2", "C"]},
        {"name": "end"},
        {"name": "hz", "when": "end > 1"},
    ],
    "quantities": [{"name": "period", "formula": "1 / hz"}],
}


def render_weld(text, **point):
    variables = Variables(WELD["parameters"], Quantities(WELD))
    values = variables.values(1, {"seq": ["+2", "-C", "+A"], "end": 5, **point})
    return Template(text, variables.scope, "deck").render(values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{seq}}", "+2 -C +A"),
        ("{{seq[1]}} {{seq[2].sign}}{{seq[2]}} {{seq[2].number:02d}}", "2 -C 03"),
        ("{{seq.2.position}} {{seq.C.direction}} {{= 10 * seq.A.position}}", "1 -1 30"),
        ("{{for s in seq}}{{s.sign}}{{s}},{{end for}}{{end}}", "+2,-C,+A,5"),
        (
            "a\r\n  {{for s in seq}}\r\n{{s}} {{= s.position * s.direction * end}}\r\n"
            "{{end for}}\r\nz",
            "a\r\n2 5\r\nC -10\r\nA 15\r\nz",
        ),
    ],
)
def test_an_order_is_written_by_position_by_item_or_in_a_block(text, expected):
    assert render_weld(text) == expected


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("{{hz or 0}} {{period or off}}", "4 0.25", "0 off"),
        ('{{hz or 0:5.1f}}|{{= hz / 2 or "":4.1f}}|', "  4.0| 2.0|", "  0.0|    |"),
        ("{{if hz}}\nPULSE {{period}}\n{{end if}}\nGO", "PULSE 0.25\nGO", "GO"),
        ("{{for s in seq}}{{s}}{{if hz}}{{hz}}{{end if}}{{end for}}", "24C4A4", "2CA"),
    ],
)
def test_a_template_says_what_to_write_where_a_parameter_is_absent(text, present, absent):
    assert (render_weld(text, hz=4), render_weld(text)) == (present, absent)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{hz}}", "hz does not always exist.*{{hz or 0}}"),
        ("{{= 2 * period}}", "hz does not always exist"),
        ("{{seq[4]}}", "not a parameter"),
        ("{{for s in seq}}{{s}}", "lacks its {{end for}}"),
        ("{{if hz}}{{end for}}", "lacks its {{end if}}"),
        ("{{end if}}", "closes no block"),
        ("{{for s in hz}}{{end for}}", "type order"),
        ("{{for end in seq}}{{end for}}", "end is taken"),
        ("{{if hz > 2}}{{end if}}", "must name one parameter"),
        ("{{for s in seq}}{{end for}}{{s}}", "not a parameter"),
    ],
)
def test_a_mistake_with_an_order_or_an_absent_parameter_is_named(text, message):
    with pytest.raises(InvalidInput, match=message):
        render_weld(text, hz=4)
