import uuid

import httpx
import pytest

from askwell_client import Client, Float
from askwell_client.cli import main
from tests.support.clients import Network, Outcome


@pytest.fixture(autouse=True)
def outbox(tmp_path, monkeypatch):
    folder = tmp_path / "outbox"
    monkeypatch.setenv("ASKWELL_OUTBOX", str(folder))
    monkeypatch.delenv("ASKWELL_TOKEN", raising=False)
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def network():
    return Network()


@pytest.fixture
def client(server, network, monkeypatch):
    monkeypatch.setenv("ASKWELL_URL", server.url)
    with httpx.Client(transport=network) as http, Client(http=http, retry_seconds=0.3) as client:
        yield client


@pytest.fixture
def name():
    return f"client-{uuid.uuid4().hex[:8]}"


@pytest.fixture
def create(client, name):
    def create(parameters=None, budget=3, **fields):
        fields = {"name": name, "algorithm": "random", "seed": 1} | fields
        return client.create_session(
            parameters=parameters or [Float("x", -5, 5)], budget=budget, **fields
        )

    return create


@pytest.fixture
def askwell(client, capfd):
    """The command, run within this process, which is far quicker than starting another."""

    def askwell(*words):
        capfd.readouterr()
        try:
            code = main([str(word) for word in words])
        except SystemExit as exit:
            code = exit.code
        return Outcome(code, *capfd.readouterr())

    return askwell
