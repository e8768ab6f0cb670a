"""What `askwell run` adds to a trial, and how it reads a large output.

    python -m benchmarks.driver [--trials 30] [--megabytes 1000]

Each is measured beside the least that the job could take: the same solver run bare, with the same
asks and tells; and one pass over the file's lines.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from askwell_client import Client
from tests.support.server import Server

ASKWELL = [sys.executable, "-m", "askwell_client"]
TARGET_SECONDS = 0.2
ROUNDS = 3
SESSION = """\
name = "{name}"
budget = {budget}
algorithm = "random"
parameters = [{{name = "x", low = 0, high = 1}}]

[solver]
templates = ["deck"]
steps = [{step}]
metrics.value = {{file = "out.dat", after = "displacements", column = 2, take = "max_abs"}}
"""
HEADING = "\n displacements (vx,vy,vz) for set ALL and time  0.1000000E+01\n\n"
ROW = "      1234  {}  2.000000E-01 -3.000000E+00\n"


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def askwell(*words: object) -> None:
    subprocess.run([*ASKWELL, *map(str, words)], check=True, capture_output=True)


def write_session(folder: Path, name: str, budget: int, step: list[str]) -> Path:
    (folder / "deck").write_text(HEADING + ROW.format("{{x}}"))
    path = folder / f"{name}.toml"
    path.write_text(SESSION.format(name=name, budget=budget, step=json.dumps(step)))
    return path


def seconds_per_trial(folder: Path, url: str, name: str, trials: int) -> tuple[float, float]:
    """Through the driver, less its start; and bare."""
    step = ["cp", "deck", "out.dat"]
    short, long = (write_session(folder, f"{name}-{n}", n, step) for n in (1, trials + 1))
    start = timed(lambda: askwell("run", short, "--url", url))
    driven = timed(lambda: askwell("run", long, "--url", url)) - start

    def run_bare() -> None:
        for trial in session:
            subprocess.run(step, cwd=folder, check=True)
            trial.tell(1)

    with Client(url, outbox=folder / "outbox") as client:
        parameters = [{"name": "x", "low": 0, "high": 1}]
        session = client.create_session(name, parameters, trials, algorithm="random")
        return driven / trials, timed(run_bare) / trials


def read_large_output(folder: Path, megabytes: int) -> None:
    """Before any other child process, so that the peak of memory is this one's."""
    increment = HEADING + ROW.format("1.000000E-01") * 20_000
    large = folder / "large.dat"
    with large.open("w") as file:
        for _ in range(megabytes * 10**6 // len(increment)):
            file.write(increment)
    session = write_session(folder, "large", 1, ["ln", str(large), "out.dat"])
    checking = timed(lambda: askwell("check", session))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    with large.open() as file:
        one_pass = timed(lambda: sum(1 for _ in file))
    print(
        f"askwell check on {megabytes} MB: {checking:.1f} s and {peak:.0f} MiB; "
        f"{checking / one_pass:.1f} times a bare pass over its lines ({one_pass:.1f} s)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=30)
    parser.add_argument("--megabytes", type=int, default=1000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        read_large_output(folder, arguments.megabytes)
        with Server(folder) as server:
            rounds = [
                seconds_per_trial(folder, server.url, f"round-{n}", arguments.trials)
                for n in range(ROUNDS + 1)
            ]
    # The first round warms the server up.
    driven, bare = (statistics.median(column) for column in zip(*rounds[1:], strict=True))
    print(
        f"A trial takes {driven:.3f} s through askwell run, and {bare:.3f} s in a bare SDK loop: "
        f"the driver adds {driven - bare:.3f} s (target: under {TARGET_SECONDS} s)"
    )


if __name__ == "__main__":
    main()
