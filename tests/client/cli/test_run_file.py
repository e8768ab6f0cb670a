"""`askwell run FILE` and `askwell check FILE`."""

import json
import os
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from askwell_client._solver import processes
from tests.support.clients import states

PYTHON = [sys.executable, "-S"]
TABLE = "open('out.txt', 'w').write(f'Results\\n\\n 1 {open(\"deck\").read()}\\n')"
READER = "[solver.metrics]\nvalue = {file = 'out.txt', after = 'Results', column = 2}\n"


@pytest.fixture
def write(name):
    """A session file in a folder that is not the working directory."""

    def write(*steps, top="budget = 1", solver=READER, deck="{{x}}", x=""):
        Path("job").mkdir(exist_ok=True)
        Path("job/deck").write_text(deck)
        commands = [[*PYTHON, "-c", step] if isinstance(step, str) else step for step in steps]
        Path("job/s.toml").write_text(
            f"name = '{name}'\nalgorithm = 'random'\nseed = 1\n{top}\n"
            f"[[parameters]]\nname = 'x'\nlow = 1\nhigh = 3\n{x}\n"
            f"[solver]\ntemplates = ['deck']\nsteps = {json.dumps(commands)}\n{solver}\n"
        )
        return "job/s.toml"

    return write


def test_a_file_creates_its_session_runs_its_steps_in_order_and_resumes(
    askwell, client, write, name
):
    first = "open('mesh', 'w').write(open('deck').read()); print('Stack = 0', end='')"
    file = write(first, TABLE.replace('"deck"', '"mesh"'), top="budget = 3")
    assert askwell("run", file, "--max-trials", 1).code == 0
    assert askwell("run", file).code == 0
    session = client.session(name)
    assert states(session) == ["completed"] * 3
    assert all(trial.metrics == {"value": trial.parameters["x"]} for trial in session.trials())
    assert Path("job/askwell-runs", name, "trial-0003/out.txt").is_file()
    assert "solver" not in session.info().raw


def test_a_changed_file_stops_the_run_until_it_is_applied(askwell, client, write, name):
    limit = "budget = 2\nparameter_constraints = ['x <= 2']"
    askwell("run", write(TABLE, top=limit), "--max-trials", 1)
    file = write(TABLE, top="budget = 2")
    ran = askwell("run", file)
    assert ran.code == 1
    assert f"askwell edit {file}" in ran.err
    assert askwell("edit", file).code == askwell("run", file).code == 0
    assert client.session(name).info().raw["parameter_constraints"] == []
    assert "Best is trial" in askwell("best", file).out


def test_the_edit_that_is_advised_for_a_larger_budget_works(askwell, client, write, name):
    askwell("run", file := write(TABLE))
    advice = askwell("run", file, "--budget", 2).err.split("`")[1]
    assert askwell(*advice.split()[1:]).code == askwell("run", file, "--budget", 2).code == 0
    assert states(client.session(name)) == ["completed"] * 2


def test_with_a_command_a_files_name_is_still_a_sessions_name(askwell, client, create, write, name):
    Path(f"{name}.toml").write_text(Path(write(TABLE)).read_text())
    session = create(name=f"{name}.toml", budget=1)
    askwell("run", f"{name}.toml", "--", *PYTHON, "-c", "print('value = 1')")
    assert states(session) == ["completed"]
    assert "value = 1" in askwell("best", f"{name}.toml").out


def test_flags_override_the_file(askwell, client, write, name):
    Path("deck").write_text("7")
    file = write(TABLE, solver=f"timeout = 0.001\nfolder = 'unused'\n{READER}")
    askwell("run", file, "--timeout", "1m", "--folder", "here", "--template", "deck")
    assert client.session(name).best().value == 7
    assert Path("here", name, "trial-0001").is_dir()


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        ("print('BAD mesh\\n  in cell 4\\ndone')", "printed: BAD mesh in cell 4"),
        (
            "print('error = 1e-3\\nError: no licence\\nbye'); raise SystemExit(2)",
            "ended with exit code 2: Error: no licence",
        ),
        ("1 / 0", "ended with exit code 1: ZeroDivisionError: division by zero"),
        ("print('FATAL no input')", "printed: FATAL no input; the solver did not write out.txt"),
    ],
)
def test_a_failure_names_its_step_its_line_and_its_folder(
    askwell, client, write, name, second, reason
):
    askwell("run", write("print('Error: harmless')", second, solver=f"fail_on = 'BAD'\n{READER}"))
    step, folder = Path(sys.executable).name, Path("job/askwell-runs", name, "trial-0001")
    assert client.session(name).trial(1).reason == f"step 2 ({step}) {reason} (in {folder})"


def test_a_failed_step_is_the_last_and_a_match_fails_a_run_that_has_results(
    askwell, client, write, name
):
    solver = f"fail_on = ['BAD']\n{READER}"
    askwell("run", write(f"{TABLE}; print('BAD')", "open('ran', 'w')", solver=solver))
    assert (states(client.session(name)), list(Path().rglob("ran"))) == (["failed"], [])


def test_a_copied_result_is_never_read(askwell, client, write, name):
    file = write("pass", solver=f"copy = ['.']\n{READER}")
    Path("job/out.txt").write_text("Results\n 1 2\n")
    askwell("run", file)
    assert "did not write out.txt" in client.session(name).trial(1).reason


@pytest.mark.parametrize("detached", [False, True])
def test_a_job_that_outlives_its_launcher_is_waited_for(askwell, client, write, name, detached):
    job = [*PYTHON, "-c", f"import time; time.sleep(0.4); {TABLE}"]
    launcher = f"import subprocess; subprocess.Popen({job}, start_new_session={detached})"
    askwell("run", write(launcher))
    assert states(client.session(name)) == ["completed"]


def test_a_helper_that_idles_on_is_not_waited_for(askwell, client, write, name, monkeypatch):
    monkeypatch.setattr(processes, "_IDLE_SECONDS", 0.2)
    start = "import subprocess as s; open('pid', 'w').write(str(s.Popen(['sleep', '30']).pid))"
    askwell("run", write(f"{start}; {TABLE}"), "--timeout", 20)
    assert states(client.session(name)) == ["completed"]
    os.kill(int(next(Path().rglob("pid")).read_text()), 9)


def test_a_solver_stays_in_the_session_that_a_scheduler_tracks(askwell, write):
    ids = "import os; print('value =', os.getsid(0) * (os.getpgrp() == os.getpid()))"
    checked = askwell("check", write(ids, solver=""), "--json")
    assert json.loads(checked.out)["metrics"] == {"value": os.getsid(0)}


def test_a_trial_of_a_run_that_was_killed_is_run_again(askwell, client, write, name):
    file = write(TABLE)
    askwell("create", file)
    with subprocess.Popen([*PYTHON, "-c", ""]) as ended:
        pass
    askwell("ask", name, "--worker", f"{socket.gethostname()}:{ended.pid}")
    askwell("run", file, "--no-wait")
    assert states(client.session(name)) == ["running"]
    Path("job/askwell-runs", name, "trial-0001").mkdir()
    askwell("run", file, "--no-wait")
    assert states(client.session(name)) == ["expired", "completed"]


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("fail_in = 'x'", "solver.fail_in is unknown; did you mean fail_on?"),
        ("budget = 5", "solver.budget is unknown; move it to the top"),
        ("fail_on = ['*ERROR']", "solver.fail_on: '*ERROR' is no regular expression"),
        ("timeout = 'soon'", "solver.timeout: 'soon' is no time"),
        ("parallel = 0", "solver.parallel: write a whole number"),
        ("copy = ['absent']", "solver.copy job/absent: there is no such file"),
        (READER + "timeout = 5", "timeout belongs further up"),
        (READER.replace("column", "colum"), "solver.metrics.value.colum is unknown"),
        (READER.replace(", column = 2", ""), "solver.metrics.value.column is missing"),
        (READER.replace("= 2", "= 'sqrt(c2'"), "solver.metrics.value.column: 'sqrt(c2'"),
        (READER.replace("= 2", "= 2, take = 'top'"), "solver.metrics.value.take: 'top' is none"),
        (READER.replace("= 2", "= 2, pattern = '(a)'"), "has both pattern and column"),
        (READER.replace("out.txt", "../out.txt"), "solver.metrics.value.file ../out.txt"),
        (READER.replace("value", "valeu"), "solver.metrics.valeu: the session needs value"),
        (READER.replace("value", "x"), "solver.metrics.x: that is a parameter"),
        ("[[measured]]\nname = 'tc'\nx = [1]\ny = [2]", "needs solver.curves.tc"),
        ("[[measured]]\nname = 'tc'\nfile = 'no.csv'", "measured.tc: job/no.csv"),
    ],
)
def test_a_mistake_names_its_key_before_a_session_exists(
    askwell, client, write, name, solver, message
):
    ran = askwell("run", write(TABLE, solver=solver))
    assert (ran.code, len(ran.err.splitlines())) == (1, 1)
    assert message in ran.err
    assert name not in [session.name for session in client.sessions()]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (["no-such-solver"], "solver.steps, step 2: cannot run 'no-such-solver'"),
        ([*PYTHON, "{{y}}"], "solver.steps, step 2, argument 2: {{y}} is not a parameter"),
        ([*PYTHON, "{{= log(-x)}}"], "has no value at any point"),
        (["./sbatch", "job.sh"], "returns before its job has run: add --wait"),
    ],
)
def test_a_mistake_in_a_step_names_it(askwell, write, step, message):
    file = write(TABLE, step)
    Path("job/sbatch").touch(0o755)
    assert message in askwell("run", file).err


def test_check_runs_the_start_and_shows_each_number_with_its_line(askwell, write, monkeypatch):
    monkeypatch.setenv("ASKWELL_URL", "no server")
    quantity = "[[quantities]]\nname = 'area'\nformula = 'x * value'\nunit = 'mm2'"
    file = write(TABLE, deck="{{= x / 3}}", x=f"start = 2.5\n{quantity}")
    checked = askwell("check", file)
    assert checked.code == 0
    assert [line.split() for line in checked.out.splitlines()] == [
        ["value", "0.8333333333", "out.txt,", "line", "3"],
        ["area", "2.083333333", "mm2", "=", "x", "*", "value"],
    ]


def test_check_runs_the_centre_and_shows_the_headings_that_a_reader_missed(askwell, write):
    checked = askwell("check", write(TABLE, solver=READER.replace("Results", "Sums")))
    assert checked.code == 1
    assert "x = 2\n" in checked.err
    assert "nothing in out.txt matches 'Sums': its headings are \"Results\"" in checked.err


def test_a_long_number_is_pointed_out_and_keeps_every_digit(askwell, write):
    checked = askwell("check", write(TABLE, x="start = 1.2345678901234567"), "--json")
    assert "{{x}} writes 1.2345678901234567, which has 18 characters" in checked.err
    assert json.loads(checked.out)["metrics"] == {"value": 1.2345678901234567}


def test_local_says_what_to_install_where_there_is_no_server(askwell, write, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "only the client is installed" in askwell("run", write(TABLE), "--local").err


def test_a_draft_has_the_decks_placeholders_and_what_it_includes(askwell):
    Path("part.inp").write_text("*INCLUDE, INPUT=mesh.inc\n{{t:8.3f}} {{= w/t}} {{n:d}}\n*STEP\n")
    Path("mesh.inc").write_text("*INCLUDE, INPUT=load.inc\n")
    Path("load.inc").write_text("{{force}} {{trial_id}} {{1, 2}}")
    assert askwell("init", "--from", "part.inp").code == 0
    draft = tomllib.loads(Path("part.toml").read_text())
    kinds = {parameter["name"]: parameter.get("type") for parameter in draft["parameters"]}
    assert kinds == {"t": None, "w": None, "n": "int", "force": None}
    assert draft["solver"]["templates"] == ["part.inp", "load.inc"]
    assert (draft["solver"]["copy"], draft["solver"]["steps"]) == (["mesh.inc"], [["ccx", "part"]])
    assert askwell("create", "part.toml", "--name", "drafted-part").code == 0


def test_a_draft_keeps_included_files_in_their_folder(askwell):
    Path("inc").mkdir()
    Path("part.inp").write_text("*INCLUDE, INPUT=inc/mesh.inc\n*INCLUDE, INPUT=inc/load.inc\n{{t}}")
    Path("inc/mesh.inc").write_text("nodes")
    Path("inc/load.inc").write_text("{{force}}")
    askwell("init", "--from", "part.inp")
    draft = Path("part.toml").read_text()
    Path("part.toml").write_text(draft.replace('"your-solver"', json.dumps(sys.executable)))
    folder = Path(json.loads(askwell("run", "part.toml", "--dry-run", "--json").out)["folder"])
    assert (folder / "inc/mesh.inc").read_text() == "nodes"
    assert 1 < float((folder / "inc/load.inc").read_text()) < 2
