"""Proxies, certificates and busy servers. Every address here is this machine's."""

import json
import ssl
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from askwell_client import Client, ServerError, Unavailable, __version__
from tests.support.server import free_port


class _NoSessions(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"sessions": []}')

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in (
        "http_proxy",
        "https_proxy",
        "all_proxy",
        "no_proxy",
        "ssl_cert_file",
        "ssl_cert_dir",
    ):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)


@pytest.fixture
def stand_in():
    with HTTPServer(("127.0.0.1", 0), _NoSessions) as server:
        server.paths = []
        yield server
        server.shutdown()


def serving(server):
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    return server.server_port


@pytest.fixture
def lab(stand_in, tmp_path):
    """A server under an authority of its own: its address, and that authority's file."""
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=lab"
    files = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out lab.pem"
    subprocess.run(["openssl", *request.split(), *files.split()], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("lab.pem", "key.pem")
    stand_in.socket = context.wrap_socket(stand_in.socket, server_side=True)
    return f"https://127.0.0.1:{serving(stand_in)}", str(tmp_path / "lab.pem")


@pytest.mark.parametrize(
    ("variable", "value", "url"),
    [
        ("ALL_PROXY", "socks4://127.0.0.1:{port}", "http://127.0.0.2:{port}"),
        ("http_proxy", "http://[broken", "http://127.0.0.2:{port}"),
        ("no_proxy", "[::1]", "http://127.0.0.2:{port}"),
        ("SSL_CERT_FILE", "/absent.pem", "https://127.0.0.1:{port}"),
    ],
)
def test_a_broken_setting_is_named_and_the_result_is_on_disk(
    askwell, outbox, monkeypatch, variable, value, url
):
    port = free_port()
    monkeypatch.setenv(variable, value.format(port=port))
    told = askwell("tell", "weld", 3, 0.5, "--url", url.format(port=port), "--retry-seconds", 0)
    [line] = told.err.splitlines()
    assert variable in line
    assert [json.loads(path.read_text())["result"] for path in outbox.iterdir()] == [{"value": 0.5}]


@pytest.mark.parametrize("mangled", [["--url", "http://127.0.0.1:port"], ["--token", "a\u200bb"]])
def test_a_mangled_address_or_token_costs_no_result(askwell, create, name, server, mangled):
    session = create()
    session.ask()
    told = askwell("tell", name, 1, 0.5, *mangled)
    assert (told.code, "waits in" in told.err) == (1, True)
    askwell("flush", "--moved-from", "http://127.0.0.1:port")
    assert session.best().value == 0.5


def test_the_command_saves_a_result_before_its_first_request(
    askwell, create, name, outbox, monkeypatch
):
    create().ask()
    saved_before, send = [], httpx.Client.send

    def spy(*arguments):
        saved_before.append(len(list(outbox.glob("*.json"))))
        return send(*arguments)

    monkeypatch.setattr(httpx.Client, "send", spy)
    assert askwell("tell", name, 1, 0.5).code == 0
    assert (saved_before, list(outbox.iterdir())) == ([1, 1], [])


def test_a_proxy_is_used_but_for_loopback_and_its_exceptions(stand_in, server, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"127.0.0.1:{serving(stand_in)}")
    monkeypatch.setenv("ALL_PROXY", "socks4://127.0.0.1:1")
    monkeypatch.setenv("NO_PROXY", "[::1],127.0.0.3")
    port = free_port()
    assert Client(f"127.0.0.2:{port}").sessions() == []
    Client(server.url).algorithms()
    with pytest.raises(Unavailable):
        Client(f"127.0.0.3:{port}", retry_seconds=0).sessions()
    assert stand_in.paths == [f"http://127.0.0.2:{port}/v1/sessions"]


def test_an_unknown_authority_is_no_outage_and_the_remedy_works(lab, monkeypatch):
    url, authority = lab
    with pytest.raises(ServerError, match=r"not trusted.*SSL_CERT_FILE") as error:
        Client(url).sessions()
    assert not isinstance(error.value, Unavailable)
    monkeypatch.setenv("SSL_CERT_FILE", authority)
    assert Client(url).sessions() == []


def test_the_systems_store_is_trusted(lab, monkeypatch):
    url, authority = lab
    monkeypatch.setattr(
        ssl.SSLContext,
        "set_default_verify_paths",
        lambda self: self.load_verify_locations(authority),
    )
    assert Client(url).sessions() == []


def test_retry_after_is_obeyed(server, network):
    network.answers = [httpx.Response(429, headers={"Retry-After": "1"})]
    started = time.monotonic()
    Client(server.url, http=httpx.Client(transport=network)).algorithms()
    assert time.monotonic() - started >= 1
    assert len(network.requests) == 2


@pytest.mark.parametrize("header", ["120", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_wait_beyond_the_clients_patience_is_not_cut_short(client, network, header):
    network.answers = [httpx.Response(503, headers={"Retry-After": header})]
    with pytest.raises(Unavailable) as error:
        client.algorithms()
    assert (len(network.requests), error.value.retry_after >= 120) == (1, True)


def test_every_request_names_the_clients_version(create, network):
    create().ask().tell(1)
    assert {one.headers["User-Agent"] for one in network.requests} == {
        f"askwell-client/{__version__}"
    }
