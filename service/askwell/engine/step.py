"""One step of a session's optimiser. It touches no database, so it can run in another process."""

import json
from dataclasses import dataclass, field

import numpy as np

from askwell.engine.encoding import PackedCurves, encode_results, near_bounds, task_of
from askwell.optimizers import registry
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Adaptation, Optimizer
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.space import Space
from askwell.problem.stored import read_definition
from askwell.storage.records import Search, Trial


@dataclass(frozen=True)
class Step:
    definition: str
    epoch: int
    told_count: int
    search: Search | None
    """None to start afresh, from all the results."""
    results: list[Trial]
    """Those that the search has not seen, and in a calibration the others too."""
    curves: PackedCurves | None
    """Of the results, if the search models them."""
    pending: list[Values]
    unspent: int
    """Results that the budget still pays for, those of running trials included."""
    count: int


@dataclass
class Suggested:
    points: Floats
    """Rounded and valid, but perhaps tried before."""
    tickets: list[int | None] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)
    search: Search | None = None
    adaptation: list[Adaptation] = field(default_factory=list)


def take_step(step: Step) -> Suggested:
    """Raises `UnreadableStateError` if the saved search cannot be restored."""
    space, optimizer = Space.of(read_definition(step.definition)), caught_up(step)
    pending = space.encode(step.pending)
    pending = pending[near_bounds(pending)]
    made = Suggested(np.empty((0, space.dimension)))
    while (lacking := step.count - len(made.points)) > 0:
        batch = optimizer.ask(lacking, np.vstack([pending, made.points]))
        if not (len(batch.points) and np.isfinite(batch.points).all()):
            raise ArithmeticError(f"{optimizer.name} suggested no usable point")
        made.points = np.vstack([made.points, space.repair(batch.points, optimizer.rng)])
        made.tickets += batch.tickets.tolist()
        made.origins += batch.origins
    made.adaptation = optimizer.take_adaptation()
    state = json.dumps(registry.save(optimizer), allow_nan=False)
    made.search = Search(
        epoch=step.epoch, budget=optimizer.task.budget, told_count=step.told_count, state=state
    )
    return made


def caught_up(step: Step) -> Optimizer:
    """The session's optimiser, told the results that it had not seen."""
    definition, search = read_definition(step.definition), step.search
    everything = registry.ALGORITHMS[definition.algorithm].learns_from_all
    seen_count = search.told_count if search else 0
    seen, unseen = (
        encode_results(
            definition,
            [trial for trial in step.results if ((trial.told_order or 0) > seen_count) == is_new],
            step.curves,
            everything=everything,
            epoch=step.epoch if search else None,
        )[0]
        for is_new in (False, True)
    )
    if search is None:
        task = task_of(definition, len(unseen) + step.unspent)
        seed = [definition.seed or 0, step.epoch]
        optimizer = registry.create(definition.algorithm, task, definition.options, seed)
    else:
        optimizer = restored(definition, search)
        if seen.residuals is not None:
            optimizer.recall(seen.residuals)
    if len(unseen):
        optimizer.tell(unseen)
    return optimizer


def restored(definition: Definition, search: Search) -> Optimizer:
    try:
        state = json.loads(search.state)
    except ValueError as error:
        raise registry.UnreadableStateError(f"it is not JSON ({error})") from error
    task = task_of(definition, search.budget)
    return registry.restore(definition.algorithm, task, definition.options, state)
