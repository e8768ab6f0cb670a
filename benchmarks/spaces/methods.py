"""Ways to search a case. Each yields the value of one run after another."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from askwell.engine.encoding import task_of
from askwell.optimizers import registry
from askwell.optimizers.acquisition.order_moves import reordered
from askwell.optimizers.protocol import Results
from askwell.problem.definition import Definition
from askwell.problem.space import Space, point_key
from benchmarks.spaces.case import Case

Method = Callable[[Case, int, int], Iterator[float]]
"""Of a case, a budget and a seed."""


def askwell(algorithm: str, stated: str, case: Case, budget: int, seed: int) -> Iterator[float]:
    encoding = case.encodings[stated]
    definition = Definition(name="benchmark", budget=budget, **encoding.fields)
    space = Space.of(definition)
    optimizer = registry.create(algorithm, task_of(definition, budget), {}, seed)
    while True:
        asked = optimizer.ask(1, np.empty((0, space.dimension)))
        (values,) = space.decode(space.repair(asked.points, optimizer.rng))
        yield (value := encoding.function(values))
        told = np.array([[value]]), np.empty((1, 0))
        optimizer.tell(
            Results(asked.tickets, space.encode([values]), *told, allowed=np.array([True]))
        )


def hill_climbing(case: Case, budget: int, seed: int) -> Iterator[float]:
    """Move or turn a seam or two of the best sequence, never running one twice."""
    encoding, rng = case.encodings["native"], np.random.default_rng(seed)
    space = Space.of(Definition(name="benchmark", budget=budget, **encoding.fields))
    best, least, tried = space.sample(1, rng), np.inf, set()
    while True:
        point = best
        while (key := point_key(space.decode(point)[0])) in tried:
            origin = point if rng.random() < 0.1 else best
            point = space.snap(reordered(origin, space.orders, rng))
        tried.add(key)
        yield (value := encoding.function(space.decode(point)[0]))
        if value < least:
            best, least = point, value


def optuna_sampler(kind: str, case: Case, budget: int, seed: int) -> Iterator[float]:
    """On sorted keys, weights or plain ranges. TPE is asked only for the parameters that exist.

    The GP gets them all, since it draws at random any that some trial lacks.
    """
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    preferred = ["keys", "weights", *["flat"] * (kind == "gp"), "native"]
    stated = next(name for name in preferred if name in case.encodings)
    encoding = case.encodings[stated]
    sampler = (
        optuna.samplers.GPSampler(seed=seed, deterministic_objective=True)
        if kind == "gp"
        else optuna.samplers.TPESampler(seed=seed)
    )
    study = optuna.create_study(sampler=sampler)
    while True:
        trial, point = study.ask(), dict[str, Any]()
        for parameter in encoding.fields["parameters"]:
            name, (parent, _, choice) = (
                parameter["name"],
                (parameter.get("when") or "").partition(" == "),
            )
            if parent and repr(point.get(parent)) != choice:
                continue
            if "choices" in parameter:
                point[name] = trial.suggest_categorical(name, parameter["choices"])
            else:
                point[name] = trial.suggest_float(name, parameter["low"], parameter["high"])
        yield (value := encoding.function(point))
        study.tell(trial, value)


METHODS: dict[str, Method] = {
    "auto": partial(askwell, "auto", "native"),
    **{
        f"auto-{stated}": partial(askwell, "auto", stated)
        for stated in ("keys", "rest", "weights", "range", "flat")
    },
    "random": partial(askwell, "random", "native"),
    "hill-climbing": hill_climbing,
    "optuna-tpe": partial(optuna_sampler, "tpe"),
    "optuna-gp": partial(optuna_sampler, "gp"),
}
