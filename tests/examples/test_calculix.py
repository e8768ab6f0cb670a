"""The lifting beam, solved by the real CalculiX."""

import json
import re
import shutil
from pathlib import Path

import pytest

from tests.support.clients import run_askwell

EXAMPLE = Path(__file__).parents[2] / "examples" / "calculix"

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="needs Debian's calculix-ccx")


@pytest.fixture
def beam(tmp_path):
    for name in ("beam.toml", "beam.inp"):
        shutil.copy(EXAMPLE / name, tmp_path)
    return tmp_path / "beam.toml"


def test_the_start_agrees_with_beam_theory(beam):
    metrics = json.loads(run_askwell("check", beam, "--json").out)["metrics"]
    load, span, depth, thickness = 40_000, 2000, 200, 20
    bending = load * span**3 / (4 * 210_000 * thickness * depth**3)
    shear = 1.2 * load * span / (4 * 210_000 / 2.6 * thickness * depth)
    assert metrics["sag"] == pytest.approx(bending + shear, rel=0.01)
    assert metrics["stress"] == pytest.approx(1.5 * load * span / (thickness * depth**2), rel=0.02)
    assert metrics["mass"] == pytest.approx(span * depth * thickness * 7.85e-6)


def test_one_command_finds_a_lighter_beam_within_the_limits(beam):
    ran = run_askwell("run", beam, "--local", "--budget", 12, "--json")
    assert ran.code == 0, ran.err
    assert "Dashboard: http://127.0.0.1:" in ran.err
    answer = json.loads(ran.out)
    assert answer["start"]["id"] == 1
    assert answer["best"]["metrics"]["mass"] < 0.85 * answer["start"]["metrics"]["mass"]
    assert answer["best"]["metrics"]["stress"] <= 160
    assert (beam.parent / "askwell.db").is_file()


def test_the_readmes_commands_run_as_written(tmp_path, monkeypatch):
    shutil.copytree(
        EXAMPLE, tmp_path / "examples/calculix", ignore=shutil.ignore_patterns("askwell*")
    )
    monkeypatch.chdir(tmp_path)
    readme = (EXAMPLE.parents[1] / "README.md").read_text()
    check, run, report = (line.split()[2:] for line in readme.splitlines() if line[:2] == "$ ")
    assert "62.8 kg" in run_askwell(*check).out
    assert re.search(r"Best is trial \d+: mass = 46\.(0[5-9]|1[0-4])", run_askwell(*run).out)
    assert run_askwell(*report).code == 0
    assert list(tmp_path.rglob("beam.html"))


def test_an_error_that_calculix_exits_0_on_is_quoted(beam):
    deck = beam.with_suffix(".inp")
    deck.write_text("*INCLUDE, INPUT=absent.inc\n" + deck.read_text())
    beam.write_text(beam.read_text().replace("fail_on", "# fail_on"))
    checked = run_askwell("check", beam)
    assert checked.code == 1
    assert "step 1 (ccx) printed: *ERROR in readinput: cannot open file absent.inc" in checked.err


def test_a_number_that_calculix_would_cut_short_is_never_run(beam):
    checked = run_askwell("check", beam, "--at", "thickness=1.3333333333333333e-05")
    assert "has 22 characters, and the solver reads only 20" in checked.err
    assert not list(beam.parent.glob("askwell-runs/*/*/beam.dat"))
