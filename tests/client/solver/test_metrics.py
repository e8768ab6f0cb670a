import math

import pytest

from askwell_client import InvalidInput, SessionInfo
from askwell_client._solver.metrics import MetricReader, Unreadable


def reader(constraints=(), **patterns):
    info = SessionInfo(
        name="s",
        uid="u",
        status="active",
        algorithm="random",
        budget=1,
        spent=0,
        counts={},
        parameters=[{"name": "x"}],
        objectives=[{"name": "value"}],
        raw={"outcome_constraints": list(constraints)},
    )
    return MetricReader(info, patterns)


@pytest.fixture
def read(tmp_path):
    def read(output, encoding="utf-8", **options):
        (tmp_path / "log").write_bytes(output.encode(encoding))
        return reader(**options).from_text([tmp_path / "log"], "the output")

    return read


@pytest.mark.parametrize(
    ("written", "number"),
    [
        ("-7.5e-05", -7.5e-05),
        ("888.33", 888.33),
        ("1.0D+03", 1000.0),
        ("1.234-105", 1.234e-105),
        ("0.12345678901234568", 0.12345678901234568),
        ("+.5 mm", 0.5),
        ("3.;", 3.0),
        ("-Infinity", -math.inf),
    ],
)
def test_numbers_are_read_exactly(read, written, number):
    assert read(f"  value =  {written}\n") == {"value": number}


@pytest.mark.parametrize(
    "written", ["*****", "1,5", "1 234.5", "1.2.3", "1_0", "2 + 3i", "", "3-4"]
)
def test_an_unreadable_last_value_is_quoted_and_no_earlier_one_taken(read, written):
    with pytest.raises(Unreadable) as error:
        read(f"value = 1\nvalue = {written}\n")
    assert str(error.value).endswith(f"value = {written}".strip())


def test_the_last_line_counts_and_other_assignments_come_along(read):
    output = "x = 1\nvalue = 9\rvalue=2\nold value = 5\nmesh = fine\nsteps = 40\nvalue == 7\n"
    assert read(output) == {"value": 2, "steps": 40}


def test_capitals_colours_and_encodings_do_not_matter(read):
    for encoding in ("utf-16", "utf-8-sig", "shift_jis"):
        assert read("\x1b[1mVALUE = 2\x1b[0m\r\n収束\r\n", encoding) == {"value": 2}


def test_a_flood_of_assignments_does_not_crowd_out_the_objective(read):
    metrics = read("".join(f"node{n} = {n}\n" for n in range(5000)) + "value = 2")
    assert metrics["value"] == 2
    assert len(metrics) < 30


def test_a_missing_constraint_metric_is_named_and_the_rest_kept(read):
    constraints = ["sqrt(depth) * x >= 1e3", "`t8/5` <= 20"]
    with pytest.raises(Unreadable, match="no depth = NUMBER") as error:
        read("value = 1\nt8/5 = 12 s\n", constraints=constraints)
    assert error.value.found == {"value": 1, "t8/5": 12}


def test_a_pattern_replaces_the_usual_line(read):
    output = "Max stress: 1.0D+03 MPa\nMax stress: 2.5D+02 MPa\nvalue = 1\n"
    assert read(output, value=r"Max stress: (\S+)") == {"value": 250}


@pytest.mark.parametrize("pattern", ["(", r"stress \S+", r"(a)(b)"])
def test_a_useless_pattern_is_refused(pattern):
    with pytest.raises(InvalidInput, match="the pattern for value"):
        reader(value=pattern)


@pytest.mark.parametrize(
    "document", ['{"value": 1.5, "ok": true, "log": [1]}', '{"metrics": {"value": "1.5"}}', "1.5"]
)
def test_a_json_file_is_read(tmp_path, document):
    (tmp_path / "out.json").write_text(document, encoding="utf-16")
    assert reader().from_json(tmp_path / "out.json") == {"value": 1.5}


@pytest.mark.parametrize("document", ['{"value": null}', '{"value": 1', "[1, 2]", "{}"])
def test_a_json_file_without_the_number_is_unreadable(tmp_path, document):
    (tmp_path / "out.json").write_text(document)
    with pytest.raises(Unreadable):
        reader().from_json(tmp_path / "out.json")
