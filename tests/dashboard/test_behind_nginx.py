"""A real nginx, with TLS and a path prefix, beside another application on the same host."""

import re
import ssl
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from askwell_client import Client, Float
from tests.support.browser import Visitor
from tests.support.proxies import nginx
from tests.support.server import Server

pytestmark = pytest.mark.slow

TOKEN = "the-token-behind-the-proxy"
MANUAL = (Path(__file__).parents[2] / "docs/deploying.md").read_text()
DOCUMENTED = re.search(r"(?s)location /askwell/ \{.*?\}", MANUAL)[0]
BARE = "location /askwell/ { proxy_pass http://127.0.0.1:8000/; }"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("guarded"), ASKWELL_ADMIN_TOKEN=TOKEN) as server:
        yield server


@pytest.fixture(params=[DOCUMENTED, BARE], ids=["documented", "bare"])
def host(request, guarded, tmp_path):
    with nginx(tmp_path, request.param.replace("http://127.0.0.1:8000", guarded.url)) as address:
        yield address


def test_the_cookie_stays_under_the_prefix_and_is_not_the_token(browser, host):
    with browser.new_context(ignore_https_errors=True) as context:
        context.add_cookies([{"name": "askwell_token", "value": TOKEN, "url": host}])  # of 1.0
        visitor = Visitor(context.new_page(), f"{host}/askwell")
        page = visitor.go("/new")
        page.get_by_label("Token").fill(TOKEN)
        visitor.press("Sign in")

        assert (page.url, visitor.faults) == (f"{host}/askwell/new", [])
        (cookie,) = context.cookies()
        assert (cookie["path"], cookie["secure"]) == ("/askwell", True)
        assert TOKEN not in cookie["value"]
        assert page.goto(f"{host}/other/").text() == "cookies: "

        visitor.go("/")
        visitor.press("Sign out")
        assert context.cookies() == []


@pytest.mark.parametrize("host", [BARE], ids=["bare"], indirect=True)
def test_the_api_page_calls_the_server_under_the_prefix(browser, host):
    with browser.new_context(ignore_https_errors=True) as context:
        visitor = Visitor(context.new_page(), f"{host}/askwell")
        page = visitor.go("/docs")
        page.get_by_text("/healthz").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()

        expect(page.locator(".request-url")).to_contain_text(f"{host}/askwell/healthz")
        expect(page.locator(".live-responses-table")).to_contain_text('"ok"')
        assert visitor.faults == []


def test_the_sdk_and_redirects_keep_the_prefix(host, tmp_path):
    trusted = ssl.create_default_context(cafile=tmp_path / "certificate.pem")
    with (
        httpx.Client(verify=trusted, trust_env=False) as http,
        Client(f"{host}/askwell", token=TOKEN, http=http, outbox=tmp_path / "outbox") as client,
    ):
        session = client.create_session(tmp_path.name, [Float("x", 0, 1)], 2, algorithm="sobol")
        for trial in session:
            trial.tell(1)
        assert len(session.trials(state="completed")) == 2

        assert http.get(f"{host}/askwell/v1/sessions").status_code == 401
        http.headers["Authorization"] = f"Bearer {TOKEN}"
        for path in ("docs/", "v1/sessions/?a=1", f"sessions/{tmp_path.name}/"):
            answer = http.get(f"{host}/askwell/{path}", follow_redirects=True)
            wanted = re.sub(r"/($|\?)", r"\1", f"{host}/askwell/{path}")
            assert (answer.status_code, answer.url) == (200, wanted)
