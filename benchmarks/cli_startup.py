"""How long the `askwell` command takes from start to end, beside an empty Python and httpx.

    python -m benchmarks.cli_startup [--repeats 15]

It starts a server of its own, so `ask` and `tell` include their round trips.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import psutil

from askwell_client import Client, Float
from tests.support.server import Server

ASKWELL = [sys.executable, "-m", "askwell_client"]
TARGET_SECONDS = 0.5


def commands(trial: int) -> dict[str, list[str]]:
    return {
        "python -c pass": [sys.executable, "-c", "pass"],
        "python -c 'import httpx'": [sys.executable, "-c", "import httpx"],
        "askwell --help": [*ASKWELL, "--help"],
        "askwell ask": [*ASKWELL, "ask", "startup", "--shell"],
        "askwell tell": [*ASKWELL, "tell", "startup", str(trial), "1.5"],
        "askwell status": [*ASKWELL, "status", "startup"],
    }


def cpu_of_children() -> float:
    times = psutil.Process().cpu_times()
    return float(times.children_user + times.children_system)


def measure(command: list[str], environment: dict[str, str]) -> tuple[float, float]:
    """CPU and wall seconds."""
    cpu, wall = cpu_of_children(), time.perf_counter()
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return cpu_of_children() - cpu, time.perf_counter() - wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    repeats = parser.parse_args().repeats
    samples = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        with Client(server.url, outbox=folder) as client:
            client.create_session("startup", [Float("x", 0, 1)], repeats + 1, algorithm="random")
        # As after `pip install`, modules are compiled: the first round does that and is left out.
        environment = os.environ | {
            "ASKWELL_URL": server.url,
            "ASKWELL_OUTBOX": folder,
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(Path(folder, "compiled")),
        }
        for trial in range(1, repeats + 2):
            for name, command in commands(trial).items():
                samples[name].append(measure(command, environment))
    medians = {
        name: [statistics.median(column) for column in zip(*times[1:], strict=True)]
        for name, times in samples.items()
    }
    httpx_cpu = medians["python -c 'import httpx'"][0]
    print(f"Medians of {repeats}; the target is {TARGET_SECONDS} s.")
    print(f"{'':26}{'CPU s':>8}{'wall s':>8}{'CPU / httpx':>13}")
    for name, (cpu, wall) in medians.items():
        print(f"{name:26}{cpu:8.2f}{wall:8.2f}{cpu / httpx_cpu:13.2f}")


if __name__ == "__main__":
    main()
