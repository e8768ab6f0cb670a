"""One turn of a session's optimiser. It touches no database, so it can run in another process."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np

from askwell.engine.algorithms import task_of
from askwell.optimizers import registry
from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.protocol import NO_TICKET, Adaptation, Optimizer, Results
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.space import Space
from askwell.sessions.transaction import stored_definition
from askwell.storage.records import Search, Trial, TrialState

FARTHEST = 3.0
"""Results further outside the bounds than this many ranges say nothing about the inside."""


@dataclass(frozen=True)
class Turn:
    definition: str
    epoch: int
    told_count: int
    search: Search | None
    """None to start afresh, from all the results."""
    results: list[Trial]
    """Those that the search has not seen."""
    pending: list[Values]
    unspent: int
    """Results that the budget still pays for, those of running trials included."""
    count: int


@dataclass
class Proposal:
    points: Floats
    """Rounded and valid, but perhaps tried before."""
    tickets: list[int | None]
    origins: list[str]
    search: Search | None = None
    adaptation: list[Adaptation] = field(default_factory=list)


def placed(points: Floats) -> Bools:
    """Which encoded points a model can use."""
    return np.asarray((np.abs(points - 0.5) <= FARTHEST + 0.5).all(axis=1))


def suggest(turn: Turn) -> Proposal:
    """Raises `UnreadableStateError` if the saved search cannot be restored."""
    definition = stored_definition(turn.definition)
    space, optimizer = Space.of(definition), caught_up(turn)
    pending = space.encode(turn.pending)
    pending = pending[placed(pending)]
    proposal = Proposal(np.empty((0, space.dimension)), [], [])
    while (lacking := turn.count - len(proposal.points)) > 0:
        batch = optimizer.ask(lacking, np.vstack([pending, proposal.points]))
        if not (len(batch.points) and np.isfinite(batch.points).all()):
            raise ArithmeticError(f"{optimizer.name} suggested no usable point")
        proposal.points = np.vstack([proposal.points, space.repair(batch.points, optimizer.rng)])
        proposal.tickets += batch.tickets.tolist()
        proposal.origins += batch.origins
    proposal.adaptation = optimizer.take_adaptation()
    state = json.dumps(registry.save(optimizer), allow_nan=False)
    proposal.search = Search(
        epoch=turn.epoch, budget=optimizer.task.budget, told_count=turn.told_count, state=state
    )
    return proposal


def caught_up(turn: Turn) -> Optimizer:
    """The session's optimiser, told the results that it had not seen."""
    definition = stored_definition(turn.definition)
    results = _results(definition, turn.results, turn.epoch if turn.search else None)
    budget = turn.search.budget if turn.search else len(results) + turn.unspent
    optimizer = _optimizer(definition, turn, budget)
    if len(results):
        optimizer.tell(results)
    return optimizer


def _optimizer(definition: Definition, turn: Turn, budget: int) -> Optimizer:
    setup = definition.algorithm, task_of(definition, budget), definition.options
    if turn.search is None:
        return registry.create(*setup, seed=[definition.seed or 0, turn.epoch])
    try:
        state = json.loads(turn.search.state)
    except ValueError as error:
        raise registry.UnreadableStateError(f"it is not JSON ({error})") from error
    return registry.restore(*setup, state)


def _results(definition: Definition, trials: Sequence[Trial], epoch: int | None) -> Results:
    """`epoch` is that of the optimiser whose tickets still count, if any does."""
    objectives, inequalities = definition.objectives, definition.outcome_inequalities
    points = Space.of(definition).encode([trial.parameters for trial in trials])
    tickets = np.full(len(trials), NO_TICKET)
    values, std_errors = np.full((2, len(trials), len(objectives)), nan)
    excess = np.full((len(trials), len(inequalities)), nan)
    usable = placed(points)
    for row, trial in enumerate(trials):
        if trial.ticket is not None and trial.ticket_epoch == epoch:
            tickets[row] = trial.ticket
        if trial.state == TrialState.COMPLETED:
            values[row] = losses.losses(definition, trial.metrics)
            std_errors[row] = [trial.std_errors.get(o.name, nan) for o in objectives]
            excess[row] = [losses.excess(i, trial.parameters, trial.metrics) for i in inequalities]
            usable[row] &= not np.isnan(values[row]).any()
    return Results(
        tickets[usable], points[usable], values[usable], excess[usable], std_errors[usable]
    )
