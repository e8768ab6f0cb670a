"""One step of a session's optimiser. It touches no database, so it can run in another process."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil

import numpy as np

from askwell.engine.encoding import PackedCurves, encode_results, near_bounds, task_of
from askwell.engine.sources import encode_sources
from askwell.optimizers import protocol, registry
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Adaptation, Optimizer
from askwell.problem.definition import Definition
from askwell.problem.fidelity import UNKNOWN, at_level, level_of
from askwell.problem.fields import Values
from askwell.problem.space import Space
from askwell.problem.stored import read_definition
from askwell.storage.records import Search, Source, Trial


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
    room: float
    """The cost that is left for new runs."""
    sources: tuple[Source, ...]


@dataclass
class Suggested:
    points: Floats
    """Rounded and valid, but perhaps tried before."""
    tickets: list[int | None] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)
    """Empty without a fidelity."""
    search: Search | None = None
    adaptation: list[Adaptation] = field(default_factory=list)


def decode(definition: Definition, made: Suggested) -> list[Values]:
    settings = Space.of(definition).decode(made.points)
    return [
        at_level(definition, *run) for run in zip(settings, made.levels, strict=False)
    ] or settings


def take_step(step: Step) -> Suggested:
    """Raises `UnreadableStateError` if the saved search cannot be restored."""
    definition, optimizer = read_definition(step.definition), caught_up(step)
    space, costs = Space.of(definition), optimizer.task.costs
    pending = space.encode(step.pending)
    levels = np.array([level_of(definition, values) for values in step.pending], dtype=np.int64)
    known = near_bounds(pending) & (levels != UNKNOWN)
    made = Suggested(np.empty((0, space.dimension)))
    while (lacking := step.count - len(made.points)) > 0:
        out = np.vstack([pending[known], made.points])
        if costs:
            out_levels = np.array([*levels[known], *made.levels], dtype=np.int64)
            room = step.room - sum(costs[level] for level in made.levels)
            batch = optimizer.ask_at_levels(lacking, out, out_levels, room)
        else:
            batch = optimizer.ask(lacking, out)
        if not (len(batch.points) and np.isfinite(batch.points).all()):
            raise ArithmeticError(f"{optimizer.name} suggested no usable point")
        made.points = np.vstack([made.points, space.repair(batch.points, optimizer.rng)])
        made.tickets += batch.tickets.tolist()
        made.origins += batch.origins
        made.levels += [] if batch.levels is None or not costs else batch.levels.tolist()
    made.adaptation = optimizer.take_adaptation()
    state = json.dumps(registry.save(optimizer), allow_nan=False)
    made.search = Search(
        epoch=step.epoch, budget=optimizer.task.budget, told_count=step.told_count, state=state
    )
    return made


def caught_up(step: Step) -> Optimizer:
    """The session's optimiser, told the results that it had not seen."""
    definition, search = read_definition(step.definition), step.search
    sources = encode_sources(step.definition, step.sources) if step.sources else ()

    def created(budget: int) -> Optimizer:
        task, seed = task_of(definition, budget, sources), [definition.seed or 0, step.epoch]
        return registry.create(definition.algorithm, task, definition.options, seed)

    optimizer = restored(definition, search, sources) if search else created(definition.budget)
    seen_count = search.told_count if search else 0
    seen, unseen = (
        encode_results(
            definition,
            [trial for trial in step.results if ((trial.told_order or 0) > seen_count) == is_new],
            step.curves,
            everything=optimizer.learns_from_all,
            epoch=step.epoch if search else None,
        )[0]
        for is_new in (False, True)
    )
    if search is None:  # only now is it known how many results it will have seen in the end
        costs = optimizer.task.costs
        told = len(unseen) if unseen.levels is None else ceil(np.take(costs, unseen.levels).sum())
        optimizer = created(told + step.unspent)
    elif seen.residuals is not None:
        optimizer.recall(seen.residuals)
    if len(unseen):
        optimizer.tell(unseen)
    return optimizer


def restored(
    definition: Definition, search: Search, sources: Sequence[protocol.Source] = ()
) -> Optimizer:
    try:
        state = json.loads(search.state)
    except ValueError as error:
        raise registry.UnreadableStateError(f"it is not JSON ({error})") from error
    task = task_of(definition, search.budget, sources)
    return registry.restore(definition.algorithm, task, definition.options, state)
