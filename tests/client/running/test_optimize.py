import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import distributed
import pytest

from askwell_client import AskwellError, Float, InvalidInput, RetryTrial, SessionPaused
from tests.support.clients import eventually, states

SPAWN = multiprocessing.get_context("spawn")


@pytest.mark.parametrize("function", [lambda x: x**2, lambda point: {"value": point["x"] ** 2}])
def test_a_function_takes_keywords_or_a_dict(create, function):
    session = create()
    best = session.optimize(function, progress=False)
    assert best.value == min(trial.parameters["x"] ** 2 for trial in session.trials())
    assert states(session) == ["completed"] * 3


@pytest.mark.parametrize("function", [lambda x: x, lambda x, z: x, lambda: 1])
def test_a_function_that_does_not_fit_spends_nothing(create, function):
    session = create([Float("x", 0, 1), Float("y", 0, 1)])
    with pytest.raises(InvalidInput, match="parameters are x, y"):
        session.optimize(function)
    assert states(session) == []


def test_the_bar_shows_progress_and_the_best_value(create, capsys):
    create().optimize(lambda x: 0.125)
    last = capsys.readouterr().err.split("\r")[-1]
    assert "3/3" in last
    assert "best value = 0.125" in last


def test_a_slow_trial_holds_up_no_other(create):
    session = create(budget=7)
    first, running, peak = threading.Lock(), [], []

    def function(x):
        running.append(x)
        peak.append(len(running))
        if first.acquire(blocking=False):
            eventually(lambda: len(session.trials("completed")) == 6)
        time.sleep(0.05)
        running.remove(x)
        return x

    session.optimize(function, parallel=3, progress=False)
    assert (states(session), max(peak)) == (["completed"] * 7, 3)


def test_an_exception_fails_the_trial_unless_it_asks_for_a_retry(create):
    errors = [ValueError("mesh tangled"), RetryTrial("no licence")]

    def function(x):
        if errors:
            raise errors.pop(0)
        return x

    session = create(budget=2)
    session.optimize(function, progress=False)
    failed, retried, repeat = session.trials()
    assert (failed.state, failed.reason) == ("failed", "ValueError: mesh tangled")
    assert "in function" in failed.raw["metadata"]["traceback"]
    assert (retried.state, repeat.parameters) == ("expired", retried.parameters)


def test_a_function_that_always_fails_ends_in_a_pause(create):
    with pytest.raises(SessionPaused, match="ZeroDivisionError"):
        create(budget=50).optimize(lambda x: 1 / 0, parallel=2, progress=False)


@pytest.mark.parametrize("parallel", [1, 2])
@pytest.mark.parametrize("returned", [None, {"wrong": 1.0}])
def test_a_useless_return_value_stops_the_run_and_costs_no_budget(create, returned, parallel):
    session = create(budget=50)
    with pytest.raises(InvalidInput):
        session.optimize(lambda x: returned, parallel=parallel, progress=False)
    assert session.info().spent == 0


def test_max_trials_ends_the_run_early(create):
    session = create(budget=50)
    session.optimize(lambda x: x, parallel=2, max_trials=3, progress=False)
    assert states(session) == ["completed"] * 3


def test_an_outage_loses_no_result(create, network):
    session = create(budget=4)
    once = threading.Lock()

    def function(x):
        if once.acquire(blocking=False):
            network.down = True
            threading.Timer(0.5, setattr, [network, "down", False]).start()
        return x

    session.optimize(function, parallel=2)
    assert states(session) == ["completed"] * 4


def test_ctrl_c_hands_trials_back_and_a_thread_that_finishes_still_reports(create, request):
    # A test run that was started in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    session = create(budget=2)
    once, release = threading.Lock(), threading.Event()

    def function(x):
        if not once.acquire(blocking=False):
            time.sleep(0.2)
            signal.raise_signal(signal.SIGINT)
        release.wait(30)
        return x

    with pytest.raises(KeyboardInterrupt):
        session.optimize(function, parallel=2, progress=False)
    assert states(session) == ["expired"] * 2
    release.set()
    eventually(lambda: states(session) == ["completed"] * 2)


def test_sigterm_hands_the_trial_back_and_then_ends_the_process(create, name):
    session = create()
    script = (
        "import signal, askwell_client\n"
        f"session = askwell_client.Client().session({name!r})\n"
        "session.optimize(lambda x: signal.raise_signal(signal.SIGTERM), progress=False)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGTERM
    assert states(session) == ["expired"]


def test_a_function_that_cannot_be_sent_to_the_workers_costs_no_budget(create):
    session = create(budget=50)
    with ProcessPoolExecutor(1, SPAWN) as pool, pytest.raises(AskwellError, match="pickle"):
        session.optimize(lambda x: x, executor=pool, progress=False)
    assert session.info().spent == 0


def test_a_broken_process_pool_costs_no_budget(create):
    session = create()
    pool = ProcessPoolExecutor(1, SPAWN, initializer=os._exit, initargs=[1])
    with pool, pytest.raises(AskwellError, match="executor is broken"):
        session.optimize(len, executor=pool, progress=False)
    assert states(session) == ["expired"]


def test_a_dask_worker_that_is_killed_costs_no_budget(create, tmp_path):
    fuse = str(tmp_path / "fuse")
    Path(fuse).touch()

    def function(x):
        with contextlib.suppress(FileNotFoundError):
            Path(fuse).unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return x**2

    session = create(budget=6)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
            # Otherwise Dask runs the call again by itself, and the loss never reaches us.
            scheduler_kwargs={"allowed_failures": 0},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as dask,
    ):
        session.optimize(function, parallel=2, executor=dask.get_executor(), progress=False)
    [lost] = session.trials("expired")
    assert "KilledWorker" in lost.reason
    assert len(session.trials("completed")) == 6
    assert lost.parameters in [trial.parameters for trial in session.trials("completed")]


def test_a_dask_cluster_without_workers_is_pointed_out(create, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("askwell_client._running.functions._WORKERLESS_SECONDS", 0)
    session = create(budget=1)
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=0, local_directory=tmp_path, **settings) as cluster,
        distributed.Client(cluster, set_as_default=False) as dask,
    ):

        def add_a_worker_once_told():
            try:
                eventually(lambda: "Dask has no workers" in caplog.text)
            finally:
                cluster.scale(1)

        threading.Thread(target=add_a_worker_once_told).start()
        session.optimize(lambda x: x, executor=dask.get_executor(), progress=False)
    assert caplog.text.count("Dask has no workers") == 1
    assert states(session) == ["completed"]
