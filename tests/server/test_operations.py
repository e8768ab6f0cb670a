import re
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from askwell.server.startup import network_file_system
from askwell.storage.database import open_database
from tests.support.api import Api
from tests.support.server import Server


def test_migrate_names_the_database_and_its_schema(tmp_path, askwell_server):
    result = askwell_server("migrate", "--database", tmp_path / "new.db")
    assert re.fullmatch(rf"{tmp_path}/new.db has schema \d+\n", result.stdout)


@pytest.mark.slow
def test_a_full_disk_is_a_503_and_heals_by_itself(tmp_path):
    with Server(tmp_path) as server:
        session = Api(server.url).create()
        trial = session.next()
        process = psutil.Process(server.process.pid)
        unlimited = process.rlimit(psutil.RLIMIT_FSIZE)

        process.rlimit(psutil.RLIMIT_FSIZE, (4096, unlimited[1]))  # no file can grow any more
        session.tell(trial, value=1, expect=503)
        session.call("POST", "/ask", expect=503)
        assert session.trials() == [trial]

        process.rlimit(psutil.RLIMIT_FSIZE, unlimited)
        assert session.tell(trial, value=1)["state"] == "completed"


@pytest.mark.slow
@pytest.mark.parametrize("workers", ["1", "2"])
def test_shutdown_finishes_the_ask_in_hand_and_leaves_no_process(tmp_path, workers):
    server = Server(tmp_path, ASKWELL_WORKERS=workers).start()
    session = Api(server.url).create(algorithm="auto")
    family = psutil.Process(server.process.pid)
    idle = len(family.children(recursive=True))

    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(session.ask)
        while len(children := family.children(recursive=True)) == idle and not answer.done():
            psutil.wait_procs([family], 0.02)
        server.process.send_signal(signal.SIGINT)
        assert answer.result()["status"] == "ok"

    assert server.process.wait(60) == 0
    assert not living(children)
    assert str(tmp_path / "askwell.db") in server.log
    assert "Traceback" not in server.log


@pytest.mark.slow
def test_model_processes_are_replaced_when_killed_and_die_with_the_server(tmp_path):
    server = Server(tmp_path).start()
    session = Api(server.url).create(algorithm="auto")
    session.next()
    family = psutil.Process(server.process.pid)
    (fitter,) = [child for child in family.children() if "spawn_main" in " ".join(child.cmdline())]

    fitter.kill()
    assert session.next()["origin"] != "fallback"

    children = family.children()
    server.kill()
    assert not living(children)


def living(processes):
    for _ in range(300):
        _, processes = psutil.wait_procs(processes, 0.1)
        processes = [p for p in processes if p.status() != psutil.STATUS_ZOMBIE]
        if not processes:
            break
    return processes


def test_a_port_in_use_is_named(server, tmp_path, askwell_server):
    result = askwell_server("serve", "--port", server.port, "--database", tmp_path / "other.db")
    assert (result.returncode, f"port {server.port}" in result.stderr) == (1, True)


def test_the_health_check_answers_head(sqlite_api):
    assert sqlite_api.http.head("/healthz").status_code == 200


def test_without_a_token_the_start_warns_of_proxies(server):
    assert re.search(r"(?s)through a proxy.*is an admin.*token create", server.log)


def test_metrics_count_trials_and_requests(api):
    session = api.create()
    session.run(3)

    families = text_string_to_metric_families(api.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]

    labels = {"session": session.name, "state": "completed"}
    assert [s.value for s in samples if s.labels == labels] == [3]
    tells = [s for s in samples if s.name.endswith("_count") and s.labels["route"] == "tell"]
    assert sum(sample.value for sample in tells) >= 3


def test_the_docs_page_needs_no_internet(sqlite_api):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', sqlite_api.http.get("/docs").text)
    assert len(addresses) >= 2
    for address in addresses:
        assert not re.match(r"/|\w+:", address)
        assert sqlite_api.http.get(address).status_code == 200


def test_a_network_file_system_is_recognised(monkeypatch):
    mounts = [("/", "ext4"), ("/home", "nfs4"), ("/home/scratch", "xfs")]
    table = [SimpleNamespace(mountpoint=at, fstype=kind, opts="rw") for at, kind in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: table)

    assert network_file_system(Path("/home/lab/askwell.db")) == "nfs4"
    assert network_file_system(Path("/home/scratch/askwell.db")) is None
    assert network_file_system(Path("/homework/askwell.db")) is None


def test_a_database_password_is_never_shown():
    for url in (
        "postgres://lab:secret@localhost/lab",
        "postgresql://localhost/lab?password=secret",
    ):
        assert "secret" not in str(open_database(url))
