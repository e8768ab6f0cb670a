import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import httpx
import pytest

from askwell_client import Choice, Float, Int, Objective
from tests.support.clients import states

WELD = [
    Float("current", 120, 260, step=0.5, unit="A"),
    Int("passes", 1, 4),
    Choice("gas", ["1", "Ar"]),
]


@pytest.fixture
def weld(create):
    return create(
        WELD,
        objectives=[Objective("distortion", unit="mm")],
        outcome_constraints=["penetration >= 3"],
    )


def test_the_file_that_init_writes_creates_a_session(askwell, client, name):
    assert askwell("init", name).code == 0
    assert askwell("create", f"{name}.toml").code == askwell("create", f"{name}.toml").code == 0
    assert client.session(name).info().units == {
        "current": "A",
        "speed": "mm/s",
        "distortion": "mm",
    }
    assert name in askwell("list").out
    assert "exists already" in askwell("init", name).err


def test_every_setting_that_init_comments_out_works(askwell, client, name):
    askwell("init", name)
    lines = Path(f"{name}.toml").read_text().splitlines()
    enabled = [
        line.removeprefix("# ") if " = " in line or line == "# [[parameters]]" else line
        for line in lines
    ]
    Path("all.toml").write_text("\n".join(enabled))
    created = json.loads(askwell("create", "all.toml", "--json", "--set", "seed=8").out)
    assert (len(created["parameters"]), created["seed"], created["noisy"]) == (4, 8, True)


def test_exit_codes_tell_a_trial_wait_pause_done_and_error_apart(askwell, create, name):
    create(budget=1)
    codes = [askwell("ask", name).code, askwell("ask", name).code]
    askwell("pause", name)
    codes.append(askwell("ask", name).code)
    askwell("resume", name)
    askwell("tell", name, 1, 0.5)
    codes += [askwell("ask", name).code, askwell("ask", "no-such").code, askwell("ask").code]
    assert codes == [0, 3, 5, 4, 1, 2]


def test_ask_can_wait_for_other_workers(askwell, create, name):
    held = create(budget=1).ask()
    threading.Timer(0.3, held.tell, kwargs={"failed": "node lost", "retry": True}).start()
    answer = json.loads(askwell("ask", name, "--wait", "--json").out)
    assert answer["trials"][0]["parameters"] == held.parameters


def test_an_ask_with_a_key_can_be_repeated(askwell, create, name):
    session = create()
    assert askwell("ask", name, "--key", "job-7").out == askwell("ask", name, "--key", "job-7").out
    assert states(session) == ["running"]


@pytest.mark.parametrize(
    ("word", "value"),
    [("-7.5e-05", -7.5e-05), ("-3", -3), ("-1.0D+03", -1000), ("value=-.5", -0.5)],
)
def test_negative_numbers_are_values(askwell, create, name, word, value):
    session = create()
    assert askwell("tell", name, session.ask().id, "--metadata", "node=a", word).code == 0
    assert session.best().value == value


def test_tell_takes_failures_and_parameters_as_run(askwell, weld, name):
    weld.ask_batch(3)
    askwell("tell", name, 1, "-inf")
    askwell("tell", name, 2, "--retry")
    askwell("tell", name, 3, 0.4, "penetration=3.5", "--ran", "current=185", "--ran", "gas=1")
    assert states(weld) == ["failed", "expired", "completed"]
    assert weld.best().parameters.items() >= {"current": 185, "gas": "1"}.items()


@pytest.mark.slow
def test_a_shell_loop_spends_the_budget_and_choices_stay_text(create, name):
    choices = ["a b; touch x", "$(touch x) '\"`touch x`"]
    create([Choice("wire gas", choices)], budget=2)
    loop = """
        while trial=$(askwell ask "$1" --shell --wait); do
            eval "$trial"
            printf '%s\\n' "$wire_gas" >> seen
            askwell tell "$1" "$ASKWELL_TRIAL" -1e-3
        done
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["sh", "-c", loop, "sh", name], env=os.environ | {"PATH": path}, check=True)
    assert sorted(Path("seen").read_text().splitlines()) == sorted(choices)
    assert not Path("x").exists()


@pytest.mark.parametrize("parameter", ["PATH", "IFS", "LD_PRELOAD", "2x"])
def test_a_parameter_may_not_take_over_a_shell_variable(askwell, create, name, parameter):
    session = create([Float(parameter, 0, 1)])
    refused = askwell("ask", name, "--shell")
    assert (refused.code, refused.out, states(session)) == (1, "", [])
    assert f"\np_{parameter}=0." in askwell("ask", name, "--shell", "--prefix", "p_").out


def test_tables_show_units_and_agree_on_the_feasible_best(askwell, weld, name):
    askwell("add", name, "current=150", "passes=1", "gas=Ar", "distortion=0.1", "penetration=2")
    askwell("add", name, "current=183.5", "passes=2", "gas=1", "distortion=0.4", "penetration=3.5")
    assert askwell("trials", name).out.splitlines() == [
        "trial  state      distortion [mm]  penetration  current [A]  passes  gas  note",
        "    1  completed              0.1            2          150       1  Ar   "
        "breaks penetration >= 3",
        "    2  completed              0.4          3.5        183.5       2  1    best",
    ]
    best = askwell("best", name).out
    assert best.splitlines()[:2] == [
        "Best is trial 2: distortion = 0.4 mm, penetration = 3.5",
        "  current  183.5 A",
    ]
    askwell("ask", name, "--worker", "node7")
    status = askwell("status", name).out
    assert "trial 3 on node7" in status
    assert status.endswith(best)


@pytest.mark.slow
def test_best_names_the_recommended_trial_of_a_noisy_session(askwell, create, name):
    session = create([Choice("design", ["A", "B"])], noisy=True)
    for design, value in zip("AAABBB", (0.1, 2.0, 2.1, 1.0, 1.1, 0.9), strict=True):
        session.add({"design": design}, value)
    assert "Recommended, allowing for noise, is trial 6" in askwell("best", name).out

    session.retract(1, "a typing error")
    assert askwell("best", name).out.splitlines() == [
        "Best is trial 6: value = 0.9",
        "  design  B",
        "It is also the recommended trial, allowing for noise.",
    ]


@pytest.mark.parametrize("command", ["status", "best", "trials", "events"])
def test_json_is_the_servers_answer(askwell, create, server, name, command):
    create().ask().tell(1.5)
    route = "" if command == "status" else f"/{command}"
    expected = httpx.get(f"{server.url}/v1/sessions/{name}{route}").json()
    expected.pop("next", None)
    assert json.loads(askwell(command, name, "--json").out) == expected


def test_stored_text_cannot_steer_the_terminal(askwell, create, name):
    hostile = "\x1b]0;title\x07\x9b2J\nline"
    session = create(max_failures=1)
    session.ask().tell(failed=hostile)
    for command in ("trials", "status", "ask"):
        shown = askwell(command, name)
        assert "title" in shown.out + shown.err
        assert (shown.out + shown.err).replace("\n", "").isprintable()


def test_edit_and_retract_change_the_session(askwell, weld, name):
    weld.ask().tell({"distortion": 0, "penetration": 5})
    askwell("retract", name, 1, "--reason", "typo")
    askwell("edit", name, "--budget", 9, "--bounds", "current=-10:", "--set", "lease_seconds=600")
    info = weld.info()
    assert (info.budget, info.raw["lease_seconds"], states(weld)) == (9, 600, ["retracted"])
    assert (info.parameters[0]["low"], info.parameters[0]["high"]) == (-10, 260)


def test_an_edited_file_can_be_applied(askwell, client, name):
    askwell("init", name)
    path = Path(f"{name}.toml")
    askwell("create", path)
    path.write_text(path.read_text().replace("high = 12", "high = 14"))
    assert askwell("create", path).code == 1
    assert askwell("edit", name, path).code == 0
    assert client.session(name).info().parameters[1]["high"] == 14


def test_results_move_through_csv(askwell, create, name):
    first, second = create(), create(name=f"{name}-2")
    first.ask().tell(0.12345678901234568)
    askwell("export", name, "runs.csv")
    assert "Would import 1 trial" in askwell("import", second.name, "runs.csv", "--dry-run").out
    assert states(second) == []
    askwell("import", second.name, "runs.csv")
    assert (second.best().parameters, second.best().value) == (
        first.best().parameters,
        0.12345678901234568,
    )


def test_an_option_settles_an_ambiguous_file(askwell, create, name):
    session = create()
    Path("runs.csv").write_text("x\tvalue\n1\t1,234\n")
    assert "decimal" in askwell("import", name, "runs.csv").err
    assert askwell("import", name, "runs.csv", "--decimal", "comma").code == 0
    assert session.best().value == 1.234
    assert ";1,234" in askwell("export", name, "--decimal", "comma").out


def test_a_deleted_session_comes_back_from_its_json_export(askwell, create, name):
    session = create()
    session.ask().tell(1.5)
    askwell("export", name, "all.json")
    assert "--yes" in askwell("delete", name).err
    assert askwell("delete", name, "--yes").code == 0
    assert askwell("status", name).code == 1
    assert askwell("import", name, "all.json").code == 0
    assert session.best().value == 1.5


def test_a_result_for_a_deleted_or_replaced_session_is_kept(askwell, create, name, outbox):
    session = create()
    uid = session.info().uid
    assert f"ASKWELL_SESSION_UID={uid}" in askwell("ask", name, "--shell").out
    session.delete()
    assert askwell("tell", name, 1, 1.5).code == 1
    create().ask()
    assert askwell("tell", name, 1, 1.5, "--session-uid", uid).code == 1
    assert len(list(outbox.glob("refused/*.json"))) == 2


def test_flush_reports_what_it_delivered(askwell, create, network):
    trial = create().ask()
    network.down = True
    trial.tell(1.5)
    flushed = askwell("flush")
    assert (flushed.code, flushed.out.startswith("Delivered 1 result ")) == (0, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["tell", "S", 1, "1,5"], "'1,5': write a number"),
        (["tell", "S", 1, ""], "write a number"),
        (["tell", "S", 1], "no result"),
        (["tell", "S", 1, 1, 2], "NAME=VALUE"),
        (["tell", "S", "one", 1], "whole number"),
        (["tell", "S", 99, 1], "99"),
        (["add", "S", "x"], "NAME=VALUE"),
        (["edit", "S"], "nothing to change"),
        (["edit", "S", "--bounds", "y=0:1"], "no parameter y"),
        (["edit", "S", "--set", "self=1"], "self"),
        (["import", "S", "absent.csv"], "absent.csv: No such file"),
        (["create", "absent.toml"], "absent.toml: No such file"),
        (["run", "S", "--timeout", "soon", "--", "x"], "write 90s"),
        (["--url", "ftp://127.0.0.1", "list"], "no server address"),
        (["statsu", "S"], "status"),
    ],
)
def test_an_error_is_one_line_with_the_remedy(askwell, create, name, words, message):
    create().ask()
    failed = askwell(*[name if word == "S" else word for word in words])
    assert failed.code in (1, 2)
    assert (failed.out, len(failed.err.splitlines())) == ("", 1)
    assert message in failed.err
