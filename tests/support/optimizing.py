"""Driving an optimiser in process, in the way that the service does."""

import json

import numpy as np

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import NO_TICKET, Results, Task
from askwell.problem.definition import Definition
from askwell.problem.space import Space

MIXED = [
    {"name": "current", "low": 120, "high": 260, "step": 0.5},
    {"name": "speed", "low": 2, "high": 12, "log": True},
    {"name": "passes", "type": "int", "low": 1, "high": 4},
    {"name": "gas", "type": "choice", "choices": ["Ar", "CO2", "He", "mix"]},
]


def space_of(parameters, constraints=()):
    fields = {"parameters": parameters, "parameter_constraints": list(constraints)}
    return Space.of(Definition(name="test", budget=1, **fields))


def bowl(points):
    return ((points - 0.3) ** 2).sum(axis=1)


def results_of(tickets, points, measured, objectives=1):
    """`measured` is (n,) values, or (n, objectives + constraints) in that order."""
    measured = np.asarray(measured, dtype=float).reshape(len(points), -1)
    return Results(np.asarray(tickets), np.array(points), *np.hsplit(measured, [objectives]))


class Driver:
    """With `restarts`, the optimiser is rebuilt from JSON after every call."""

    def __init__(
        self,
        name,
        domain=3,
        budget=60,
        *,
        options=None,
        seed=0,
        objectives=1,
        constraints=0,
        noisy=False,
        restarts=False,
        start=None,
    ):
        self.domain = Box.unit(domain) if isinstance(domain, int) else domain
        task = Task(self.domain, budget, objectives, constraints, noisy=noisy, start=start)
        self.setup = name, task, options or {}
        self.optimizer = registry.create(*self.setup, seed)
        self.restarts = restarts
        self.pending = {}
        self.asked, self.origins = {}, []
        self.told, self.measured = [], []
        self.records = []

    @property
    def points(self):
        """All that were suggested, after rounding."""
        return np.array(list(self.asked.values()))

    @property
    def best(self):
        return np.nanmin(np.array(self.measured)[:, 0])

    def state(self):
        return json.dumps(registry.save(self.optimizer), allow_nan=False)

    def ask_once(self, count):
        """The tickets of one call, which may be fewer than `count`."""
        pending = np.array(list(self.pending.values())).reshape(-1, self.domain.dimension)
        batch = self.optimizer.ask(count, pending)
        tickets = batch.tickets.tolist()
        assert 1 <= len(tickets) <= count
        assert batch.points.shape == (len(batch.origins), self.domain.dimension)
        assert ((self.domain.lower <= batch.points) & (batch.points <= self.domain.upper)).all()
        points = self.domain.repair(batch.points, self.optimizer.rng)
        for ticket, point in zip(tickets, points, strict=True):
            assert ticket >= 0
            assert ticket not in self.asked
            self.asked[ticket] = self.pending[ticket] = point
        self.origins += batch.origins
        self._after_call()
        return tickets

    def ask(self, count=1):
        tickets = []
        while len(tickets) < count:
            tickets += self.ask_once(count - len(tickets))
        return tickets

    def tell(self, tickets, function=bowl):
        self.add(np.array([self.pending.pop(ticket) for ticket in tickets]), function, tickets)

    def add(self, points, function=bowl, tickets=None):
        """Tell results at any points. Without tickets, they were not asked for."""
        points = np.array(points, dtype=float)
        measured = function(points).reshape(len(points), -1)
        tickets = tickets or [NO_TICKET] * len(points)
        self.optimizer.tell(results_of(tickets, points, measured, self.optimizer.task.objectives))
        self.told += list(points)
        self.measured += list(measured)
        self._after_call()

    def run(self, count, function=bowl, batch=1):
        """Ask for up to `batch` points and tell them all, until `count` are told."""
        while count:
            tickets = self.ask_once(min(batch, count))
            self.tell(tickets, function)
            count -= len(tickets)
        return self

    def run_out_of_order(self, count, function=bowl, workers=4):
        """Keep several evaluations going, which end in a random order."""
        rng = np.random.default_rng(1)
        running = self.ask(workers)
        for asked in range(workers, count + workers):
            self.tell([running.pop(rng.integers(len(running)))], function)
            if asked < count:
                running += self.ask()
        return self

    def _after_call(self):
        self.records += self.optimizer.take_adaptation()
        if self.restarts:
            self.optimizer = registry.restore(*self.setup, json.loads(self.state()))
