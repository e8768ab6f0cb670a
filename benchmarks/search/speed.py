"""The CPU time of an ask, beside Optuna's GPSampler on the same results. Needs the peers.

    python -m benchmarks.search.speed

Each side is given the same earlier results, warms up, and is then timed over rounds of ask and
tell. askwell's time includes restoring its state from JSON and saving it, as a request does.
"""

import json
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import optuna
import torch
from threadpoolctl import threadpool_limits

from askwell.optimizers import registry
from benchmarks.recording import Recording
from benchmarks.search.askwell_solver import Solver
from benchmarks.search.problem import Point, Problem
from benchmarks.search.results import RESULTS
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case

ROUNDS = 48
"""Enough to take in one of auto's occasional fits from scratch."""


class Setting(NamedTuple):
    suite: str
    case: Case
    results: int
    beside_optuna: bool = True


SETTINGS = [
    *(Setting("bbob", Case(function, 10, 1), 100) for function in ("8", "15")),
    *(Setting("bbob", Case(function, 10, 1), 1000, False) for function in ("8", "15")),
    Setting("welded-beam", Case("welded-beam", 4, 1), 50),
]


def seconds_per_round(one_round: Callable[[], None]) -> float:
    one_round()
    start = time.process_time()
    for _ in range(ROUNDS):
        one_round()
    return (time.process_time() - start) / ROUNDS


def time_auto(problem: Problem, earlier: Sequence[Point]) -> float:
    # Half as many again are to come: too few for the hand-over to evolution, which costs far less.
    solver = Solver(Run(problem, budget=(len(earlier) + ROUNDS) * 3 // 2, seed=0), "auto")
    for ticket, point in enumerate(earlier):
        solver.pending[ticket] = point
        solver.tell(ticket, problem.simulate(point))

    def one_round() -> None:
        state = json.loads(json.dumps(registry.save(solver.optimizer)))
        solver.optimizer = registry.restore("auto", solver.optimizer.task, {}, state)
        ticket, point = solver.ask()
        solver.tell(ticket, problem.simulate(point))

    return seconds_per_round(one_round)


def time_optuna(problem: Problem, earlier: Sequence[Point]) -> float:
    study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=0))

    def one_round() -> None:
        trial = study.ask()
        ranges = [parameter.definition() for parameter in problem.parameters]
        point = {r["name"]: trial.suggest_float(r["name"], r["low"], r["high"]) for r in ranges}
        metrics = problem.simulate(point)
        for limit in problem.limits:
            trial.set_constraint(str(limit), limit.excess(metrics))
        study.tell(trial, metrics[problem.objectives[0]])

    for point in earlier:
        study.enqueue_trial(dict(point))
        one_round()
    return seconds_per_round(one_round)


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    path = RESULTS / "speed.csv"
    path.unlink(missing_ok=True)
    recording = Recording(path, ["function", "dim", "results"], ["auto_s", "optuna_gp_s"])
    torch.set_num_threads(1)
    with threadpool_limits(1):
        for suite, case, results, beside_optuna in SETTINGS:
            problem = SUITES[suite].build(case)
            shares = np.random.default_rng(0).random((results, problem.dim))
            earlier = [problem.from_unit(row) for row in shares]
            row = {"function": case.function, "dim": case.dim, "results": results}
            row["auto_s"] = time_auto(problem, earlier)
            if beside_optuna:
                row["optuna_gp_s"] = time_optuna(problem, earlier)
            recording.add(row)
    print(path.read_text())


if __name__ == "__main__":
    main()
