import sqlite3
from contextlib import closing

import httpx
import pytest

from askwell.access import tokens
from askwell.access.roles import Caller, Role
from askwell.errors import UnauthenticatedError
from askwell.sessions.service import Service
from tests.support.api import Api, definition
from tests.support.server import Server

ADMIN = "first-admin-token-of-the-lab"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("guarded"), ASKWELL_ADMIN_TOKEN=ADMIN) as server:
        yield server


def api_as(server, name, role, sessions=()):
    with closing(Service.open(server.database)) as service:
        return Api(server.url, tokens.create_token(service, name, role, sessions))


def test_every_route_needs_a_token(guarded):
    paths = httpx.get(f"{guarded.url}/openapi.json").json()["paths"]
    stranger, guesser = Api(guarded.url), Api(guarded.url, "askwell_guess")
    for path in paths.keys() - {"/healthz"}:
        for method in paths[path]:
            for api in (stranger, guesser):
                response = api.http.request(method, path.format(name="s", id=1), json={})
                assert response.status_code == 401, (method, path)
                assert response.headers["www-authenticate"] == "Bearer"
    assert stranger.http.get("/healthz").status_code == 200


def test_roles_limit_what_a_token_may_do(guarded):
    sent = definition()
    Api(guarded.url, ADMIN).call("POST", "/sessions", sent, expect=201)
    viewer = api_as(guarded, "wall display", Role.VIEWER).session(sent["name"])
    worker = api_as(guarded, "cluster", Role.WORKER).session(sent["name"])

    assert "worker" in viewer.call("POST", "/ask", expect=403)["detail"]
    worker.api.call("POST", "/sessions", sent)
    trial = worker.tell(worker.next(), value=1)
    worker.add({"x": 0, "y": 0})

    assert viewer.best() == trial
    assert [event["actor"] for event in viewer.events()] == ["environment", "cluster"]
    viewer.tell(trial, value=1, expect=403)
    worker.api.call("POST", "/sessions", definition(), expect=403)
    worker.edit(budget=99, expect=403)
    worker.call("DELETE", expect=403)
    worker.call("POST", "/trials/1/retract", {"reason": "no"}, expect=403)
    worker.call("POST", "/import", b"x,y,value\n1,1,1", expect=403)


def test_a_token_can_be_limited_to_named_sessions(guarded):
    mine, other = (Api(guarded.url, ADMIN).create().name for _ in range(2))
    student = api_as(guarded, "student", Role.ADMIN, [mine])

    assert student.session(mine).ask()["status"] == "ok"
    assert [s["name"] for s in student.call("GET", "/sessions")["sessions"]] == [mine]
    assert other not in student.http.get("/metrics").text
    student.session(other).get(expect=403)
    student.session("no-such-session").get(expect=403)
    student.call("POST", "/sessions", definition(), expect=403)
    student.call("POST", "/sessions", definition(name=other), expect=403)


def test_a_scope_covers_its_session_however_the_accent_is_typed():
    composed, decomposed = "d\u00e9p\u00f4t", "de\u0301po\u0302t"
    assert Caller("a", Role.WORKER, [decomposed]).sees(composed)
    assert Caller("a", Role.WORKER, [composed]).sees(decomposed)
    assert not Caller("a", Role.WORKER, [composed]).sees("depot")


def test_a_token_is_made_and_revoked_by_command_and_is_stored_and_logged_nowhere(
    guarded, askwell_server
):
    where = {"ASKWELL_DATABASE": guarded.database}
    secret = askwell_server("token", "create", "laptop", "--role", "viewer", **where).stdout.strip()
    api = Api(guarded.url, secret)
    api.call("GET", "/sessions")

    assert askwell_server("token", "revoke", "laptop", **where).returncode == 0

    api.call("GET", "/sessions", expect=401, params={"token": secret})
    listing = askwell_server("token", "list", **where).stdout
    assert ["laptop", "viewer", "revoked"] in [line.split()[:3] for line in listing.splitlines()]
    with closing(sqlite3.connect(guarded.database)) as connection:
        stored = "\n".join(connection.iterdump())
    for token in (secret, ADMIN):
        assert token not in stored + guarded.log + listing


def test_a_new_environment_token_replaces_the_old_for_good(database):
    with closing(Service.open(database)) as service:
        for secret in (ADMIN, ADMIN, ADMIN + "-2"):
            tokens.adopt_admin_token(service, secret)
        assert tokens.identify(service, ADMIN + "-2").role == Role.ADMIN
        tokens.adopt_admin_token(service, ADMIN)  # revoked, so now none is left
        for secret in (None, ADMIN, ADMIN + "-2"):
            with pytest.raises(UnauthenticatedError):
                tokens.identify(service, secret)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example:8000"},
        {"Origin": "https://page.example"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"X-Forwarded-For": "127.0.0.1"},
    ],
)
def test_without_tokens_no_web_page_or_proxy_can_drive_the_server(sqlite_api, headers):
    session = sqlite_api.create()
    session.call("POST", "/ask", headers=headers, expect=403)
    assert session.trials() == []
    session.call("POST", "/ask", headers={"Origin": sqlite_api.url})


def test_without_tokens_a_public_address_is_refused(tmp_path, askwell_server):
    result = askwell_server("serve", "--host", "0.0.0.0", "--database", tmp_path / "askwell.db")
    assert result.returncode == 1
    assert "askwell-server token create" in result.stderr
