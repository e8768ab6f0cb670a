import math

import pytest

from askwell_client._solver.reading.reading import Unreadable
from tests.support.outputs import Outputs


@pytest.fixture
def read(tmp_path):
    def read(output, encoding="utf-8", constraints=(), unit=None, **patterns):
        outputs = Outputs(tmp_path, constraints=constraints, unit=unit)
        return outputs.metrics(
            output.encode(encoding), {n: {"pattern": p} for n, p in patterns.items()}
        )

    return read


@pytest.fixture
def read_json(tmp_path):
    def read_json(document, encoding="utf-8", unit=None, **readers):
        outputs = Outputs(tmp_path, "out.json", unit=unit)
        return outputs.metrics(document.encode(encoding), readers)

    return read_json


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


@pytest.mark.parametrize(
    "document", ['{"value": 1.5, "ok": true, "log": [1]}', '{"metrics": {"value": "1.5"}}', "1.5"]
)
def test_a_json_file_is_read(read_json, document):
    assert read_json(document, "utf-16") == {"value": 1.5}


@pytest.mark.parametrize("document", ['{"value": null}', '{"value": 1', "[1, 2]", "{}"])
def test_a_json_file_without_the_number_is_unreadable(read_json, document):
    with pytest.raises(Unreadable):
        read_json(document)


@pytest.mark.parametrize(
    "line",
    [
        "value = 0.00075 m",
        "value = 750 µm",
        "VALUE = 0.75 MM",
        "value [m] = 7.5e-4",
        "step 3: value (cm) = 0.075",
        "value = 7.5e-4 [m]",
        "value = 7.5e-4 (± 1e-5) m",
        "value = 7.5e-4 +/- 1e-5 m",
        "value = 7.5e-4 m at node 12",
        "value = 7.5e-4 metres, time = 3 s",
        "value = 0.75 in element 5",
        "value = 0.75 (converged)",
        "value = 0.75 at= 2.0",
        "value = 0.75 from= 0 to= 10",
        "value = 0.75 # as expected",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_unit_is_converted_and_a_remark_is_not_taken_for_one(read, line, encoding):
    assert read(f"value = 9\n{line}\n", encoding, unit="mm")["value"] == 0.75


@pytest.mark.parametrize(
    ("written", "wanted"),
    [("kg", "mm"), ("m s^-1", "mm"), ("cubits", "mm"), ("K", "°C"), ('"', "kg")],
)
def test_a_unit_that_does_not_convert_is_named_with_the_wanted_one(read, written, wanted):
    with pytest.raises(Unreadable) as error:
        read(f"value = 3 {written}\n", unit=wanted)
    assert f"{written!r} cannot be converted to {wanted!r}" in str(error.value)


def test_a_pattern_heeds_the_unit_after_its_number(read):
    assert read("Sag: 0.002 m\n", unit="mm", value=r"Sag: (\S+)") == {"value": 2}
    assert read("Sag: 2 node 7\n", unit="mm", value=r"Sag: (\S+)") == {"value": 2}


@pytest.mark.parametrize(
    "written",
    [
        "7.5 x 10^-1",
        "7.5 E-01",
        "7.5 × 10⁻¹",
        "7.5 * 10**-1",
        "7.5 (x10^-1)",
        "3 / 4",
        "9 -> 3",
        "750 um = 0.75 mm",
    ],
)
def test_a_number_that_goes_on_after_a_space_is_never_cut_short(read, written):
    with pytest.raises(Unreadable) as error:
        read(f"value = {written}\n", unit="mm")
    assert written in str(error.value)


@pytest.mark.parametrize(
    "line",
    [
        "iteration = 4, value = 3",
        "iteration=4 value=3 time=2",
        "t = 2 s value = 3;ok=1",
        "[12:00:01] value = 3",
        "INFO: value = 3",
        "Final value = 3",
        "value: 3",
        '{"value" := 3}',
        "increment 7 value = 3",
        "value = 3\n# value = 5\nt = 1, target value = 5\nmax_value = 5\nvalue: 5 cells yield",
    ],
)
def test_a_later_value_counts_wherever_it_stands_in_its_line(read, line):
    assert read(f"value = 9\n{line}\n")["value"] == 3


def test_a_number_is_not_split_where_the_file_is_read_in_blocks(read):
    for padding in range(2**21 - 14, 2**21 - 10):
        assert read("." * (padding - 1) + "\rvalue = 123456")["value"] == 123456


@pytest.mark.parametrize(
    ("verdict", "reason"),
    [
        ('"failed": "mesh tangled"', "mesh tangled"),
        ('"failed": true', "failed"),
        ('"converged": false', "converged"),
        ('"status": "Aborted"', "Aborted"),
        ('"error": "no licence"', "no licence"),
    ],
)
def test_a_json_file_that_reports_a_failure_gives_no_result(read_json, verdict, reason):
    with pytest.raises(Unreadable, match=reason) as error:
        read_json('{"metrics": {"value": 0}, ' + verdict + "}")
    assert error.value.found == {}


def test_a_json_file_that_denies_a_failure_gives_its_result(read_json):
    document = '{"value": 2, "failed": false, "error": null, "status": "converged"}'
    assert read_json(document) == {"value": 2}


@pytest.mark.parametrize(
    ("encoding", "note"), [("shift_jis", "性能"), ("big5", "許功"), ("cp1252", "é")]
)
def test_a_code_page_does_not_keep_a_json_file_from_being_read(read_json, encoding, note):
    assert read_json(f'{{"note": "{note}", "value": 2}}', encoding) == {"value": 2}


@pytest.mark.parametrize(
    ("reader", "number"),
    [
        ({"path": "steps[-1].u"}, -3),
        ({"path": "steps.0.u"}, 1),
        ({"path": "steps[*].u", "take": "max_abs"}, 3),
        ({"path": "tip"}, 4),
    ],
)
def test_a_path_leads_into_json(read_json, reader, number):
    document = '{"steps": [{"u": 1}, {"u": -3}], "tip": {"value": 0.004, "unit": "m"}}'
    assert read_json(document, unit="mm", value=reader)["value"] == number


def test_a_path_that_leads_nowhere_shows_what_is_there(read_json):
    with pytest.raises(Unreadable, match="in place of v it has u, w"):
        read_json('{"tip": {"u": 1, "w": 2}}', value={"path": "tip.v"})


@pytest.mark.parametrize(
    ("file", "output"),
    [
        ("log", "T = 300\nt = 2.5\n"),
        ("log", "t = 1\nstep 2: T = 300, t = 2.5\n"),
        ("out.json", '{"T": 300, "t": 2.5}'),
    ],
)
def test_a_name_in_its_own_case_goes_before_one_in_another(tmp_path, file, output):
    readers = {"value": {"path": "t"} if file != "log" else {"pattern": r"t = (\S+)"}}
    metrics = Outputs(tmp_path, file, ["T <= 400"]).metrics(output, readers)
    assert metrics["T"] == 300
