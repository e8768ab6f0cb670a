"""One durable ask and tell over HTTP, beside Optuna's in process on SQLite. Needs optuna.

python -m benchmarks.service.overhead
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import optuna
import psutil

from benchmarks.service.calls import Caller
from tests.support.server import Server

DIMENSION = 10
REPEATS = 100


def askwell_at(caller: Caller, trial: int) -> Callable[[], None]:
    """One step of a session that is about at this trial."""
    name = f"at-{trial}"
    caller.create(name, DIMENSION, budget=2000, algorithm="jade-sigmoid")

    def step() -> None:
        caller.tell(name, caller.ask(name))

    for _ in range(trial - REPEATS // 2):
        step()
    return step


def optuna_at(folder: Path, trial: int) -> Callable[[], None]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        storage=f"sqlite:///{folder}/optuna.db", sampler=optuna.samplers.RandomSampler(1)
    )

    def step() -> None:
        asked = study.ask()
        study.tell(asked, sum(asked.suggest_float(f"x{i}", -5, 5) ** 2 for i in range(DIMENSION)))

    for _ in range(trial - REPEATS // 2):
        step()
    return step


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        idle = psutil.Process(server.process.pid).memory_info().rss
        peer, caller = optuna_at(Path(folder), 100), Caller(server.port)
        steps = [peer, askwell_at(caller, 100), askwell_at(caller, 1000)]
        seconds: list[list[float]] = [[] for _ in steps]
        for _ in range(REPEATS):  # in turns, so that all three meet the same load
            for step, times in zip(steps, seconds, strict=True):
                start = time.perf_counter()
                step()
                times.append(time.perf_counter() - start)
        used = psutil.Process(server.process.pid).memory_info().rss
    theirs, early, late = (1000 * median(times) for times in seconds)
    print(f"Optuna {theirs:.1f} ms, askwell {early:.1f} ms: {early / theirs:.2f} (target 0.33)")
    print(f"at trial 1,000 {late:.1f} ms: {late / early:.2f} of that at 100 (target 1.5)")
    print(f"idle server {idle / 1e6:.0f} MB, afterwards {used / 1e6:.0f} MB (target 200)")


if __name__ == "__main__":
    main()
