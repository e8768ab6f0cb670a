"""The methods compared. Each starts at the centre of the box, and runs until it is stopped."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from askwell.optimizers import registry
from askwell.optimizers.domain import Box, Floats, Ints
from askwell.optimizers.protocol import Results, Task
from benchmarks.calibration.case import Runs, StopRuns


def auto(runs: Runs, seed: int, curves: bool = True) -> None:
    dimension, outputs = runs.case.dimension, len(runs.case.measured)
    task = Task(Box.unit(dimension), runs.budget)
    if curves:
        task = replace(task, outputs=outputs, measured=runs.case.measured)
    search = registry.create("auto", task, {}, seed)
    while True:
        asked = search.ask(1, np.empty((0, dimension)))
        residuals = runs(asked.points[0])[None]
        search.tell(results_of(asked.tickets, asked.points, residuals))


def results_of(tickets: Ints, points: Floats, residuals: Floats) -> Results:
    with np.errstate(all="ignore"):
        misfits = np.sqrt((residuals**2).mean(1, keepdims=True))
    worked = np.isfinite(misfits)
    return Results(
        tickets,
        points,
        np.where(worked, misfits, np.nan),
        np.empty((len(points), 0)),
        residuals=np.where(worked, residuals, np.nan),
    )


def auto_on_the_sum(runs: Runs, seed: int) -> None:
    auto(runs, seed, curves=False)


def dfols(runs: Runs, seed: int) -> None:
    from dfols import solve

    np.random.seed(seed)  # noqa: NPY002 (it draws from the global generator)
    box = np.zeros(runs.case.dimension), np.ones(runs.case.dimension)
    options = {"restarts.use_restarts": True}
    _restarted(
        lambda start: solve(
            runs, start, bounds=box, rhobeg=0.2, maxfun=10 * runs.budget, user_params=options
        ),
        runs,
        seed,
    )


def scipy(runs: Runs, seed: int) -> None:
    _restarted(lambda start: least_squares(runs, start, bounds=(0, 1)), runs, seed)


def _restarted(descend: Callable[[Floats], object], runs: Runs, seed: int) -> None:
    """A method that gives up starts again from a random point."""
    rng, start = np.random.default_rng(seed), np.full(runs.case.dimension, 0.5)
    while True:
        with suppress(ValueError, np.linalg.LinAlgError):  # residuals that are not finite
            descend(start)
        start = rng.random(len(start))


METHODS: dict[str, Callable[[Runs, int], None]] = {
    "auto": auto,
    "auto-on-sum": auto_on_the_sum,
    "dfo-ls": dfols,
    "least_squares": scipy,
}


def run(method: str, runs: Runs, seed: int) -> Runs:
    with suppress(StopRuns), np.errstate(all="ignore"):
        METHODS[method](runs, seed)
    return runs
