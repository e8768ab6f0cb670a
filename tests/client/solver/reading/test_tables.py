import tracemalloc

import pytest

from askwell_client._solver.reading.reading import Unreadable
from tests.support.outputs import Outputs

INCREMENT = """
 displacements (vx,vy,vz) for set TIP and time  0.{0}000000E+00

         7  1.000000E-01  2.000000E-01 -{0}.000000E+00
         9  3.000000E-01  4.000000E-01  5.000000E-01
        12  0.000000E+00  0.000000E+00  2.500000E-01
"""
VOLUME = "\n total volume for set ALL and time  0.1000000E+01\n\n        5.125000E+05\n"
DAT = INCREMENT.format(9) + INCREMENT.format(2) + VOLUME
PAGE = "Index   time            v(m)\n" + "-" * 40 + "\n{}\t{}.0e-01\t{}.5e+00\t\n"


@pytest.fixture
def read(tmp_path):
    def read(output, wanted=None, **reader):
        return Outputs(tmp_path, unit=wanted).metrics(output, {"value": reader})["value"]

    return read


@pytest.fixture
def curve(tmp_path):
    return Outputs(tmp_path).curve


@pytest.mark.parametrize(
    ("take", "number"),
    [("last", 0.25), ("first", -2), ("min", -2), ("max", 0.5), ("max_abs", 2), ("sum", -1.25)],
)
def test_a_column_of_the_last_increment_is_reduced(read, take, number):
    assert read(DAT, after="displacements", column=4, take=take) == number


@pytest.mark.parametrize(
    ("reader", "number"),
    [
        ({"column": "vz", "take": "mean"}, -1.25 / 3),
        ({"column": "sqrt(c2**2 + vy**2)", "take": "max"}, 0.5),
        ({"column": "VY", "where": {"c1": 9}}, 0.4),
        ({"column": "4"}, 0.25),
    ],
)
def test_a_column_is_a_number_a_name_or_a_formula(read, reader, number):
    assert read(DAT, after="displacements", **reader) == number


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_do_not_matter(read, encoding, line_end):
    output = ("Träger\n" + DAT).replace("\n", line_end).encode(encoding)
    assert read(output, after="displacements", column=4, take="sum") == -1.25


@pytest.mark.parametrize(
    ("row", "column", "number"),
    [
        ("  1  1.0E+00-2.0E-01-3.0E-01", 3, -0.2),
        ("  1-1.5000-2.2500", 3, -2.25),
        ("  1  1.0D+03  1.234-105-2.000+101", 3, 1.234e-105),
        ("  1  1.00E+002.50E-01", 3, 0.25),
        ("  1  2  3.5 _shell_0001", 3, 3.5),
        ("  1  0,5  3,5", 3, 3.5),
        ("| 1 | 0.5 | 3.5 |", 3, 3.5),
        (" -1  7 3.5E+00\n -3", 3, 3.5),
    ],
)
def test_rows_are_split_as_solvers_write_them(read, row, column, number):
    assert read(f"RESULTS\n\n{row}\n\n", after="RESULTS", column=column) == number


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        ("RESULTS for set ALL and time\n  0.1E+01\n", 2),
        ("RESULTS (elem, s11,\n s22) for set ALL\n", "s11"),
        ("RESULTS\n NODE   MAX     MIN\n NO     STRESS  STRESS\n ----------", "max stress"),
        ("RESULTS\n node  peak stress  rest\n" + "*" * 40, "peak stress"),
        ("RESULTS\n# node peak\n# rest", "peak"),
    ],
)
def test_a_heading_may_be_wrapped(read, heading, column):
    assert read(f"{heading}\n  1  4.0  5.0\n", after="RESULTS", column=column) == 4


def test_a_wrapped_time_is_not_taken_for_the_total(read):
    output = VOLUME.replace("time ", "time\n")
    assert read(output, after="total volume", column=1) == 512500


@pytest.mark.parametrize(
    "table",
    [
        "t,sag [m]\n0,0.001\n1,0.002",
        "t;sag (m)\r\r\n0;0,001\r\r\n1;0,002\r\r\n",
        'rate,10\n"t", "sag"\ns,m\n0, 1e-3\n# restart\n1, 2e-3\n',
        "case,sag [m],note\nA,0.001,fine\nB,0.002,\n",
        "t\tsag [m]\n0\t0.001\n1\t0.002\n",
        "# t   sag\n# [s] [m]\n0 0.001\n1 0.002\n",
        "t,sag [m]\n0,0.001\n1,0.002\nmean,0.0015\n",
    ],
)
def test_a_file_of_one_table_needs_no_heading_pattern_and_its_unit_is_converted(read, table):
    assert read(table, "mm", column="sag") == 2


def test_a_reader_can_state_the_files_unit(read):
    assert read(DAT, "cm3", after="total volume", column=1, unit="mm^3") == 512.5


def test_a_table_goes_on_across_pages(read, curve):
    output = PAGE.format(0, 1, 9) + "\f\n" + PAGE.format(1, 2, 3)
    assert read(output, "V", after="Index", column="v(m)", take="max") == 9.5
    assert curve(output, {"after": "Index", "x": "time", "y": 3}) == ([0.1, 0.2], [9.5, 3.5])
    restarted = PAGE.format(0, 1, 9) + "\f\n" + PAGE.format(0, 2, 3)
    assert read(restarted, after="Index", column=3, take="max") == 3.5


def test_a_table_that_is_cut_at_any_byte_never_gives_a_wrong_number(read):
    whole = INCREMENT.format(9) + INCREMENT.format(2)
    start = whole.rindex("displacements") + len("displacements")
    for end in range(start, len(whole) - 1):
        with pytest.raises(Unreadable, match=r"cut short|no rows|no number"):
            read(whole[:end], after="displacements", column=2, take="first")
    assert read(whole[:-1], after="displacements", column=2, take="first") == 0.1


@pytest.mark.parametrize("bad", [" NaN", " -Infinity", "*************", " -nan(ind)", " 1.#QNAN"])
def test_a_number_gone_wrong_fails_the_last_table_only(read, bad):
    spoilt = INCREMENT.format(5).replace("  4.000000E-01", bad)
    assert read(spoilt + DAT, after="displacements", column=4) == 0.25
    with pytest.raises(Unreadable, match=r"line 21, holds what is no number: 9 3\.0"):
        read(DAT + spoilt, after="displacements", column=4)


@pytest.mark.parametrize(
    ("output", "reader", "message"),
    [
        (DAT, {"after": "stresses", "column": 1}, r"headings are .displacements .*; .total volume"),
        (DAT, {"after": "displacements", "column": 5}, "line 10, has no column 5"),
        (DAT, {"after": "displacements", "column": "uz"}, r"no column uz .*\(vx,vy,vz\)"),
        (DAT, {"after": "displacements", "column": "1 / c2"}, "no value in log, line 12"),
        (DAT, {"after": "displacements", "column": 2, "where": {"c1": 8}}, "no row with c1 = 8"),
        (DAT, {"column": 2}, "more than one such table"),
        ("u,u\n1,2\n", {"column": "u"}, "columns 1 and 2"),
        ("t,u\n1,2\n2,\n", {"column": "u"}, "line 3, has no number in column 2"),
        ("t,u\n1,2\nretrying\n2,3\n", {"column": "u"}, "lines 2 and 4"),
        ("t,u\n1,2.5000\n2,3.1", {"column": "u"}, "line 3, is cut short"),
        ("t u\n1 2.5\n2 3.", {"column": "u"}, "line 3, is cut short"),
        ("t u\n1 2.5\n2 -", {"column": "u"}, "line 3"),
        ("t u\n1 2.5\n2 N/A\n3 4.5\n", {"column": "u"}, "line 3, has no number"),
        ("H\n1 2\n" + "*" * 30 + "\n3 4\n", {"after": "H", "column": 2}, "line 3, holds"),
        ("u\n1,5\n", {"column": 1}, "one number or two"),
    ],
)
def test_what_cannot_be_read_is_explained(read, output, reader, message):
    with pytest.raises(Unreadable, match=message):
        read(output, **reader)


def test_a_curve_is_converted_to_the_measured_units(curve):
    table = "time [ms],U [m]\n0,0\n500,0.002\n"
    assert curve(table, {"x": "time", "y": "U"}, x_unit="s", unit="mm") == ([0, 0.5], [0, 2])
    assert curve(table, {"y": 2}) == (None, [0, 0.002])


@pytest.mark.parametrize("every", ["displacements", r"displacements.*time\s+(\S+)"])
def test_a_curve_takes_one_point_from_each_increment(curve, every):
    output = "".join(INCREMENT.format(digit) + VOLUME for digit in (1, 2, 4))
    reader = {"every": every, "y": "vz", "where": {"c1": 7}}
    assert curve(output, reader) == ([0.1, 0.2, 0.4], [-1, -2, -4])


def test_a_curve_comes_from_a_pattern_or_from_json(curve, tmp_path):
    log = "t 1 T: 20\nother\nt 2 T: 35\n"
    assert curve(log, {"pattern": r"t (\S+) T: (\S+)"}) == ([1, 2], [20, 35])
    in_json = Outputs(tmp_path, "out.json").curve
    document = '{"curves": {"tc": {"x": [1], "y": [2]}}, "log": [{"t": 3, "T": 4}]}'
    assert in_json(document, {"file": "out.json"}) == ([1], [2])
    assert in_json(document, {"x": "log[*].t", "y": "log[*].T"}) == ([3], [4])


def test_a_curve_in_json_may_state_its_units(tmp_path):
    document = '{"tc": {"x": [500], "y": [0.002], "x_unit": "ms", "unit": "m"}}'
    curve = Outputs(tmp_path, "out.json").curve
    assert curve(document, {"file": "out.json"}, x_unit="s", unit="mm") == ([0.5], [2])


@pytest.mark.slow
def test_memory_does_not_grow_with_the_output(read, tmp_path):
    def peak(increments):
        content = (INCREMENT.format(1) * increments).encode()
        tracemalloc.start()
        assert read(content, after="displacements", column=4) == 0.25
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(60_000) < 1.3 * peak(20_000)
