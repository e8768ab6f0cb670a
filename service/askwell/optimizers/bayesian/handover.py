"""Differential evolution for the long rest of a large budget."""

from dataclasses import replace

import numpy as np

from askwell.optimizers.bayesian import tuning, views
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.domain import Floats
from askwell.optimizers.evolution.variants.lshade import LShade
from askwell.optimizers.protocol import NO_TICKET, Results, State, Suggestions, Task

FIRST_TICKET = 2**30
"""Above any that the models hand out."""


def is_due(known: KnownResults) -> bool:
    task = known.task
    modelled = min(150 + 10 * task.domain.dimension, 400)
    return task.objectives == 1 and modelled <= known.told <= task.budget - tuning.SHORTEST_REST


class Handover:
    """L-SHADE beside the models. It hears only of its own trials, which keeps it diverse."""

    def __init__(self, task: Task, budget: int, rng: np.random.Generator) -> None:
        self.search = LShade(replace(task, budget=budget), LShade.options_type(), rng)

    @classmethod
    def begin(cls, known: KnownResults, rng: np.random.Generator) -> "Handover":
        task = known.task
        rows = views.landscape(known, tuning.FOUNDER_GAP * np.sqrt(task.domain.dimension))
        handover = cls(task, len(rows) + task.budget - known.told, rng)
        told = known.points[rows], known.objectives[rows], known.constraints[rows]
        tickets = np.full(len(rows), NO_TICKET)
        handover.search.tell(Results(tickets, *told, allowed=known.inside[rows]))
        return handover

    def ask(self, count: int, pending: Floats) -> Suggestions:
        asked = self.search.ask(count, pending)
        return Suggestions(
            asked.points, asked.tickets + FIRST_TICKET, ["evolved"] * len(asked.points)
        )

    def tell(self, results: Results) -> None:
        own = results.tickets >= FIRST_TICKET
        told = results.points[own], results.objectives[own], results.constraints[own]
        self.search.tell(Results(results.tickets[own] - FIRST_TICKET, *told))
        self.search.take_adaptation()  # its counts would not match the session's

    def dump(self) -> State:
        return {"budget": self.search.task.budget, "search": self.search.dump()}

    @classmethod
    def load(cls, task: Task, state: State, rng: np.random.Generator) -> "Handover":
        handover = cls(task, state["budget"], rng)
        handover.search.load(state["search"])
        return handover
