"""Algorithms by name, and the versioned envelope in which their state is stored."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from askwell.optimizers import bayesian, evolution
from askwell.optimizers.bayesian.calibration.search import Calibration
from askwell.optimizers.bayesian.sources.search import Learning
from askwell.optimizers.protocol import Optimizer, State, Task
from askwell.optimizers.sampling import RandomSearch, Sobol

_ALL: list[type[Optimizer]] = [*bayesian.ALGORITHMS, *evolution.ALGORITHMS, Sobol, RandomSearch]
ALGORITHMS: Mapping[str, type[Optimizer]] = {algorithm.name: algorithm for algorithm in _ALL}


class UnreadableStateError(ValueError):
    """Stored state is damaged, or comes from a later release."""


def create(
    name: str, task: Task, options: Mapping[str, Any], seed: int | Sequence[int]
) -> Optimizer:
    algorithm = Calibration if name == Calibration.name and task.outputs else ALGORITHMS[name]
    if name == Learning.name and (task.sources or task.costs):
        algorithm = Learning
    settings = algorithm.options_type.model_validate(dict(options))
    return algorithm(task, settings, np.random.default_rng(seed))


def save(optimizer: Optimizer) -> State:
    generator = optimizer.rng.bit_generator.state
    return {
        "version": optimizer.state_version,
        # As text, because tools that pass an export along would round 128-bit integers.
        "random": {**generator, "state": {k: str(v) for k, v in generator["state"].items()}},
        "search": optimizer.dump(),
    }


def restore(name: str, task: Task, options: Mapping[str, Any], state: State) -> Optimizer:
    optimizer = create(name, task, options, seed=0)
    version, newest = state.get("version", 0), optimizer.state_version
    if version not in range(1, newest + 1):
        raise UnreadableStateError(f"it has version {version}, not {newest}")
    try:
        search = state["search"]
        optimizer.load(search if version == newest else optimizer.upgrade(search, version))
        counters = {key: int(value) for key, value in state["random"]["state"].items()}
        optimizer.rng.bit_generator.state = {**state["random"], "state": counters}
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise UnreadableStateError(f"it is damaged ({error!r})") from error
    return optimizer
