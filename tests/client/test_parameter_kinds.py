"""Orders, fidelities and parameters that may be absent, from the SDK to a solver."""

import json
import sys
from pathlib import Path

from askwell_client import Choice, Fidelity, Float, Order

PULSED = [Choice("mode", ["steady", "pulsed"]), Float("hz", 1, 9, when="mode == 'pulsed'")]
ECHO = [sys.executable, "-S", "-c", "print('value = 1')"]


def test_an_order_reaches_the_deck_as_it_was_asked(askwell, create, name):
    session = create([Order("seq", ["A", "B", "C"], reversible=True, before=[("C", "A")])])
    Path("deck").write_text("{{for seam in seq}}\n{{seam.sign}}{{seam}}\n{{end for}}\n")
    assert askwell("run", name, "--template", "deck", "--", *ECHO).code == 0
    trials = session.trials("completed")
    decks = [Path(trial.raw["metadata"]["folder"], "deck").read_text().split() for trial in trials]
    assert decks == [trial.parameters["seq"] for trial in trials]
    assert len(decks) == 3
    askwell("add", name, "seq=+C -B +A", "value=0")
    assert "seq  +C -B +A" in askwell("best", name).out


def test_a_function_gets_none_or_its_default_for_an_absent_parameter(create):
    session = create(PULSED, budget=4)
    for function in (lambda mode, hz: hz or -1, lambda mode, hz=-2: hz):
        session.add({"mode": "steady"}), session.add({"mode": "pulsed", "hz": 3})
        session.optimize(function, max_trials=2, progress=False)
    assert [trial.value for trial in session.trials()] == [-1, 3, -2, 3]


def test_a_shell_loop_does_not_keep_an_absent_parameters_last_value(askwell, create, name):
    create(PULSED).add({"mode": "steady"})
    assert "hz=''\n" in askwell("ask", name, "--shell").out


def test_a_fidelity_reaches_the_solver_like_any_parameter(askwell, create, name):
    parameters = [Float("x", 0, 1), Fidelity("mesh", [4, 1], [0.1, 1])]
    session = create(parameters, algorithm="auto")
    session.add({"x": 0.5, "mesh": 4})
    askwell("run", name, "--max-trials", 1, "--", *ECHO[:-1], "print('value = {{mesh}}')", "{{x}}")
    assert session.trial(1).value == 4
    assert "0.1 of 3 spent" in askwell("status", name).out


def test_check_chooses_an_allowed_point_of_every_kind(askwell):
    parameters = [
        {"name": "seq", "type": "order", "items": ["A", "B"], "before": [["B", "A"]]},
        {"name": "mesh", "type": "fidelity", "levels": [4, 1], "costs": [0.1, 1]},
        {"name": "peak", "low": 1, "high": 3, "when": "period < 0.5"},
        {"name": "hz", "low": 1, "high": 9, "when": "mode == 'pulsed'"},
        {"name": "mode", "choices": ["steady", "pulsed"]},
    ]
    definition = {"name": "s", "budget": 1, "parameters": parameters, "solver": {"steps": ECHO}}
    definition["quantities"] = [{"name": "period", "formula": "1 / hz"}]
    Path("s.json").write_text(json.dumps(definition))
    steady = json.loads(askwell("check", "s.json", "--json").out)["parameters"]
    assert steady == {"seq": ["B", "A"], "mesh": 1, "mode": "steady"}
    pulsed = json.loads(askwell("check", "s.json", "--json", "--at", "mode=pulsed").out)
    assert pulsed["parameters"] == steady | {"mode": "pulsed", "hz": 5, "peak": 2}
