"""Small calibrations, and a loop that runs one without a server."""

import json

import numpy as np

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import NO_TICKET, Results, Task

TIME = np.linspace(0, 1, 50)
TRUTH = np.array([0.7, 0.3, 0.6])


def cooling(point, time=TIME):
    return (1 + 4 * point[0]) * np.exp(-(1 + 9 * point[1]) * time) + point[2]


def with_noise(exact, scatter=0.02, seed=0):
    return exact + scatter * np.random.default_rng(seed).normal(size=len(exact))


class Calibrating:
    """`model` gives None for a run that fails. `limit` gives the excess of an outcome."""

    def __init__(self, model=cooling, measured=None, domain=3, limit=None, name="auto", **task):
        self.model, self.limit, self.name = model, limit, name
        self.measured = with_noise(model(TRUTH)) if measured is None else measured
        domain = Box.unit(domain) if isinstance(domain, int) else domain
        sizes = {"outputs": len(self.measured), "constraints": int(limit is not None)}
        self.task = Task(domain, **{"budget": 100} | sizes | task, measured=self.measured)
        self.search = registry.create(name, self.task, {}, seed=1)
        self.points, self.origins = np.empty((0, domain.dimension)), []
        self.residuals, self.excess = np.empty((0, len(self.measured))), np.empty((0, 1))

    def run(self, count, batch=1, restarting=False):
        for _ in range(count // batch):
            asked = self.search.ask(batch, self.points[:0])
            self.origins += asked.origins
            if restarting:
                self.restart()
            self.tell(self.task.domain.repair(asked.points, self.search.rng), asked.tickets)
        return self

    def tell(self, points, tickets=None, keep=slice(None), **extra):
        """Of each run, only the residuals in `keep` are told."""
        curves = [self.model(point) for point in points]
        whole = np.array([np.nan * self.measured if c is None else c for c in curves])
        whole -= self.measured
        residuals = np.full_like(whole, np.nan)
        residuals[:, keep] = whole[:, keep]
        told = residuals if np.isfinite(residuals).any() else whole
        misfits = np.sqrt((told**2).mean(1, keepdims=True))
        excess = np.array([[self.limit(point) if self.limit else 0.0] for point in points])
        tickets = np.full(len(points), NO_TICKET) if tickets is None else tickets
        limits = excess[:, : self.task.constraints]
        self.search.tell(Results(tickets, points, misfits, limits, residuals=residuals, **extra))
        self.points = np.concatenate([self.points, points])
        self.residuals = np.concatenate([self.residuals, residuals])
        self.excess = np.concatenate([self.excess, excess])
        return self

    def restart(self):
        state = json.loads(json.dumps(registry.save(self.search), allow_nan=False))
        self.search = registry.restore(self.name, self.task, {}, state)
        self.search.recall(self.residuals)

    @property
    def misfits(self):
        """Infinite for a run that failed, broke a limit or lies outside the box."""
        misfits = np.sqrt((self.residuals**2).mean(1))
        valid = (self.excess[:, 0] <= 0) & (np.abs(self.points - 0.5) <= 0.5).all(1)
        return np.where(valid & np.isfinite(misfits), misfits, np.inf)

    @property
    def results(self):
        tickets, limits = (
            np.full(len(self.points), NO_TICKET),
            self.excess[:, : self.task.constraints],
        )
        misfits = np.sqrt((self.residuals**2).mean(1, keepdims=True))
        return Results(tickets, self.points, misfits, limits, residuals=self.residuals)

    @property
    def best(self):
        return self.points[self.misfits.argmin()]
