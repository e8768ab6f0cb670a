import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from askwell_client import Choice, Float
from tests.support.clients import ASKWELL, eventually, run_askwell, states

PYTHON = [sys.executable, "-S"]
# Starts a child, and a grandchild that leaves both the process tree and the process group.
FAMILY = """
import os, subprocess, sys, time
sleep = [sys.executable, "-S", "-c", "import time; time.sleep(60)"]
child = subprocess.Popen(sleep)
launcher = f"import subprocess as s; print(s.Popen({sleep}, start_new_session=True, stdout=-3).pid)"
daemon = subprocess.check_output([sys.executable, "-S", "-c", launcher], text=True)
open("pids.tmp", "w").write(f"{os.getpid()} {child.pid} {daemon}")
os.rename("pids.tmp", "pids")
time.sleep(60)
"""


def script(source):
    Path("solver.py").write_text(source)
    return ["--", *PYTHON, "solver.py"]


def family():
    files = Path().glob("askwell-runs/*/*/pids")
    return [int(pid) for path in files for pid in path.read_text().split()]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_deck_is_rendered_and_solved_in_a_folder_for_each_trial(askwell, create, name):
    session = create([Float("x", 0, 1, step=0.1)], budget=11)
    Path("deck.inp.tmpl").write_text("{{x}}")
    Path("offset.dat").write_text("10")
    solver = script(
        "import sys; x = float(open(sys.argv[1]).read())\n"
        "print('value =', x + int(open('offset.dat').read()))"
    )
    options = ["--template", "deck.inp.tmpl", "--copy", "offset.dat", "--parallel", 3]
    ran = askwell("run", name, *options, *solver, "deck.inp")
    assert ran.code == 0
    decks = sorted(path.read_text() for path in Path("askwell-runs", name).glob("*/deck.inp"))
    assert decks == [f"{tenths / 10:.1f}" for tenths in range(11)]
    assert all(trial.value == trial.parameters["x"] + 10 for trial in session.trials())
    assert (
        Path(session.best().raw["metadata"]["folder"], "stdout.log").read_text() == "value = 10.0\n"
    )
    assert "11/11 finished, best value = 10" in ran.err
    assert " left" in ran.err
    assert ran.out.startswith(f"Best is trial {session.best().id}: value = 10")


def test_a_choice_reaches_the_solver_as_one_plain_argument(askwell, create, name):
    choices = ["a b; rm x", "=1+1", "$(touch x) `touch x` '\"", "--help"]
    create([Choice("c", choices)], budget=4)
    solver = script("import sys; open('got', 'w').write(repr(sys.argv[1:])); print('value = 1')")
    assert askwell("run", name, *solver, "{{c}}").code == 0
    received = {path.read_text() for path in Path().glob("askwell-runs/*/*/got")}
    assert received == {repr([choice]) for choice in choices}


def test_an_executable_template_is_run_within_the_folder(askwell, create, name):
    session = create(budget=1)
    Path("job").write_text(f"#!{sys.executable} -S\nprint('value = {{{{x}}}}')")
    Path("job").chmod(0o755)
    assert askwell("run", name, "--template", "job", "--", "./job").code == 0
    assert session.best().value == session.best().parameters["x"]


def test_a_template_within_a_copied_folder_is_rendered_in_place(askwell, create, name):
    session = create(budget=1)
    Path("case/system").mkdir(parents=True)
    Path("case/system/dict").write_text("value = {{x}}")
    options = ["--copy", "case", "--template", "case/system/dict"]
    askwell("run", name, *options, *script("print(open('case/system/dict').read())"))
    assert session.best().value == session.best().parameters["x"]


def test_the_digits_that_the_solver_saw_are_recorded(askwell, create, name):
    session = create(budget=1)
    askwell("run", name, *script("import sys; print('value =', sys.argv[1])"), "{{x:8.2f}}")
    best = session.best()
    assert best.parameters["x"] == best.value == round(best.raw["suggested_parameters"]["x"], 2)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("print('value = *****')", "cannot read a number for value in: value = *****"),
        ("print('valeu = 1')", "the output has no value = NUMBER (it has valeu)"),
        ("import sys; print('value = 1'); sys.exit('bad mesh')", "exit code 1: bad mesh"),
        ("print('value = NaN')", "value"),
    ],
)
def test_a_bad_run_fails_its_trial_and_says_why(askwell, create, name, source, reason):
    session = create(budget=1)
    ran = askwell("run", name, *script(source))
    assert states(session) == ["failed"]
    assert reason in session.trial(1).reason
    assert reason in ran.err


def test_an_old_result_file_is_never_read(askwell, create, name):
    session = create(budget=1)
    for folder in (Path(), Path("askwell-runs", name, "trial-0001")):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "out.json").write_text('{"value": 1}')
    askwell("run", name, "--copy", ".", "--results", "out.json", *script("pass"), "out.json")
    assert session.trial(1).reason == "the solver did not write out.json"


def test_results_come_from_a_named_file(askwell, create, name):
    session = create(budget=1)
    source = (
        "import json; x = json.load(open('askwell-trial.json'))['parameters']['x']\n"
        "json.dump({'value': x}, open('out.json', 'w')); print('value = 99')"
    )
    ran = askwell("run", name, "--json", "--results", "out.json", *script(source))
    assert json.loads(ran.out)["best"]["metrics"] == {"value": session.best().parameters["x"]}


def test_a_licence_failure_is_retried_free_of_charge(askwell, create, name):
    session = create(budget=1)
    source = (
        "import os, sys\n"
        "if os.environ['ASKWELL_TRIAL'] == '1': sys.exit('LICENSE server down')\n"
        "print('value = 1')"
    )
    askwell("run", name, "--retry-on", "licen[cs]e", *script(source))
    assert states(session) == ["expired", "completed"]


def test_failures_in_a_row_end_the_run_as_paused(askwell, create, name):
    create(budget=50, max_failures=2)
    ran = askwell("run", name, *script("raise SystemExit('diverged')"))
    assert ran.code == 5
    assert "resume" in ran.err.splitlines()[-1]


def test_a_job_can_stop_after_some_trials_or_when_others_hold_the_rest(askwell, create, name):
    session = create(budget=4)
    session.ask()
    solver = script("print('value = 1')")
    assert askwell("run", name, "--max-trials", 1, "--parallel", 2, *solver).code == 0
    assert states(session) == ["running", "completed"]
    assert askwell("run", name, "--no-wait", *solver).code == 0
    assert states(session) == ["running", "completed", "completed", "completed"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--", "no-such-solver"], "cannot run 'no-such-solver'"),
        (["--", "./deck"], "executable"),
        (["--", "solver deck"], "argument of its own"),
        (["--", sys.executable, "missing.py"], "no script missing.py"),
        (["--", *PYTHON, "deck"], "add --copy deck"),
        (["--", *PYTHON, "{{y}}"], "{{y}} is not a parameter"),
        (["--", *PYTHON, "{{x:5.3f}}"], "too narrow for -5.000"),
        (["--", *PYTHON, "{{x:d}}"], "cannot write"),
        (["--template", "deck", "--", *PYTHON], "deck, line 2: {{xx}}"),
        (["--template", "absent", "--", *PYTHON], "no such file"),
        (["--copy", "absent", "--", *PYTHON], "no such file"),
        (["--results", "../out.json", "--", *PYTHON], "within the trial's folder"),
        (["--folder", "deck", "--", *PYTHON, "{{x}}", "{{c}}"], "deck"),
        (["--", "./solver.bat", "{{c}}"], "'a & b' to a batch file"),
        (["--folder", "//share/runs", "--", "./solver.bat"], "map that share to a drive"),
        (["solver"], "after --"),
    ],
)
def test_a_mistake_is_caught_before_any_budget_is_spent(askwell, create, name, words, message):
    session = create([Float("x", -5, 5), Choice("c", ["plain", "a & b", "other"])])
    Path("deck").write_text("first\n{{xx}}\n")
    Path("solver.bat").touch(0o755)
    ran = askwell("run", name, *words)
    assert (ran.code, len(ran.err.splitlines())) == (1, 1)
    assert message in ran.err
    assert states(session) == []


def test_a_solver_that_cannot_start_costs_no_budget(askwell, create, name):
    session = create()
    Path("job").write_text("#!/no/such/interpreter\n")
    Path("job").chmod(0o755)
    ran = askwell("run", name, "--", "./job")
    assert (ran.code, states(session)) == (1, ["expired"])


def test_a_dry_run_lays_out_a_folder_and_spends_nothing(askwell, create, name):
    session = create([Float("x", 1, 2, step=0.5)])
    Path("deck").write_text("x is {{x}}")
    ran = askwell("run", name, "--dry-run", "--json", "--template", "deck", *script("pass"))
    assert Path(json.loads(ran.out)["folder"], "deck").read_text() == "x is 1.5"
    assert states(session) == []


def test_a_time_out_ends_the_whole_process_tree_while_heartbeats_hold_the_lease(
    askwell, create, name
):
    session = create(budget=1, lease_seconds=1.5)
    askwell("run", name, "--timeout", "2.5s", *script(FAMILY))
    assert [is_gone(pid) for pid in family()] == [True] * 3
    assert states(session) == ["failed"]
    assert "time-out of 2.5 s" in session.trial(1).reason
    assert "expired" not in json.dumps([event["action"] for event in session.events()])


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, -15)])
def test_a_signal_ends_the_solvers_and_hands_their_trials_back(create, name, number, code):
    session = create()
    with subprocess.Popen(
        [*ASKWELL, "run", name, "--parallel", "2", *script(FAMILY), "{{x}}"],
        stderr=subprocess.PIPE,
        text=True,
        # A test run that was started in the background passes on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        eventually(lambda: len(family()) == 6)
        run.send_signal(number)
        assert "Traceback" not in run.communicate(timeout=30)[1]
    assert run.returncode == code
    assert all(map(is_gone, family()))
    assert (states(session), session.info().spent) == (["expired"] * 2, 0)


def test_a_solver_that_ends_politely_on_a_schedulers_signal_gives_no_result(create, name):
    session = create()
    source = "import os; print('value = 1', flush=True); os.kill(os.getppid(), 15); os._exit(0)"
    assert run_askwell("run", name, *script(source)).code == -signal.SIGTERM
    assert states(session) == ["expired"]


def test_the_slurm_job_script_runs_one_trial_for_each_task(create, name):
    session = create(
        [Float("current", 120, 260), Float("speed", 2, 12)], objectives={"name": "cost"}
    )
    example = Path(__file__).parents[3] / "examples" / "slurm"
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "SLURM_ARRAY_JOB_ID": "41",
        "SLURM_ARRAY_TASK_ID": "7",
    }
    for file in ("deck.inp", "solver.py"):
        Path(file).write_bytes((example / file).read_bytes())
    subprocess.run(["bash", example / "job.sbatch", name], env=environment, check=True)
    [trial] = session.trials()
    assert (trial.state, trial.raw["worker"]) == ("completed", "slurm-41_7")


@pytest.mark.parametrize("pattern", ["(", r"stress \S+", r"(a)(b)"])
def test_a_useless_pattern_is_refused(askwell, create, name, pattern):
    create()
    ran = askwell("run", name, "--pattern", f"value={pattern}", *script("pass"))
    assert "the pattern for value" in ran.err
