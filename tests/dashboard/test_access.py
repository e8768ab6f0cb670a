"""Signing in, roles, and requests that come from other sites."""

import re
from contextlib import closing
from urllib.parse import urljoin

import httpx
import pytest
from playwright.sync_api import expect

from askwell import dashboard
from askwell.access import sign_ins, tokens
from askwell.access.roles import Role
from askwell.dashboard.cookies import COOKIE
from askwell.sessions.service import Service
from tests.support.browser import Visitor
from tests.support.server import Server
from tests.support.studies import Studies, fresh_name

pytestmark = pytest.mark.slow  # they start a server of their own

ROUTES = [
    (method, route.path)
    for pages in dashboard.PAGES
    for route in pages.router.routes
    for method in route.methods
    if not route.path.startswith("/sign-")
]
FOR_WORKERS = "/ask", "/tell", "/add"
FOR_ADMINS = "/new", "/import", "/retract", "/pause", "/resume", "/budget", "/limits", "/delete"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with (
        Server(tmp_path_factory.mktemp("guarded")) as server,
        closing(Service.open(server.database)) as server.service,
    ):
        token(server, Role.ADMIN)
        yield server


@pytest.fixture
def study(guarded):
    study = Studies(guarded.service).create()
    study.ask()
    return study


@pytest.fixture(scope="module")
def http():
    with httpx.Client(trust_env=False, verify=False, timeout=60) as client:
        yield client


def token(server, role, sessions=(), name=None):
    return tokens.create_token(server.service, name or fresh_name(), role, sessions)


def cookie_for(server, secret):
    is_guarded = secret and hasattr(server, "service")
    return f"{COOKIE}={sign_ins.begin(server.service, secret) if is_guarded else ''}"


def send(http, server, method, path, study, secret="", **headers):
    address = server.url + path.format(name=study.name, number=1)
    headers = {"Cookie": cookie_for(server, secret), **(headers or {"Origin": server.url})}
    return http.request(method, address, headers=headers)


def test_signing_in_leads_back_and_revoking_the_token_ends_the_visit(browser, guarded, study):
    secret = token(guarded, Role.VIEWER, name="guest")
    with browser.new_context() as context:
        visitor = Visitor(context.new_page(), guarded.url)
        page = visitor.open(study.name, "/trials?state=running")
        page.get_by_label("Token").fill("mistyped")
        visitor.press("Sign in")
        expect(page.get_by_role("alert")).to_contain_text("unknown or revoked")
        page.get_by_label("Token").fill(secret)
        visitor.press("Sign in")

        assert page.url == f"{guarded.url}/sessions/{study.name}/trials?state=running"
        expect(page.locator("form[method=post] button")).to_have_text(["Sign out"])
        (cookie,) = context.cookies()
        assert (cookie["httpOnly"], cookie["sameSite"]) == (True, "Lax")
        assert secret not in page.content() + guarded.log

        visitor.press("Sign out")
        assert context.cookies() == []
        page.get_by_label("Token").fill(secret)
        visitor.press("Sign in")
        tokens.revoke_token(guarded.service, "guest")
        visitor.renew()
        expect(page.get_by_role("heading")).to_have_text("Sign in")


def test_a_cookie_is_no_token_and_ends_at_sign_out_or_with_age(http, guarded, monkeypatch):
    def opens(cookie):
        return http.get(guarded.url, headers={"Cookie": cookie}).status_code == 200

    secret = token(guarded, Role.VIEWER)
    cookie, elsewhere = cookie_for(guarded, secret), cookie_for(guarded, secret)
    as_token = {"Authorization": f"Bearer {cookie.partition('=')[2]}"}
    assert opens(f"{cookie}; {COOKIE}=of-another-askwell")
    assert not opens(f"{COOKIE}={secret}")
    assert http.get(f"{guarded.url}/v1/sessions", headers=as_token).status_code == 401

    http.post(f"{guarded.url}/sign-out", headers={"Cookie": cookie, "Origin": guarded.url})
    assert (opens(cookie), opens(elsewhere)) == (False, True)

    monkeypatch.setattr(sign_ins, "LIFETIME_SECONDS", 0)
    assert not opens(cookie_for(guarded, secret))


def test_every_route_needs_a_token(http, guarded, study):
    for method, path in ROUTES:
        response = send(http, guarded, method, path, study)
        assert "sign-in" in response.headers.get("location", ""), (method, path)


@pytest.mark.parametrize(
    ("role", "barred"), [(Role.VIEWER, FOR_WORKERS + FOR_ADMINS), (Role.WORKER, FOR_ADMINS)]
)
def test_every_route_respects_the_role(http, guarded, study, role, barred):
    secret = token(guarded, role)
    for method, path in ROUTES:
        assert method == "GET" or path.endswith(FOR_WORKERS + FOR_ADMINS), "give it a role here"
        status = send(http, guarded, method, path, study, secret).status_code
        assert status in ((403,) if path.endswith(barred) else (200, 303, 422)), (method, path)


def test_a_token_for_one_session_reaches_no_other(http, guarded, study):
    secret = token(guarded, Role.ADMIN, ["another"])
    for method, path in [*ROUTES, ("GET", "/compare?session={name}")]:
        response = send(http, guarded, method, path, study, secret)
        if "{name}" in path:
            assert response.status_code == 403, (method, path)
        else:
            assert study.name not in response.text, (method, path)
    form = {"name": fresh_name(), "budget": 5, "parameter.name": "x", "parameter.kind": "choice"}
    form |= {"parameter.choices": "a, b", "algorithm": "random"}
    headers = {"Cookie": cookie_for(guarded, secret), "Origin": guarded.url}
    assert http.post(f"{guarded.url}/new", data=form, headers=headers).status_code == 403


def test_a_new_session_learns_only_from_those_that_the_token_covers(http, guarded, study):
    name, new = fresh_name(), f"{guarded.url}/new"
    headers = {"Authorization": f"Bearer {token(guarded, Role.ADMIN, [name])}"}
    headers["Sec-Fetch-Site"] = "same-origin"
    row = {
        "parameter.name": "x",
        "parameter.kind": "float",
        "parameter.low": -1,
        "parameter.high": 1,
    }
    form = {"name": name, "budget": 9, **row}
    assert http.get(new, params={"like": study.name}, headers=headers).status_code == 403
    for field in ("like", "learn_from"):
        assert http.post(new, data=form | {field: study.name}, headers=headers).status_code == 403
    assert http.post(new, data=form, headers=headers).status_code == 303


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Accept": "text/html"},
    ],
)
def test_no_form_is_taken_from_another_site(http, guarded, study, server, studies, headers):
    writing = [path for method, path in ROUTES if method == "POST"] + ["/sign-in", "/sign-out"]
    secret = token(guarded, Role.ADMIN)
    for target, session in ((guarded, study), (server, studies.create())):
        for path in writing:
            response = send(http, target, "POST", path, session, secret, **headers)
            assert response.status_code == 403, path
            assert "not sent from the dashboard" in response.text


@pytest.mark.parametrize(
    "wanted", ["//elsewhere.invalid", "https://elsewhere.invalid", "/\\a", "sessions/../../a"]
)
def test_signing_in_leads_nowhere_else(http, guarded, wanted):
    response = http.post(
        f"{guarded.url}/sign-in",
        params={"next": wanted},
        data={"token": token(guarded, Role.VIEWER)},
        headers={"Origin": guarded.url},
    )
    assert response.headers["location"] == "./"
    assert "Secure" not in response.headers["set-cookie"]


def test_behind_a_proxy_the_cookie_is_secure_and_links_keep_the_public_address(
    http, guarded, study
):
    secret, public = token(guarded, Role.ADMIN), "https://lab.invalid/askwell/"
    headers = {"Origin": "https://lab.invalid", "Sec-Fetch-Site": "same-origin"}
    response = http.post(f"{guarded.url}/sign-in", data={"token": secret}, headers=headers)
    assert "Secure" in response.headers["set-cookie"]
    for path in (path for method, path in ROUTES if method == "GET" and "report" not in path):
        page = public + path[1:].format(name=study.name, number=1)
        text = send(http, guarded, "GET", path, study, secret).text
        for link in re.findall(r'(?:href|src|action)="([^"]*)"', text):
            assert urljoin(page, link).startswith(public), (path, link)
