"""A loop that runs a search with earlier sessions or cheap levels, without a server."""

import json

import numpy as np

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import NO_TICKET, Results, Source, Task

BEST = np.array([0.75, 0.3, 0.65])


def valley(points, best=BEST):
    """0 at `best`, and about 0.25 at the centre."""
    offsets = points[:, : len(best)] - best
    return (offsets**2).sum(1) + (offsets[:, 0] - offsets[:, 1]) ** 2 / 2 + offsets[:, 0] ** 4


def relative(points):
    return 1.5 * valley(points, BEST + np.array([0.04, -0.03, -0.04])) - 2


def stranger(points):
    return np.sin(5 * points[:, 0] + 1) * np.cos(4 * points[:, 1]) + points[:, 2] / 2


def split(measured, objectives=1, outputs=0):
    """Columns of objectives, or of residuals, and then of constraints."""
    measured = np.array(measured, dtype=float).reshape(len(measured), -1)
    if not outputs:
        return measured[:, :objectives], measured[:, objectives:], None
    residuals = measured[:, :outputs]
    return np.sqrt((residuals**2).mean(1, keepdims=True)), measured[:, outputs:], residuals


def source_of(function, domain=3, count=35, seed=0, **sizes):
    domain = Box.unit(domain) if isinstance(domain, int) else domain
    points = domain.sample(count, np.random.default_rng(seed))
    return Source(points, points[:, :0], *split(function(points), **sizes))


class Learner:
    """`functions` has one for each level, the real one last."""

    def __init__(self, *functions, domain=3, budget=40, restarts=False, **task):
        domain = Box.unit(domain) if isinstance(domain, int) else domain
        self.functions, self.restarts = functions, restarts
        self.task = Task(domain, budget, **task)
        self.costs = np.array(self.task.costs or [1.0])
        self.search = registry.create("auto", self.task, {}, seed=1)
        self.running, self.told, self.origins = [], [], []

    @property
    def spent(self):
        return sum(self.costs[level] for _, _, level, *_ in self.told + self.running)

    @property
    def results(self):
        return self._results(self.told)

    @property
    def real(self):
        return self._results([run for run in self.told if run[2] == len(self.costs) - 1])

    @property
    def best(self):
        real = self.real
        return np.nanmin(real.objectives[(real.constraints <= 0).all(1), 0], initial=np.inf)

    def run(self, cost, workers=1):
        while True:
            while len(self.running) < workers and cost - self.spent >= 1:
                self._ask(workers - len(self.running), self.task.budget - self.spent)
            if not self.running:
                return self
            soonest = int(np.argmin([level for _, _, level in self.running]))
            self._tell(*self.running.pop(soonest))

    def add(self, points, level=0):
        for point in points:
            self._tell(NO_TICKET, point, level)
        return self

    def state(self):
        return json.dumps(registry.save(self.search), allow_nan=False)

    def _ask(self, count, room):
        domain = self.task.domain
        pending = np.reshape([point for _, point, _ in self.running], (-1, domain.dimension))
        if self.task.costs:
            levels = np.array([level for _, _, level in self.running], dtype=np.int64)
            asked = self.search.ask_at_levels(count, pending, levels, room)
        else:
            asked = self.search.ask(count, pending)
        assert ((asked.points >= 0) & (asked.points <= 1)).all()
        assert not {run[0] for run in self.told + self.running} & set(asked.tickets)
        levels = [0] * len(asked.points) if asked.levels is None else asked.levels
        points = domain.repair(asked.points, self.search.rng)
        self.running += zip(asked.tickets, points, levels, strict=True)
        self.origins += asked.origins
        self._restart()

    def _tell(self, ticket, point, level):
        self.told.append((ticket, point, level, self.functions[level](point[None])[0]))
        self.search.tell(self._results(self.told[-1:]))
        self._restart()

    def _results(self, runs):
        tickets, points, levels, measured = map(np.array, zip(*runs, strict=True))
        *told, residuals = split(measured, self.task.objectives, self.task.outputs)
        levels = levels if self.task.costs else None
        return Results(tickets, points, *told, residuals=residuals, levels=levels)

    def _restart(self):
        if self.restarts:
            self.search = registry.restore("auto", self.task, {}, json.loads(self.state()))
            if self.task.outputs and self.told:
                self.search.recall(self.results.residuals)
