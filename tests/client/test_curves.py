"""Measured and simulated curves, through the SDK, the outbox and the command."""

import json
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from askwell_client import InvalidInput
from askwell_client.cli.session_files import read_session_file
from tests.support.server import free_port

MEASURED = [{"name": "tc", "x": [0, 1, 2], "y": [0, 2, 4], "unit": "mm", "x_unit": "s"}]


@pytest.mark.parametrize(
    "result",
    [
        {"curves": {"tc": {"x": np.array([0, 2]), "y": np.array([1, 5])}}},
        {"curves": {"tc": ([0, 2], (1, 5))}},
        {"curves": {"tc": np.array([1.0, 3, 5])}},
        {"value": {"tc": [1, 3, 5], "steps": 40}},
        {"value": {"curves": {"tc": [1, 3, 5]}}},
    ],
)
def test_a_curve_is_told_as_lists_or_arrays(create, result):
    session = create(measured=[MEASURED[0] | {"y": np.array([0, 2, 4])}])
    assert session.ask().tell(**result).metrics["misfit"] == pytest.approx(1)


def test_a_function_returns_curves(create):
    session = create(measured=MEASURED)
    best = session.optimize(lambda x: {"tc": x * np.arange(3)}, progress=False)
    assert session.curves(best.id)["tc"]["y"][1] == best.parameters["x"]


def test_a_curve_waits_in_the_outbox(create, client, network):
    session = create(measured=MEASURED)
    trial = session.ask()
    network.down = True
    assert trial.tell(curves={"tc": [0.1, 2, 4]}) is None
    network.down = False
    assert client.flush().delivered == 1
    assert session.curves(1)["tc"]["y"] == [0.1, 2, 4]


def test_the_command_tells_a_curve_in_the_measured_units_even_after_an_outage(
    askwell, create, client, name
):
    session = create(measured=MEASURED)
    session.ask()
    table = "n;t [ms];U [kg]\n1;0;0\n2;2000;0,004\n"
    Path("h.csv").write_text(table)
    tell = ["tell", name, 1, "--curve", "tc=h.csv:t:U"]
    assert "'kg' cannot be converted to 'mm'" in askwell(*tell).err
    Path("h.csv").write_text(table.replace("kg", "m"))
    away = f"http://127.0.0.1:{free_port()}"
    assert askwell(*tell, "--url", away, "--retry-seconds", 0).code == 0
    assert client.flush(moved_from=away).delivered == 1
    assert session.curves(1) == {"tc": {"x": [0, 2], "y": [0, 4]}}


def measured(keys):
    Path("s.toml").write_text(f"[[measured]]\nname = 'tc'\n{keys}")
    return read_session_file(Path("s.toml")).definition["measured"][0]


def test_measured_data_come_from_a_loggers_file_without_its_gaps():
    log = "Logger 7\n\nZeit [s];TC [°C];sd\n0,0;20,5;1\n0,5;;1\n1,0;NaN;1\n1,5;99,0;2\n9,0;50;3\n"
    Path("log.csv").write_text(log, encoding="utf-16")
    assert measured("file = 'log.csv'\nsigma = 'sd'\nwindow = [0, 5]") == {
        "name": "tc",
        "x": [0, 1.5],
        "y": [20.5, 99],
        "sigma": [1, 2],
        "unit": "°C",
        "x_unit": "s",
    }


def test_measured_data_come_from_a_workbook_in_the_wanted_unit():
    book = openpyxl.Workbook()
    for row in [["sag [µm]", "load"], [420, 1], [900, 2]]:
        book.active.append(row)
    book.save("log.xlsx")
    entry = measured("file = 'log.xlsx'\nx = 'load'\ny = 1\nunit = 'mm'")
    assert (entry["x"], entry["y"]) == ([1, 2], [0.42, 0.9])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("x = 't'", "measured.tc.file is missing"),
        ("file = 'log.csv'\ny = 'tc2'", r"measured.tc: log.csv: .*tc2"),
        ("file = 'log.csv'", "row 3, has no number for t"),
        ("file = 'log.csv'\nsigmas = 2", "did you mean sigma"),
    ],
)
def test_a_mistake_in_measured_data_is_named(keys, message):
    Path("log.csv").write_text("t,tc\n0,1\n,2\n")
    with pytest.raises(InvalidInput, match=message):
        measured(keys)


def calibration(name, last_time):
    model = f"print('t u'); [print(t, {{{{a}}}} * t + {{{{b}}}}) for t in range({last_time} + 1)]"
    Path("log.csv").write_text("t,u\n0,1.01\n1,2.98\n2,5.02\n3,6.99\n")
    Path("s.toml").write_text(
        f"name = '{name}'\nbudget = 8\nseed = 1\n"
        "parameters = [{name = 'a', low = 0, high = 5}, {name = 'b', low = 0, high = 5}]\n"
        "measured = [{name = 'u', file = 'log.csv'}]\n"
        f"[solver]\nsteps = {json.dumps([[sys.executable, '-S', '-c', model]])}\n"
        "curves.u = {x = 't', y = 'u'}"
    )
    return "s.toml"


@pytest.mark.slow
def test_a_session_file_calibrates_and_the_fit_is_printed(askwell, name):
    assert askwell("run", calibration(name, 3)).code == 0
    rows = {line.split()[0]: line.split()[1:] for line in askwell("fit", name).out.splitlines()}
    value, std, low, high = map(float, rows["a"])
    assert value == pytest.approx(1.998, abs=0.002)  # by linear regression
    assert std == pytest.approx(0.01, rel=0.2)
    assert low < 2 < high


def test_check_notices_a_curve_that_ends_early(askwell, name):
    checked = askwell("check", calibration(name, 2))
    assert (checked.code, "does not cover the measured 0 to 3" in checked.err) == (1, True)
