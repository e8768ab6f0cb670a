import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from askwell_client import Client, Float

EXAMPLE = Path(__file__).parents[2] / "examples" / "matlab"

pytestmark = pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")


@pytest.fixture
def optimize(server, tmp_path):
    def optimize(function, parameters, budget=1, **fields):
        name = f"octave-{uuid.uuid4().hex[:8]}"
        session = client.create_session(name, parameters, budget, algorithm="random", **fields)
        environment = os.environ | {
            "ASKWELL_URL": server.url,
            "ASKWELL_OUTBOX": str(tmp_path),
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        script = f"addpath('{EXAMPLE}'); askwell_optimize('{name}', {function});"
        command = ["octave", "--no-gui", "--norc", "--eval", script]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=100)
        return session, done

    with Client(server.url, outbox=tmp_path) as client:
        yield optimize


def test_names_with_spaces_odd_fields_and_curves_all_arrive(optimize):
    result = (
        "struct('peakStress', p.wireFeed / 3, 'remark', 'a \"b\"; $(c) 100%', 'nodes', [1 2 3],"
        " 'mesh', {{1}}, 'tc1', [0 1; 2 3; 4 5], 'tc2', [7 8])"
    )
    session, done = optimize(
        f"@(p) {result}",
        [Float("wire feed", 1, 2)],
        measured=[{"name": name, "x": [0, 4], "y": [1, 2]} for name in ("tc1", "tc2")],
        outcome_constraints=["`peak stress` <= 9"],
    )
    assert done.returncode == 0, done.stderr
    [trial] = session.trials("completed")
    assert trial.metrics["peak stress"] == trial.parameters["wire feed"] / 3
    notes = {"remark": 'a "b"; $(c) 100%', "nodes": "[1 2 3]", "mesh": "a cell of size [1 1]"}
    assert trial.raw["metadata"] == notes
    assert session.curves(1)["tc1"] == {"x": [0, 2, 4], "y": [1, 3, 5]}
    assert session.curves(1)["tc2"]["y"] == [7, 8]


def test_an_error_fails_its_trial(optimize):
    session, _ = optimize("@(p) error('mesh \"%d\" is bad', 3)", [Float("x", 0, 1)])
    assert session.trial(1).reason == 'error: mesh "3" is bad'


def test_names_that_would_share_a_field_are_refused_before_any_run(optimize):
    session, done = optimize("@(p) 1", [Float("wire feed", 0, 1), Float("wireFeed", 0, 1)])
    assert "would both be the field wireFeed" in done.stderr
    assert session.trials() == []
