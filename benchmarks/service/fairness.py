"""What one session's heavy work costs the others, beside what they cost on an idle server.

python -m benchmarks.service.fairness [--database postgres] [--rows 100000]
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median, quantiles

from benchmarks.service.calls import Caller
from tests.support.postgres import Postgres
from tests.support.server import Server

DIMENSION, LIMITS, BATCH, EARLIER_RESULTS = 5, 20, 32, 25
IDLE_ROUNDS = 15

Timings = dict[str, list[float]]


def prepare(caller: Caller) -> None:
    rng = random.Random(1)
    limits = [f"g{j} <= 20" for j in range(LIMITS)]
    caller.create("heavy", DIMENSION, budget=100, outcome_constraints=limits)
    caller.create("other", DIMENSION, budget=10_000)
    caller.create("quick", DIMENSION, budget=100_000, algorithm="random")
    caller.create("filled", DIMENSION, budget=100, algorithm="random")
    for _ in range(EARLIER_RESULTS):
        x = [rng.uniform(-5, 5) for _ in range(DIMENSION)]
        result = {
            "parameters": {f"x{i}": v for i, v in enumerate(x)},
            "value": sum(v * v for v in x),
        }
        metrics = {f"g{j}": (x[j % DIMENSION] - j / 10) ** 2 + x[0] for j in range(LIMITS)}
        caller.post("/heavy/trials", {**result, "metrics": metrics})
        caller.post("/other/trials", result)
    caller.ask("other")  # starts the worker process


def timed(timings: Timings, kind: str, call: Callable[[], object]) -> None:
    start = time.perf_counter()
    call()
    timings.setdefault(kind, []).append(time.perf_counter() - start)


def one_of_each(caller: Caller, timings: Timings) -> None:
    trial = caller.ask("quick")
    timed(timings, "tell", lambda: caller.tell("quick", trial))
    timed(timings, "best", lambda: caller.send("GET", "/v1/sessions/other/best"))
    timed(timings, "home page", lambda: caller.send("GET", "/"))
    timed(timings, "edit", lambda: caller.send("PATCH", "/v1/sessions/other", b'{"paused": false}'))
    timed(timings, "ask", lambda: caller.ask("other"))


def one_tell(caller: Caller, timings: Timings) -> None:
    trial = caller.ask("quick")
    time.sleep(0.05)
    timed(timings, "tell", lambda: caller.tell("quick", trial))


def beside_idle(
    port: int, work: Callable[[Caller], object], others: Callable[[Caller, Timings], None]
) -> float:
    """Prints how the others fare during the work, and returns how long that took."""
    idle: Timings = {}
    busy: Timings = {}
    with closing(Caller(port)) as caller, closing(Caller(port)) as worker:
        for _ in range(IDLE_ROUNDS):
            others(caller, idle)
        start = time.perf_counter()
        with ThreadPoolExecutor(1) as pool:
            running: Future[object] = pool.submit(work, worker)
            while not running.done():
                others(caller, busy)
            running.result()
        seconds = time.perf_counter() - start
    for kind, times in busy.items():
        calm, high = median(idle[kind]), quantiles(times, n=100, method="inclusive")[-1]
        print(
            f"  {kind}: {1000 * calm:.1f} ms idle; busy, the median of {len(times)} is "
            f"{median(times) / calm:.1f} times that, the 99th percentile {high / calm:.1f}, "
            f"and the longest {1000 * max(times):.0f} ms"
        )
    return seconds


def table(rows: int) -> bytes:
    rng = random.Random(2)
    heading = ",".join([*(f"x{i}" for i in range(DIMENSION)), "value"])
    lines = (
        ",".join(f"{rng.uniform(-5, 5):.6f}" for _ in range(DIMENSION + 1)) for _ in range(rows)
    )
    return "\n".join([heading, *lines]).encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=("sqlite", "postgres"), default="sqlite")
    parser.add_argument("--rows", type=int, default=100_000)
    options = parser.parse_args()
    file = table(options.rows)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        on_postgres = options.database == "postgres"
        location = stack.enter_context(Postgres()).new_database() if on_postgres else None
        port = stack.enter_context(Server(folder, location)).port
        with closing(Caller(port)) as caller:
            prepare(caller)
        print(f"During an ask of {BATCH} with {LIMITS} constraints:")
        seconds = beside_idle(port, lambda c: c.post("/heavy/ask", {"count": BATCH}), one_of_each)
        print(f"  It took {1000 * seconds / BATCH:.0f} ms a point, the others' turns included.")
        print(f"During an import of {options.rows} rows:")
        path = "/v1/sessions/filled/import"
        seconds = beside_idle(port, lambda c: c.send("POST", path, file), one_tell)
        print(f"  It took {seconds:.0f} s.")


if __name__ == "__main__":
    main()
