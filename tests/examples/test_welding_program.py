import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.search.suites import welding
from examples.welding.deck import DeckError, parse_deck
from tests.support.server import clean_environment

PROJECT = Path(__file__).parents[2]
DECK = """\
current = 280  # A
voltage = 28
speed = 8
preheat = 150
gas = CO2

thickness = 15
width = 300
refinement = 0.5
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("280", "{{current}}", "current is '{{current}}': give a number from 50 to 500 (A)"),
        ("speed = 8", "speed = 0", "speed is '0': give a number from 2 to 30 (mm/s)"),
        ("150", "nan", "preheat is 'nan'"),
        ("CO2", "helium", "gas is 'helium': choose from Ar-8CO2, Ar-18CO2, CO2"),
        ("voltage", "volts", "line 2 sets 'volts': choose from current, voltage"),
        ("voltage = 28", "", "add a line for voltage"),
        ("speed = 8", "speed = 8\nspeed = 9", "line 4 sets speed again"),
    ],
)
def test_a_bad_deck_is_refused_with_the_remedy(old, new, message):
    with pytest.raises(DeckError, match=re.escape(message)):
        parse_deck(DECK.replace(old, new))


def test_a_missing_deck_is_one_line_of_error():
    command = [sys.executable, "-m", "examples.welding", "absent.deck"]
    done = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert done.stderr == "absent.deck: No such file or directory\n"


def test_the_best_known_distortion_is_nearly_reached_on_the_sessions_steps():
    settings = {"current": 338, "voltage": 27.9, "speed": 14, "preheat": 250, "gas": "Ar-8CO2"}
    assert 0 < welding.PROBLEM.regret([welding.simulate(settings)]) < 0.003


def test_the_driver_runs_the_example_and_tells_what_the_benchmark_computes(server, tmp_path):
    def askwell(*arguments):
        environment = clean_environment() | {"ASKWELL_URL": server.url, "PYTHONPATH": str(PROJECT)}
        command = [sys.executable, "-m", "askwell_client", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    solver = [sys.executable, "-m", "examples.welding", "weld.deck"]
    askwell("create", welding.EXAMPLE / "session.toml", "--name", "welding-example", "--budget", 1)
    askwell("run", "welding-example", "--template", welding.EXAMPLE / "weld.deck", "--", *solver)

    (trial,) = json.loads(askwell("trials", "welding-example", "--json"))["trials"]
    assert trial["metrics"] == pytest.approx(welding.simulate(trial["parameters"]), abs=1e-4)
