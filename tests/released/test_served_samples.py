"""All that a server of release 1 left behind: its Postgres, its backup and its exports."""

import json
import shutil

import pytest

from tests.support.api import Api
from tests.support.released import ADMIN_TOKEN, SERVED, missing_from, unpack
from tests.support.server import Server, run_command

ANSWERS = json.loads((SERVED / "answers.json").read_text())


def released_postgres(postgres):
    database = postgres.new_database()
    dump = str(SERVED / "postgres.sql")
    postgres.run("psql", "--set", "ON_ERROR_STOP=1", "--file", dump, database)
    return database


@pytest.fixture(scope="module", params=["postgres", "backup"])
def upgraded(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    if request.param == "postgres":
        database = released_postgres(request.getfixturevalue("postgres"))
    else:
        database = shutil.copy(SERVED / "backup.db", folder)
    with Server(folder, database) as running:
        yield running


def assert_whole(session, *paths):
    today = {path: session.get(path) for path in paths}
    assert missing_from(today, {path: ANSWERS[session.name][path] for path in paths}) == []


def assert_goes_on(session):
    (out,) = session.trials(state="running") or [None]
    if session.get()["paused"]:
        session.edit(paused=False)
    else:
        assert session.next(key="still out")["id"] == out["id"]
        session.tell(out, metrics=measure(out["parameters"]))
    told = session.run(2, measure)
    assert [trial["state"] for trial in told] == ["completed"] * 2
    assert not {"initial", "fallback"} & {trial["origin"] for trial in told}
    assert "optimizer restarted" not in {event["action"] for event in session.events()}


def measure(point):
    value = sum(x**2 for x in point.values() if isinstance(x, float))
    return dict.fromkeys(["value", "misfit"], value) | {
        "depth": 2,
        "speed": 1,
        "curves": 1,
        "or": 1,
    }


@pytest.mark.parametrize("name", ANSWERS)
def test_a_session_answers_as_it_did_and_goes_on(upgraded, name):
    session = Api(upgraded.url, ADMIN_TOKEN).session(name)
    assert_whole(session, *ANSWERS[name])
    assert_goes_on(session)


def test_tokens_stay_as_they_were_and_sessions_can_be_added(upgraded, askwell_server):
    listing = askwell_server("token", "list", "--database", upgraded.database).stdout
    assert [[*words[:3], words[-1]] for words in map(str.split, listing.splitlines())] == [
        ["environment", "admin", "active", "sessions"],
        ["cluster", "worker", "active", "noisy"],
        ["guest", "viewer", "revoked", "sessions"],
    ]
    Api(upgraded.url).call("GET", "/sessions", expect=401)
    assert Api(upgraded.url, ADMIN_TOKEN).create().trials() == []


@pytest.mark.parametrize(("number", "name"), list(enumerate(ANSWERS, 1)))
def test_an_export_imports_whole_and_goes_on(sqlite_api, number, name):
    session = sqlite_api.session(name)
    session.call("POST", "/import", (SERVED / f"export-{number}.json").read_bytes())
    try:
        assert_whole(session, "/trials", "/adaptation")
        assert_goes_on(session)
    finally:
        session.call("DELETE", expect=204)


def test_a_released_postgres_is_backed_up_before_its_upgrade(postgres, tmp_path, askwell_server):
    database, backup = released_postgres(postgres), tmp_path / "before.db"
    assert askwell_server("backup", backup, "--database", database).returncode == 0

    # The way back: the release itself serves that backup.
    with Server(tmp_path, str(backup), **unpack(tmp_path)) as released:
        for name, answers in ANSWERS.items():
            assert_whole(Api(released.url, ADMIN_TOKEN).session(name), *answers)


def test_the_released_server_refuses_todays_database(database, tmp_path, askwell_server):
    before = askwell_server("migrate", "--database", database).stdout

    result = run_command("serve", "--port", 0, "--database", database, **unpack(tmp_path))

    (line,) = result.stderr.splitlines()
    assert (result.returncode, "newer than this askwell's 0001" in line) == (1, True)
    assert askwell_server("migrate", "--database", database).stdout == before
