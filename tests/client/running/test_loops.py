import itertools
import subprocess
import sys
import threading
import time

import httpx
import pytest

from askwell_client import Choice, Client, SessionPaused
from tests.support.clients import eventually, states


def later(seconds, action, *arguments, **options):
    threading.Timer(seconds, action, arguments, options).start()


def test_a_loop_ends_when_a_finite_space_is_exhausted(create):
    session = create([Choice("c", ["a", "b"])], budget=10)
    assert sorted(trial.tell(1).parameters["c"] for trial in session) == ["a", "b"]


def test_a_loop_waits_for_another_worker_and_takes_over_its_point(create):
    session = create(budget=1)
    held = session.ask()
    later(0.3, held.tell, failed="node lost", retry=True)
    assert [trial.tell(1).parameters for trial in session] == [held.parameters]


def test_a_pause_ends_a_loop_with_the_servers_message(create):
    session = create(budget=20)
    with pytest.raises(SessionPaused, match="diverged"):
        [trial.tell(failed="diverged") for trial in session]
    assert states(session) == ["failed"] * 5


def test_a_loop_can_wait_through_a_pause(create):
    session = create(budget=2)
    session.pause()
    later(0.3, session.resume)
    assert [trial.tell(1).id for trial in session.loop(wait_through_pauses=True)] == [1, 2]


def test_a_loop_rides_out_lost_answers_without_losing_a_trial(create, network):
    session = create(budget=2)
    network.lose["ask"] = [httpx.ReadTimeout("lost")] * 3
    assert [trial.tell(1).id for trial in session] == [1, 2]


def test_a_loop_does_not_wait_for_trials_that_it_skipped(create, caplog):
    session = create()
    skipped = [trial for trial in session if trial.id == 2 or not trial.tell(1)]
    assert states(session) == ["completed", "running", "completed"]
    assert "has not told: 2." in caplog.text
    assert skipped[0].tell(1).state == "completed"


def test_a_loop_does_not_wait_for_a_trial_that_the_program_dropped(create):
    session = create(budget=2)
    session.ask()
    assert [trial.tell(1).id for trial in session] == [2]


def test_a_second_client_takes_over_from_a_loop_that_was_left(create, server, name):
    first = next(iter(create(budget=2)))
    with Client(server.url) as again:
        points = [trial.tell(1).parameters for trial in again.session(name)]
    assert len(points) == 2
    assert first.parameters in points


def test_a_loop_takes_over_from_one_that_a_traceback_keeps_alive(create):
    session = create(budget=1)
    with pytest.raises(ZeroDivisionError) as kept_as_in_a_notebook:
        [trial.tell(1 / 0) for trial in session]
    assert [trial.tell(1).id for trial in session] == [2]
    assert kept_as_in_a_notebook.tb


def test_trials_taken_from_a_loop_can_still_be_told(create):
    session = create()
    for trial in list(itertools.islice(session, 2)):
        trial.tell(1)
    assert states(session) == ["completed", "completed"]


def test_closing_hands_back_the_trial_of_a_loop_that_raised(create, server, name):
    session = create()
    with pytest.raises(ZeroDivisionError), Client(server.url) as client:
        [trial.tell(1 / 0) for trial in client.session(name)]
    assert states(session) == ["expired"]


def test_a_crashing_script_hands_its_trial_back(create, name):
    session = create()
    script = f"from askwell_client import *\nfor trial in Client().session({name!r}): 1 / 0"
    crashed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert crashed.stderr.strip().endswith("ZeroDivisionError: division by zero")
    assert states(session) == ["expired"]


def test_closing_leaves_an_asked_trial_to_be_told_later(create, server, name):
    session = create()
    with Client(server.url) as client:
        client.session(name).ask()
    assert states(session) == ["running"]


def test_an_interrupted_ask_leaves_no_trial_running(create, network):
    session = create()
    network.lose["ask"] = [KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt):
        list(session)
    assert states(session) == ["expired"]


@pytest.mark.slow
def test_heartbeats_keep_a_held_trial_and_let_a_dropped_one_expire(create):
    session = create(lease_seconds=1.5)
    held = session.ask()
    session.ask()
    eventually(lambda: session.trial(2).state == "expired")
    time.sleep(0.3)
    assert session.trial(1).state == "running"
    held.tell(1)
    eventually(lambda: not any("heartbeat" in thread.name for thread in threading.enumerate()))
