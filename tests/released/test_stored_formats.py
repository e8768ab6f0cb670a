"""What release 1 stored must open, and go on, in every later release."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from askwell import transfer
from askwell.analysis.best import best
from askwell.optimizers import registry
from askwell.problem.definition import Definition
from askwell.sessions import asking, lifecycle, listing, telling
from askwell.sessions.reports import Report
from askwell.sessions.service import Service
from askwell.storage.records import TrialState
from tests.support.server import run_command

FIXTURES = Path(__file__).parents[1] / "fixtures"
V1 = FIXTURES / "v1"
EXPORTS = {path.stem: json.loads(path.read_bytes()) for path in sorted(V1.glob("exports/*.json"))}
RESULT = "state", "parameters", "metrics", "non_finite", "std_errors", "metadata", "reason"


def import_fixture(service, name, suffix):
    data = (V1 / "exports" / f"{name}.{suffix}").read_bytes()
    return transfer.import_file(service, name, data, transfer.ImportOptions(), "test")


@pytest.fixture(scope="module")
def opened(tmp_path_factory, postgres):
    """The same sessions three times: upgraded in place, restored into Postgres, and imported."""
    folder, url = tmp_path_factory.mktemp("v1"), postgres.new_database()
    copy = shutil.copy(V1 / "askwell.db", folder)
    restored = run_command("restore", copy, "--database", url)
    assert restored.returncode == 0, restored.stderr
    services = [Service.open(place) for place in (copy, url, str(folder / "new.db"))]
    for name in EXPORTS:
        assert import_fixture(services[-1], name, "json").restored
    yield services
    for service in services:
        service.close()


def listed(service, name):
    return [trial.model_dump() for trial in listing.trials(service, name).trials]


def contents(trials):
    return [[trial[field] for field in RESULT] for trial in trials]


def finish(service, name, trial, uid):
    value = sum(value**2 for value in trial.parameters.values() if not isinstance(value, str))
    report = Report(value=value, metrics={"penetration": 4}, session_uid=uid)
    telling.tell(service, name, trial.id, report, "test")


def go_on(service, name, uid):
    for trial in listing.trials(service, name, TrialState.RUNNING).trials:
        finish(service, name, trial, uid)
    for count in (5, 1):
        for trial in asking.ask(service, name, asking.Ask(count=count), "test").trials:
            finish(service, name, trial, uid)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_stored_session_goes_on_with_its_saved_optimizer(opened, name):
    stored, continued = EXPORTS[name], []
    assert stored["search"]["epoch"] == stored["session"]["epoch"]
    for service in opened:
        assert contents(listed(service, name)) == contents(stored["trials"])
        go_on(service, name, stored["session"]["uid"])
        trials = listed(service, name)
        assert trials[len(stored["trials"]) + 4]["state"] == "completed"
        assert "fallback" not in {trial["origin"] for trial in trials}
        assert "optimizer restarted" not in {e.action for e in listing.events(service, name).events}
        continued.append(contents(trials))
    assert continued[0] == continued[1] == continued[2]


def test_stored_csv_exports_import(tmp_path):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        for name, stored in EXPORTS.items():
            lifecycle.create(service, Definition(**stored["session"]["definition"]), "test")
            import_fixture(service, name, "csv")
            results = [t for t in stored["trials"] if t["state"] in ("completed", "failed")]
            assert contents(listed(service, name)) == contents(results)
        assert best(service, "weld").best.metrics["distortion"] == 0.12345678901234568


def test_every_state_and_every_algorithm_has_a_fixture():
    assert {trial["state"] for trial in EXPORTS["weld"]["trials"]} == set(TrialState)
    assert {path.stem for path in FIXTURES.glob("v*/exports/*.json")} >= set(registry.ALGORITHMS)
