import subprocess
import sys
from fractions import Fraction

import httpx
import numpy as np
import pytest

import askwell_client
from askwell_client import (
    AskwellError,
    Choice,
    Client,
    Conflict,
    Float,
    Int,
    InvalidInput,
    NotFound,
    Objective,
    ServerError,
    SessionPaused,
    Unavailable,
)
from tests.support.clients import states

EXPORTS = """
    AccessDenied AskwellError AsyncClient AsyncSession AsyncTrial Batch Choice Client Conflict Float
    FlushReport ImportReport Int InvalidInput NotFound Objective RetryTrial ServerError Session
    SessionInfo SessionPaused Trial TrialRecord Unavailable Fidelity Order
"""


def test_the_public_names_are_these():
    public = {name for name in vars(askwell_client) if not name.startswith("_")} - {"cli"}
    assert public == set(askwell_client.__all__) == set(EXPORTS.split())


def test_every_exception_descends_from_one_root():
    exported = [getattr(askwell_client, name) for name in askwell_client.__all__]
    errors = [kind for kind in exported if issubclass(kind, Exception)]
    assert len(errors) == 9
    assert all(issubclass(error, AskwellError) for error in errors)


def test_the_client_loads_nothing_of_the_server():
    program = (
        "import sys, askwell_client.cli, askwell_client._running.functions,"
        " askwell_client._http.transport, askwell_client._solver.solver;"
        "print(sorted({'askwell', 'numpy', 'pydantic', 'sqlalchemy'} & sys.modules.keys()))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


def test_a_loop_spends_the_budget_and_best_is_its_least_value(server, name):
    with Client(server.url) as client:
        parameters = [Float("x", -5, 5), Float("y", -5, 5)]
        session = client.create_session(name, parameters, budget=6, algorithm="jade")
        assert session.best() is None
        told = [t.tell(t.parameters["x"] ** 2 + t.parameters["y"] ** 2) for t in session]
        assert [trial.id for trial in told] == [1, 2, 3, 4, 5, 6]
        assert session.best().value == min(trial.value for trial in told)


def test_a_result_prints_with_its_units(create):
    session = create(
        [Float("current", 120, 260, step=0.5, unit="A"), Choice("gas", ["Ar", "CO2"])],
        objectives=[Objective("distortion", unit="mm")],
    )
    session.add({"current": 183.5, "gas": "Ar"}, 0.42)
    assert str(session.best()) == "trial 1: distortion = 0.42 mm at current = 183.5 A, gas = Ar"


def test_numpy_values_and_plain_dicts_are_accepted(create):
    session = create(
        [
            {"name": "x", "low": np.float32(0), "high": np.float64(1)},
            Int("n", np.int64(1), np.int64(9)),
            Choice("c", np.array([2, 4])),
        ],
        budget=np.int64(4),
    )
    results = [np.float32(0.5), np.array([0.25]), Fraction(1, 8), {"value": np.array(2)}]
    told = [session.tell(np.int64(session.ask().id), result) for result in results]
    assert [trial.value for trial in told] == [0.5, 0.25, 0.125, 2]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), np.float32("-inf")])
def test_a_value_that_is_not_finite_fails_the_trial(create, value):
    assert create().ask().tell(value).state == "failed"


@pytest.mark.parametrize("value", [0.12345678901234568, 1e-300, 0.0])
def test_numbers_survive_bit_for_bit(create, value):
    assert create().ask().tell(value).value == value


def test_an_odd_object_in_the_metadata_does_not_cost_the_result(create):
    told = create().ask().tell(1.0, metadata={"solver": object, "steps": np.arange(2)})
    assert told.raw["metadata"] == {"solver": "<class 'object'>", "steps": [0, 1]}


def test_trials_can_be_keys(create):
    assert len(dict.fromkeys(create().ask_batch(3), "a job")) == 3


def test_a_tell_without_a_result_leaves_the_trial_running(create, outbox):
    session = create()
    with pytest.raises(InvalidInput, match="no result"):
        session.ask().tell(None)
    assert states(session) == ["running"]
    assert not outbox.exists()


def test_another_client_tells_by_id(create, server, name):
    trial = create().ask()
    with Client(server.url) as later:
        told = later.session(name).tell(str(trial.id), 2.5, parameters={"x": 1.25})
    assert (told.value, told.parameters) == (2.5, {"x": 1.25})


def test_a_batch_says_why_it_is_empty(create):
    session = create(budget=2)
    trials = list(session.ask_batch(5))
    assert (len(trials), session.ask(), session.ask_batch(1).status) == (2, None, "wait")
    for trial in trials:
        trial.tell(1)
    assert session.ask_batch(1).status == "done"


def test_a_session_can_be_edited_paused_and_corrected(create, client):
    session = create()
    session.ask().tell(0.0)
    session.retract(1, "typo")
    session.tell(1, 7.0)
    assert session.edit(budget=9).budget == 9
    session.pause("lunch")
    with pytest.raises(SessionPaused, match="lunch"):
        session.ask()
    assert session.resume().status == "active"
    assert session.trial(1).value == 7.0
    assert "typo" in [event["reason"] for event in session.events()]
    session.delete()
    assert session.name not in [info.name for info in client.sessions()]


def test_a_json_export_becomes_another_session(create, client, name, tmp_path):
    session = create()
    session.ask().tell(1.5)
    (tmp_path / "all.json").write_bytes(session.export("json"))
    assert client.import_session(f"{name}-copy", tmp_path / "all.json").restored
    assert client.session(f"{name}-copy").ask().parameters == session.ask().parameters


def test_the_pareto_front_leaves_out_beaten_trials(create):
    session = create(objectives=[Objective("cost"), Objective("strength", "maximize")])
    for x, (cost, strength) in enumerate([(1, 1), (2, 3), (3, 2)]):
        session.add({"x": x}, {"cost": cost, "strength": strength})
    assert {trial.id for trial in session.pareto()} == {1, 2}


def test_trials_are_read_across_pages(create):
    session = create(budget=1001)
    session.ask_batch(1000)
    session.ask()
    assert [trial.id for trial in session.trials("running")] == list(range(1, 1002))


def test_the_servers_errors_become_exceptions_with_its_message(create, client):
    with pytest.raises(NotFound, match="no-such"):
        client.session("no-such")
    with pytest.raises(InvalidInput, match="low") as invalid:
        create([Float("x", 5, -5)])
    assert invalid.value.status == 422
    create(budget=3)
    with pytest.raises(Conflict, match="budget"):
        create(budget=4)


def test_a_name_is_never_read_as_part_of_an_address(create, client, name):
    create()
    create(name=f"{name} 溶接+1")
    assert client.session(f"{name} 溶接+1").info().name == f"{name} 溶接+1"
    for other in (f"{name}?x", f"{name}#x", f"{name}/best", f"x/../{name}", "..", ""):
        with pytest.raises((NotFound, InvalidInput)):
            client.session(other)


@pytest.mark.parametrize("route", ["ask", "trials"])
def test_a_lost_answer_is_charged_once(create, network, route):
    session = create()
    network.lose[route] = [httpx.ReadError("lost")]
    trial = session.ask() if route == "ask" else session.add({"x": 1}, 2)
    assert not network.lose[route]
    assert [stored.id for stored in session.trials()] == [trial.id] == [1]


@pytest.mark.parametrize("status", [502, 503, 504])
def test_a_passing_failure_is_retried(create, network, status):
    session = create()
    network.answers = [httpx.Response(status)]
    assert session.ask().id == 1


def test_retries_end_with_an_error_that_names_the_server(client, network, server):
    network.down = True
    with pytest.raises(Unavailable, match=server.url):
        client.sessions()
    assert 2 <= len(network.requests) <= 5


def test_another_programs_answer_is_not_taken_for_askwells(client, network):
    network.answers = [httpx.Response(200, text="<html>"), httpx.Response(404, text="nginx")]
    for _ in range(2):
        with pytest.raises(ServerError, match="server's address"):
            client.sessions()


@pytest.mark.parametrize("spelling", ["{}/", "{}/v1", " {} "])
def test_an_address_may_be_spelled_loosely(server, spelling):
    with Client(spelling.format(server.url.removeprefix("http://"))) as client:
        assert client.url == server.url
        assert "random" in [algorithm["name"] for algorithm in client.algorithms()]


def test_a_mangled_token_is_refused_without_being_shown(server):
    with pytest.raises(InvalidInput) as error:
        Client(server.url, "sec\nret")
    assert "sec" not in str(error.value)


def test_an_injected_http_client_is_left_open(server):
    with httpx.Client(base_url=server.url) as http:
        with Client(http=http) as client:
            assert client.url == server.url
        assert http.get("/healthz").status_code == 200
