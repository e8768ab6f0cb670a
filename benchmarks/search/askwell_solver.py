"""askwell's algorithms on a benchmark problem, through the code that a session runs.

Only the database and HTTP are left out, which change no suggestion.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from askwell.engine.encoding import task_of
from askwell.optimizers import registry
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Results
from askwell.optimizers.recommend import recommended
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.space import Space
from benchmarks.search.problem import Metrics, Point
from benchmarks.search.run import Run


class Solver:
    def __init__(self, run: Run, algorithm: str) -> None:
        self.definition = Definition(
            name="benchmark", budget=run.budget, **run.problem.definition()
        )
        self.space = Space.of(self.definition)
        task = replace(task_of(self.definition, run.budget), start=run.problem.start)
        self.optimizer = registry.create(algorithm, task, {}, run.seed)
        self.pending: dict[int, Point] = {}
        self.told: list[Point] = []
        self.rows: list[tuple[int, Floats, Sequence[float], Sequence[float]]] = []

    def ask(self) -> tuple[int, Point]:
        asked = self.optimizer.ask(1, self.space.encode([dict(p) for p in self.pending.values()]))
        ticket = int(asked.tickets[0])
        (self.pending[ticket],) = self.space.decode(
            self.space.repair(asked.points, self.optimizer.rng)
        )
        return ticket, self.pending[ticket]

    def tell(self, ticket: int, metrics: Metrics) -> None:
        values = dict(self.pending.pop(ticket))
        told = losses.losses(self.definition, metrics)
        excess = [losses.excess(i, values, metrics) for i in self.definition.outcome_inequalities]
        points = self.space.encode([values])
        self.optimizer.tell(
            Results(np.array([ticket]), points, np.array([told]), np.array([excess]))
        )
        self.told.append(values)
        self.rows.append((ticket, points[0], told, excess))

    def results(self) -> Results:
        columns = zip(*self.rows, strict=True)
        return Results(*map(np.array, columns))

    def recommend(self) -> Point:
        choice = recommended(self.optimizer.task, self.results())
        return self.told[choice.row if choice else 0]


def solve(run: Run, algorithm: str) -> None:
    solver = Solver(run, algorithm)
    run.drive(solver.ask, solver.tell, solver.recommend)
