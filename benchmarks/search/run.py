"""One method's attempt at one problem: the budget, the noise and the score."""

import contextlib
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from benchmarks.search.problem import Metrics, Point, Problem

Ticket = TypeVar("Ticket")

NEAR = 0.001


class BudgetSpent(Exception):
    """Stops a method that has no exact limit on evaluations."""


class Run:
    """What a method is given. It calls `drive`, or `evaluate` from a loop of its own."""

    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        self.problem = problem
        self.budget = budget
        self.seed = seed
        self.cpu_seconds = 0.0  # the method's own, without the simulations
        # A recommendation takes a model's fit, so amid noise the regret is looked at less often.
        every = 5 if problem.noise else 1
        self.checkpoints = range(every, budget + 1, every)
        self._points: list[list[float]] = []
        self._exact: list[Metrics] = []
        self._observed: list[Metrics] = []
        self._recommended: dict[int, Metrics] = {}
        # Streams of their own, so that every method meets the same noise and completion order.
        self._noise, self._completion = np.random.default_rng(seed).spawn(2)

    def perform(self, method: Callable[["Run"], None]) -> None:
        start = time.process_time()
        with contextlib.suppress(BudgetSpent):
            method(self)
        self.cpu_seconds += time.process_time() - start

    def evaluate(self, point: Point) -> Metrics:
        """Spend one evaluation."""
        if len(self._exact) >= self.budget:
            raise BudgetSpent
        exact = self._simulate(point)
        observed = dict(exact)
        if self.problem.noise:
            for name in self.problem.objectives:
                observed[name] += self._noise.normal(0, self.problem.noise)
        self._points.append([p.to_unit(point[p.name]) for p in self.problem.parameters])
        self._exact.append(exact)
        self._observed.append(observed)
        return dict(observed)

    def evaluate_unit(self, shares: ArrayLike) -> float:
        """The first objective at a point of the unit cube, for methods that know only boxes."""
        point = self.problem.from_unit(np.clip(np.ravel(shares), 0, 1))
        return self.evaluate(point)[self.problem.objectives[0]]

    def drive(
        self,
        ask: Callable[[], tuple[Ticket, Point]],
        tell: Callable[[Ticket, Metrics], object],
        recommend: Callable[[], Point] | None = None,
    ) -> None:
        """Spend the budget, keeping every worker busy; a random one of them finishes next.

        On a noisy problem, `recommend` names the point that the method would report.
        """
        running: list[tuple[Ticket, Point]] = []
        for told in range(self.budget):
            while len(running) < min(self.problem.workers, self.budget - told):
                running.append(ask())
            ticket, point = running.pop(self._completion.integers(len(running)))
            tell(ticket, self.evaluate(point))
            if recommend and self.problem.noise and told + 1 in self.checkpoints:
                self._recommended[told + 1] = self._simulate(recommend())

    def regret(self, evaluations: int) -> float:
        """The true regret of what the method would report after so many evaluations."""
        exact = self._exact[:evaluations]
        if not self.problem.noise:
            return self.problem.regret(exact)
        seems_best = np.argmin([self.problem.regret([m]) for m in self._observed[:evaluations]])
        return self.problem.regret([self._recommended.get(evaluations, exact[seems_best])])

    def near_repeats(self) -> int:
        """How many runs lay within 0.1% of each range of an earlier one."""
        near = cdist(self._points, self._points, "chebyshev") <= NEAR
        return int(np.tril(near, -1).any(1).sum())

    def _simulate(self, point: Point) -> Metrics:
        for parameter in self.problem.parameters:
            if not parameter.allows(point[parameter.name]):
                raise ValueError(f"{point[parameter.name]!r} is not a value of {parameter}")
        start = time.process_time()
        metrics = self.problem.simulate(point)
        self.cpu_seconds -= time.process_time() - start
        return metrics
