"""Tells and heartbeats on a server that is busy fitting models, beside those on an idle one.

python -m benchmarks.service.load [--database postgres]
"""

import argparse
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median, quantiles

from benchmarks.service.calls import Caller
from tests.support.postgres import Postgres
from tests.support.server import Server

DIMENSION = 5
EARLIER_RESULTS = 20  # past the initial design, so that every ask fits a model
EVALUATION_SECONDS = 0.2


@dataclass
class Timings:
    tells: list[float] = field(default_factory=list)
    heartbeats: list[float] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)


def prepare(port: int, sessions: int) -> list[str]:
    names, rng = [f"load-{port}-{number}" for number in range(sessions)], random.Random(1)
    with closing(Caller(port)) as caller:
        for name in names:
            caller.create(name, DIMENSION, budget=100, lease_seconds=600)
            for _ in range(EARLIER_RESULTS):
                point = {f"x{i}": rng.uniform(-5, 5) for i in range(DIMENSION)}
                value = sum((x - 1) ** 2 + abs(x) for x in point.values())
                caller.post(f"/{name}/trials", {"parameters": point, "value": value})
    return names


def drive(port: int, names: list[str], clients: int, rounds: int) -> Timings:
    """Each client asks, heartbeats and tells, `rounds` times. Any error is raised."""
    timings = Timings()

    def client(number: int) -> None:
        rng = random.Random(number)
        for turn in range(rounds):
            name = names[(number + turn * clients) % len(names)]
            with closing(Caller(port)) as caller:
                trial = caller.ask(name)
                timings.origins.append(trial["origin"])
                time.sleep(rng.uniform(0, EVALUATION_SECONDS))
                start = time.perf_counter()
                caller.post(f"/{name}/trials/{trial['id']}/heartbeat")
                timings.heartbeats.append(time.perf_counter() - start)
                time.sleep(rng.uniform(0, EVALUATION_SECONDS))
                start = time.perf_counter()
                caller.tell(name, trial)
                timings.tells.append(time.perf_counter() - start)

    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(client, range(clients)))
    return timings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=("sqlite", "postgres"), default="sqlite")
    parser.add_argument("--sessions", type=int, default=200)
    parser.add_argument("--clients", type=int, default=64)
    parser.add_argument("--rounds", type=int, default=8)
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        on_postgres = options.database == "postgres"
        location = stack.enter_context(Postgres()).new_database() if on_postgres else None
        port = stack.enter_context(Server(folder, location)).port
        names = prepare(port, options.sessions)
        idle = drive(port, names, clients=1, rounds=40)
        busy = drive(port, names, options.clients, options.rounds)
    print(
        f"{len(busy.tells)} asks by {options.clients} clients in {len(names)} sessions, no errors"
    )
    for kind, calm, loaded in (
        ("tell", idle.tells, busy.tells),
        ("heartbeat", idle.heartbeats, busy.heartbeats),
    ):
        print(
            f"{kind}: median {1000 * median(calm):.1f} ms idle, "
            f"{1000 * median(loaded):.1f} ms busy: "
            f"{median(loaded) / median(calm):.1f} times (target 5); "
            f"95th percentile {1000 * quantiles(loaded, n=20)[-1]:.0f} ms"
        )


if __name__ == "__main__":
    main()
