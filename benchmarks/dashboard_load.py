"""How much longer a page takes to become usable with 1,000 trials than with 100.

    python -m benchmarks.dashboard_load [--repeats 5]

A page is usable when every plot in it is drawn. The browser has Plotly's script already, since
loading that would flatter the ratio. A result is told before each load, so the model is refitted.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import closing, suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser

from askwell.sessions.service import Service
from tests.support.browser import Visitor, chromium
from tests.support.server import Server
from tests.support.studies import Studies, Study

SIZES = 100, 1000
TABS = {
    "Overview": "",
    "Trials": "/trials",
    "Model": "/model",
    "What if": "/what-if",
    "Activity": "/activity",
}
PARAMETERS = [{"name": f"x{index}", "low": -5, "high": 5} for index in range(6)]
TARGET_RATIO = 3

Timings = dict[tuple[str, int], list[tuple[float, float]]]


def cpu_seconds() -> dict[int, float]:
    """By process, for the server and the browser."""
    spent = {}
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            spent[child.pid] = sum(child.cpu_times()[:2])
    return spent


def time_load(visitor: Visitor, study: Study, tab: str) -> tuple[float, float]:
    """Wall and CPU seconds."""
    study.run_bowl(1, batch=1, worker="node")
    visitor.page.goto("about:blank")
    before, start = cpu_seconds(), time.perf_counter()
    visitor.open(study.name, tab)
    wall = time.perf_counter() - start
    return wall, sum(spent - before.get(pid, 0) for pid, spent in cpu_seconds().items())


def measure(browser: Browser, url: str, studies: dict[int, Study], repeats: int) -> Timings:
    visitor = Visitor(browser.new_page(), url)
    time_load(visitor, studies[SIZES[0]], TABS["Model"])  # starts the worker, and fills the cache
    timings: Timings = defaultdict(list)
    for _ in range(repeats):
        for title, tab in TABS.items():
            for size, study in studies.items():
                timings[title, size].append(time_load(visitor, study, tab))
    if visitor.faults:
        raise RuntimeError(f"the pages had faults: {visitor.faults}")
    return timings


def report(timings: Timings) -> bool:
    """Prints medians, and says whether every page meets the target."""
    print("| Page | 100 trials | 1,000 trials | Ratio | Ratio of CPU time |\n|---|---|---|---|---|")
    ratios: list[float] = []
    for title in TABS:
        (small, small_cpu), (large, large_cpu) = (
            map(statistics.median, zip(*timings[title, size], strict=True)) for size in SIZES
        )
        ratios.append(large / small)
        cells = f"{small:.2f} s | {large:.2f} s | {ratios[-1]:.1f} | {large_cpu / small_cpu:.1f}"
        print(f"| {title} | {cells} |")
    return max(ratios) <= TARGET_RATIO


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        closing(Service.open(server.database)) as service,
        chromium() as browser,
    ):
        fields = {"algorithm": "jade", "parameters": PARAMETERS}
        studies = {
            size: Studies(service).create(budget=size + 500, **fields).run_bowl(size, worker="node")
            for size in SIZES
        }
        if not report(measure(browser, server.url, studies, repeats)):
            raise SystemExit(f"a page takes more than {TARGET_RATIO} times as long")


if __name__ == "__main__":
    main()
