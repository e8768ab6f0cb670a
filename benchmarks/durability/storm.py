"""Run the workers through the kills."""

import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from askwell_client import Client, Float
from benchmarks.durability.audit import Audit, audit
from benchmarks.durability.proxy import LossyProxy
from tests.support.postgres import Postgres
from tests.support.server import Server, clean_environment

ALGORITHMS = ("jade-sigmoid", "auto", "multide", "lshade")
LOSS = 0.05


@dataclass(frozen=True)
class Size:
    workers: int = 16
    kills: int = 100
    sessions: int = 60
    budget: int = 40
    pace: float = 1.5
    """Mean seconds that an evaluation takes, and between two kills."""
    lease: float = 4.0


class Worker:
    def __init__(self, url: str, folder: Path, number: int, pace: float) -> None:
        files = [str(folder / "outbox"), str(folder / f"journal-{number}")]
        self._command = [
            sys.executable,
            "-m",
            "benchmarks.durability.worker",
            url,
            *files,
            str(pace),
        ]
        self._log = folder / f"worker-{number}.log"
        self._start()

    def _start(self) -> None:
        with self._log.open("a") as log:
            self._process = subprocess.Popen(
                self._command, stderr=log, cwd=Path(__file__).parents[2], env=clean_environment()
            )

    def kill(self) -> None:
        if self._process.poll() is not None:
            raise RuntimeError(f"a worker died by itself:\n{self._log.read_text()}")
        self._process.kill()
        self._process.wait()

    def restart(self) -> None:
        self.kill()
        self._start()


def weather(
    folder: Path, postgres: Postgres | None, size: Size, seed: int = 1
) -> tuple[Audit, Counter[str]]:
    """Two servers on Postgres, or one on SQLite. Returns the audit, and what was inflicted."""
    location = postgres.new_database() if postgres else None
    with ExitStack() as stack:
        servers = [
            stack.enter_context(Server(folder, location)) for _ in range(2 if postgres else 1)
        ]
        client = stack.enter_context(Client(servers[0].url, outbox=folder / "outbox"))
        for number in range(size.sessions):
            client.create_session(
                f"s{number}",
                [Float(name, -5, 5) for name in "xyz"],
                size.budget,
                algorithm=ALGORITHMS[number % len(ALGORITHMS)],
                lease_seconds=size.lease,
                max_failures=0,
            )
        proxy = stack.enter_context(LossyProxy([server.port for server in servers], LOSS, seed))
        stack.callback(proxy.shutdown)
        with ExitStack() as crew:
            workers = [Worker(proxy.url, folder, n, size.pace) for n in range(size.workers)]
            for worker in workers:
                crew.callback(worker.kill)
            inflicted = _inflict(size, workers, servers, postgres, folder, random.Random(seed))
        inflicted["dropped answers"] = proxy.dropped
        flushed = client.flush(moved_from=proxy.url)
        return audit(client, folder, flushed, [server.log for server in servers]), inflicted


def _inflict(
    size: Size,
    workers: list[Worker],
    servers: list[Server],
    postgres: Postgres | None,
    folder: Path,
    rng: random.Random,
) -> Counter[str]:
    kinds = ["worker kills", "server kills", "worker kills", "server kills", "worker kills"]
    inflicted: Counter[str] = Counter()
    for number in range(size.kills):
        _await_progress(folder)
        time.sleep(rng.uniform(0, 2 * size.pace))
        kind = kinds[number % len(kinds)]
        (rng.choice(workers) if kind == "worker kills" else rng.choice(servers)).restart()
        inflicted[kind] += 1
        if postgres and number % 10 == 2:
            postgres.crash()
            postgres.start()
            inflicted["Postgres crashes"] += 1
    _await_progress(folder)
    return inflicted


def _await_progress(folder: Path) -> None:
    """A kill proves something only while work is going on."""

    def written() -> int:
        return sum(path.stat().st_size for path in folder.glob("journal-*"))

    before, deadline = written(), time.monotonic() + 120
    while written() == before:
        if time.monotonic() > deadline:
            raise TimeoutError("the workers made no progress: are all sessions done?")
        time.sleep(0.05)
