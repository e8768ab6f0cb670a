"""Programs and scripts written against release 1.0, with its client and with today's."""

import json
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from tests.support.released import missing_from, unpack
from tests.support.server import clean_environment

SESSION = """
budget = 6
algorithm = "sobol"
outcome_constraints = ["depth >= 1"]
parameters = [{name = "x", low = 0, high = 4, unit = "mm"}]
"""
SOLVER = """awk '{print "value =", ($1 - 1)^2; print "depth =", $1}' deck.inp"""
SCRIPT = """
askwell() { "$PYTHON" -m askwell_client "$@"; }
askwell create session.toml --name $S
askwell ask $S --key first
askwell tell $S 1 value=0 depth=1 --ran x=1
askwell import $S earlier.csv
askwell run $S --template deck.inp -- sh -c "$SOLVER"
askwell ask $S || test $? = 4
askwell edit $S --budget 7
askwell status $S
askwell export $S runs.csv
askwell best $S --json >best.json
"""
LIST_FLAGS = """
import argparse
from askwell.server import cli as server
from askwell_client import cli as client

def list_flags(parser, name):
    for action in parser._actions:
        for flag in action.option_strings:
            print(name, flag)
        if isinstance(action.choices, dict):
            for command, inner in action.choices.items():
                list_flags(inner, f"{name} {command}")

class Listed(BaseException): ...

def intercept(parser, *arguments):
    list_flags(parser, parser.prog)
    raise Listed

argparse.ArgumentParser.parse_known_args = intercept
for program in (client, server):
    try:
        program.main(["--help"])
    except Listed:
        pass
"""


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    return {"released": unpack(tmp_path_factory.mktemp("release")), "today": {}}


def run(command, folder, server, variables):
    variables = clean_environment() | variables
    variables |= {"ASKWELL_URL": server.url, "ASKWELL_OUTBOX": str(folder / "outbox")}
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_released_program_runs_on_either_sdk_and_misses_nothing(versions, server, tmp_path):
    program, printed = Path(__file__).with_name("program.py"), {}
    for version, variables in versions.items():
        command = [sys.executable, program, uuid.uuid4().hex]
        printed[version] = json.loads(run(command, tmp_path, server, variables))
    released, today = printed["released"], printed["today"]

    assert released["version"] == "1.0.0" != today["version"]
    del released["surface"]["Session"]["__init__"]  # it took a private object; clients make them
    faults = missing_from(today["surface"], released["surface"])
    assert [fault for fault in faults if not fault.endswith("required: True became False")] == []


@pytest.mark.parametrize("version", ["released", "today"])
def test_a_released_script_runs_on_either_command(versions, version, server, sqlite_api, tmp_path):
    name = uuid.uuid4().hex
    (tmp_path / "session.toml").write_text(f'name = "unused"{SESSION}')
    (tmp_path / "deck.inp").write_text("{{x}}\n")
    (tmp_path / "earlier.csv").write_text("x [mm],value,depth\n3.25,5.0625,3.25\n")
    variables = versions[version] | {"PYTHON": sys.executable, "S": name, "SOLVER": SOLVER}

    run(["bash", "-euc", SCRIPT], tmp_path, server, variables)

    assert [trial["state"] for trial in sqlite_api.session(name).trials()] == ["completed"] * 7
    assert json.loads((tmp_path / "best.json").read_text())["best"]["parameters"] == {"x": 1}
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 8


def test_every_released_command_and_flag_remains(versions, server, tmp_path):
    released, today = (
        set(run([sys.executable, "-c", LIST_FLAGS], tmp_path, server, variables).splitlines())
        for variables in versions.values()
    )
    assert {"askwell run --template", "askwell-server token create --role"} <= released
    assert released - today == set()
