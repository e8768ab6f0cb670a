import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from askwell.engine.pool import InProcess
from askwell.optimizers.registry import ALGORITHMS
from askwell.problem.definition import Definition
from askwell.sessions import asking, editing, lifecycle, listing, retracting, telling
from askwell.sessions.reports import Report
from askwell.sessions.service import Service
from askwell.storage import tables
from tests.support.api import Api, bowl, definition
from tests.support.server import Server


def test_hard_restarts_and_the_database_change_no_point(tmp_path, postgres, sqlite_api):
    """Every ask restores its optimiser from the database, so a few kills stand for any number."""
    calm = {name: sqlite_api.create(algorithm=name, budget=30).run(30) for name in ALGORITHMS}

    with Server(tmp_path, postgres.new_database()) as server:
        for name in ALGORITHMS:
            Api(server.url).create(name=name, algorithm=name, budget=30)
        for count in (11, 19):
            api = Api(server.restart().url)
            for name in ALGORITHMS:
                api.session(name).run(count)
        for name, trials in calm.items():
            shaken = api.session(name).trials()
            assert [t["parameters"] for t in shaken] == [t["parameters"] for t in trials], name


def start(service, **fields):
    return lifecycle.create(service, Definition(**definition(**fields)), "test")[0].name


def step(service, name):
    (trial,) = asking.ask(service, name, asking.Ask(), "test").trials
    return telling.tell(service, name, trial.id, Report(value=bowl(trial.parameters)), "test")


@pytest.mark.parametrize("state", ["{", json.dumps({"version": 99}), json.dumps({"version": 1})])
def test_unreadable_optimizer_state_is_reported_and_rebuilt_from_the_log(tmp_path, state):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        name = start(service, algorithm="jade")
        for _ in range(15):
            step(service, name)
        with service.database.write() as connection:
            connection.execute(sa.update(tables.searches).values(state=state))

        origins = [step(service, name).origin for _ in range(3)]

        assert not {"initial", "fallback"} & set(origins)
        _, restart = listing.events(service, name).events
        assert (restart.action, restart.actor) == ("optimizer restarted", "server")
        assert "saved state cannot be read" in restart.reason


class Broken(InProcess):
    def run(self, work, function, *arguments):
        raise FloatingPointError("overflow")


def test_a_failing_optimizer_still_yields_a_valid_point_and_says_why(tmp_path, caplog):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        name = start(service, algorithm="auto", parameter_constraints="x + y <= -9.9")
        trial = step(Service(service.database, Broken()), name)

        assert (trial.origin, trial.feasible) == ("fallback", True)
        assert "overflow" in caplog.text
        assert step(service, name).origin != "fallback"


def test_a_stop_rule_whose_model_fails_holds_up_no_ask(tmp_path, caplog):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        name = start(service, stop={"gain": 0.1})
        assert step(Service(service.database, Broken()), name).state == "completed"
        assert "overflow" in caplog.text


class Held(InProcess):
    """Keeps an ask inside its optimiser until it is released."""

    def __init__(self):
        self.entered, self.release = threading.Event(), threading.Event()

    def run(self, work, function, *arguments):
        self.entered.set()
        assert self.release.wait(60)
        return function(*arguments)


def ask_around(service, name, meanwhile):
    held = Held()
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(
            asking.ask, Service(service.database, held), name, asking.Ask(), "test"
        )
        assert held.entered.wait(60)
        meanwhile()
        held.release.set()
        return answer.result()


def test_writes_go_ahead_during_a_fit_and_the_ask_heeds_them(database):
    with closing(Service.open(database)) as service:
        name = start(service, algorithm="auto", budget=2)
        (first,) = asking.ask(service, name, asking.Ask(), "test").trials
        telling.tell(service, name, first.id, Report(failed="gone", retry=True), "test")
        step(service, name)

        edit = editing.Edit(parameter_constraints="x >= 4.9")
        (trial,) = ask_around(
            service, name, lambda: editing.edit(service, name, edit, "test")
        ).trials
        assert trial.parameters["x"] >= 4.9
        assert trial.origin != "fallback"

        retracting.retract(service, name, trial.id, retracting.Retraction(reason="no"), "test")
        late = ask_around(
            service, name, lambda: telling.tell(service, name, 1, Report(value=1), "test")
        )
        assert late.status == "done"


def test_a_lease_that_ran_out_in_an_outage_gives_its_worker_time_to_be_heard(tmp_path):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        name = start(service, budget=1, lease_seconds=600)
        asking.ask(service, name, asking.Ask(), "test")
        with service.database.write() as connection:
            connection.execute(sa.update(tables.trials).values(lease_expires_at=1.0))

        assert asking.ask(service, name, asking.Ask(), "test").status == "wait"
        assert listing.trial(service, name, 1).state == "expired"
        service.database.available_since -= 61
        assert asking.ask(service, name, asking.Ask(), "test").trials[0].retry_of == 1
