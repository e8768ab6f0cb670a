"""Curves as data loggers, solvers and spreadsheets write them."""

import subprocess
import sys

import pytest

from askwell_common.columns import read_columns
from askwell_common.errors import TableError
from tests.support.transfer import saved, workbook

CURVE = [[0, 0.5, 1], [20, 410.25, 655]]
WITH_UNITS = {
    "csv": "time [s],TC1 [°C]\n0,20\n0.5,410.25\n1,655\n",
    "german": "time (s);TC1 (°C)\r\n0;20\r\n0,5;410,25\r\n1;655\r\n",
    "logger": "Model,GL240\nInterval,500ms\n\nTime,TC1,Alarm\ns,°C,\nSmp,Avg,Smp\n"
    "0,+20,L\n0.5,+410.25,L\n1,+655,L\nEnd of data\n",
    "units above": "s\t°C\ntime\tTC1\n0\t20\n0.5\t410.25\n1\t655\n",
    "comsol": "% Model:  plate.mph\n% Time (s)      TC1 (°C)\n0    20\n0.5  410.25\n1    655\n",
    "fortran": "# time TC1\n# [s] [°C]\n 0.0D+00 2.0D+01\n 5.0D-01 4.1025D+02\n 1.0D0 6.55D2\n",
    "summed up": "time/s,TC1/°C\n0,20\n0.5,410.25\n1,655\nMean,362\n",
}


def read(text, names, **options):
    return read_columns(text.encode(), names, **options)


@pytest.mark.parametrize("text", WITH_UNITS.values(), ids=WITH_UNITS)
def test_named_columns_come_with_their_units(text):
    columns = read(text, ["time", "tc1"])
    assert [column.values for column in columns] == CURVE
    assert [column.unit for column in columns] == ["s", "°C"]


@pytest.mark.parametrize(
    "text",
    [
        *WITH_UNITS.values(),
        "0,20\n0.5,410.25\n1,655",
        "0, 20\n0.5, 410.25\n1, 655",
        "0;20\n0,5;410,25\n1;655",
        "0 20\n0,5 410,25\n1 655",
        "A title\n  0.0   20\n  0.5  410.25\n  1.0  655\n",
    ],
)
def test_numbered_columns_need_no_headings(text):
    columns = read(text, [1, 2])
    assert [column.values for column in columns] == CURVE
    assert columns[1].unit == ("°C" if "°C" in text else None)


def test_columns_of_different_length_keep_their_rows():
    time, short = read("t,a,b\n0,1,5\n1,2,\n2,3,7\n3,4", ["t", 3])
    assert (time.rows, short.rows, short.values) == ([2, 3, 4, 5], [2, 4], [5, 7])


def test_a_workbook_gives_the_unit_in_its_format():
    book = workbook(["t", "u"], [0, 420], [1, 0.5])
    book.active["B2"].number_format, book.active["B3"].number_format = '0 "µm"', '0.0 "mm"'
    (column,) = read_columns(saved(book), ["u"])
    assert (column.unit, column.values) == ("µm", [420, 500])


def test_a_column_may_be_asked_for_by_number_and_by_name():
    assert [one.values for one in read("tc1,u\n5,6\n", [1, "tc1", 2])] == [[5], [5], [6]]


def test_the_usual_symbols_of_quantities_are_headings_and_no_units():
    columns = read("t,T\n20,1\n", [1, 2])
    assert [(one.heading, one.unit) for one in columns] == [("t", None), ("T", None)]


def test_fortran_may_drop_the_e():
    assert read("t u\n1 1.234-105\n", ["u"])[0].values == [1.234e-105]


@pytest.mark.parametrize(
    ("text", "names", "fragment"),
    [
        ("t,u\n0,1\n1,*****\n", ["t", "u"], "row 3: in column B ('u'), '*****' is not a number"),
        ("t u\n0 1\n*********\n", ["t", "u"], "row 3: it has 1 cells"),
        ("t u v\n0 1 2\n1   3\n", ["t", "u"], "row 3: it has 2 cells, but the header has 3"),
        ("t,u\n0,1\n", ["t", "v"], "no column for 'v'"),
        ("0,1\n", [1, 3], "no row has numbers in the columns 1, 3"),
        ("0,1\n", [0], "from 1"),
    ],
)
def test_what_cannot_be_read_is_named(text, names, fragment):
    with pytest.raises(TableError) as caught:
        read(text, names)
    assert fragment in str(caught.value)


def test_it_needs_no_large_library():
    check = (
        "import sys, askwell_common.columns, askwell_common.tables.workbook;"
        "sys.exit(bool({'numpy', 'openpyxl', 'askwell'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
