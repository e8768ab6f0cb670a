"""Real servers and databases. The shared ones last for a test process, so use fresh names."""

import os
from pathlib import Path
from subprocess import CompletedProcess
from unittest import mock

import pytest

from tests.support.api import Api
from tests.support.server import Server, clean_environment

DATABASES = ["sqlite", "postgres"]
SLOWEST = ("test_installs.py", "test_restarts.py", "test_durability.py")
SLOW_FIXTURES = {"browser", "postgres", "uv"}
# Folders and files in which most tests run whole searches or start processes.
SLOW_PATHS = (
    *("benchmarks", "docs", "examples", "proofs", "released", "engine/test_restarts.py"),
    *("optimizers/bayesian", "optimizers/evolution/test_real_problems.py"),
    *("optimizers/evolution/test_variants.py", "optimizers/test_conformance.py"),
    *("client/cli/test_run.py", "client/running/test_optimize.py"),
)


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="no browser, Postgres, install or test marked slow"
    )


def pytest_collection_modifyitems(config, items):
    """Slow files first: one that starts last leaves the other test processes idle."""
    items.sort(key=lambda item: item.path.name not in SLOWEST)
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


def is_slow(item):
    if any(item.path.is_relative_to(Path(__file__).parent / path) for path in SLOW_PATHS):
        return True
    # A fixture that a parameter picks is not among the item's fixtures.
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    needs = {*item.fixturenames, *(value for value in parameters if isinstance(value, str))}
    return bool(needs & SLOW_FIXTURES or item.get_closest_marker("slow"))


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import Postgres

    with Postgres() as running:
        yield running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory, postgres):
    with Server(tmp_path_factory.mktemp("server"), postgres.new_database()) as running:
        yield running


@pytest.fixture(params=DATABASES)
def any_server(request):
    return request.getfixturevalue("server" if request.param == "sqlite" else "postgres_server")


@pytest.fixture
def api(any_server):
    """A shared server, once on each database."""
    api = Api(any_server.url)
    with api.http:
        yield api


@pytest.fixture
def sqlite_api(server):
    """For what is slow, and cannot depend on the database."""
    api = Api(server.url)
    with api.http:
        yield api


@pytest.fixture
def askwell_server(capsys):
    """The server's command within this process, which saves a second of imports each time."""
    from askwell.server import cli

    def askwell_server(*words, **environment):
        capsys.readouterr()
        with (
            mock.patch.dict(os.environ, clean_environment() | environment, clear=True),
            mock.patch.object(cli.process, "prepare"),
        ):
            code = cli.main([str(word) for word in words])
        return CompletedProcess(words, code, *capsys.readouterr())

    return askwell_server


@pytest.fixture(params=DATABASES)
def database(request, tmp_path):
    """Where an empty database of each kind is."""
    if request.param == "sqlite":
        return str(tmp_path / "askwell.db")
    return request.getfixturevalue("postgres").new_database()
