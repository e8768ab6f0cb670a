"""Run the workers through the kills."""

import random
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from askwell_client import Client
from benchmarks.durability.audit import Audit, audit
from benchmarks.durability.proxy import LossyProxy
from benchmarks.durability.victims import ServerVictim, Victim
from benchmarks.durability.worker import work
from tests.support.postgres import Postgres

KINDS = "worker kills", "server kills", "Postgres crashes", "dropped answers"
LOSS = 0.05


@dataclass(frozen=True)
class Size:
    workers: int = 16
    kills: int = 100
    budget: int = 40
    pace: float = 0.5
    """Mean seconds that an evaluation takes."""
    gap: float = 0.15
    """Mean seconds from a sign of progress to the next kill."""
    lease: float = 4.0


def run_storm(
    folder: Path, postgres: Postgres | None, size: Size, seed: int = 1
) -> tuple[Audit, Counter[str]]:
    """Two servers on Postgres, or one on SQLite. Returns the audit, and what was inflicted."""
    database = postgres.new_database() if postgres else str(folder / "askwell.db")
    with ExitStack() as stack:
        servers = []
        for _ in range(2 if postgres else 1):
            servers.append(ServerVictim(folder, database))
            stack.callback(servers[-1].kill)
        proxy = stack.enter_context(LossyProxy([server.port for server in servers], LOSS, seed))
        stack.callback(proxy.shutdown)
        with ExitStack() as working:
            workers = []
            for number in range(size.workers):
                job = proxy.url, folder, number, size.budget, size.pace, size.lease
                workers.append(Victim(folder / f"worker-{number}.log", work, *job))
                working.callback(workers[-1].kill)
            inflicted = _inflict(size, workers, servers, postgres, folder, random.Random(seed))
        inflicted["dropped answers"] = proxy.dropped
        client = stack.enter_context(Client(servers[0].url, outbox=folder / "outbox"))
        flushed = client.flush(moved_from=proxy.url)
        logs = [server.log_path.read_text() for server in servers]
        return audit(client, folder, flushed, logs), inflicted


def _inflict(
    size: Size,
    workers: Sequence[Victim],
    servers: Sequence[Victim],
    postgres: Postgres | None,
    folder: Path,
    rng: random.Random,
) -> Counter[str]:
    kinds = ["worker kills", "server kills", "worker kills", "server kills", "worker kills"]
    inflicted: Counter[str] = Counter()
    for number in range(size.kills):
        _await_progress(folder, size.workers // 2 + 1)
        time.sleep(rng.uniform(0, 2 * size.gap))
        kind = kinds[number % len(kinds)]
        (rng.choice(workers) if kind == "worker kills" else rng.choice(servers)).restart()
        inflicted[kind] += 1
        if postgres and number % 10 == 2:
            postgres.crash()
            postgres.start()
            inflicted["Postgres crashes"] += 1
    _await_progress(folder, size.workers // 2 + 1)
    return inflicted


def _await_progress(folder: Path, lines: int) -> None:
    """A kill proves something only while work is going on."""

    def written() -> int:
        return sum(path.read_bytes().count(b"\n") for path in folder.glob("journal-*"))

    before, deadline = written(), time.monotonic() + 120
    while written() < before + lines:
        if time.monotonic() > deadline:
            raise TimeoutError("the workers made no progress")
        time.sleep(0.05)
