"""A gradient climb on a score, inside a region and the domain."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.domain import Floats

Batched = Callable[[Floats], Floats]

STEPS = 12
DIFFERENCE = 1e-3


class Climb:
    """Sequential quadratic programming in the region's own coordinates, from one start.

    Slopes are central differences: they serve any score, and a batch costs little extra.
    Each of `limits` gives (points, constraints) values that must be at most 0.
    """

    def __init__(
        self, score: Batched, limits: list[Batched], region: Ellipsoid, start: Floats
    ) -> None:
        self.score, self.limits, self.region, self.start = score, limits, region, start
        self.level = score(start[None])[0]
        domain, fine = region.features.domain, region.features.fine
        self.size = len(fine)
        self.origin = region.ball(start[None])[0]
        self.stride = float(np.clip(np.linalg.norm(self.origin), 1e-3, 1)) / 2
        self.axes = np.zeros((self.size, len(start)))
        self.axes[:, fine] = self.stride * region.axes
        steps = DIFFERENCE * np.eye(self.size)
        self.stencil = np.concatenate([np.zeros((1, self.size)), steps, -steps])
        # The sides of the box that the region reaches, as linear constraints of unit slope.
        steepness = np.linalg.norm(self.axes[:, fine], axis=0)
        normals = (self.axes[:, fine] / steepness).T
        room = (np.array([start - domain.lower, domain.upper - start])[:, fine] / steepness).ravel()
        reachable = (room < 2 / self.stride) & ~np.tile(domain.periodic[fine], 2)
        self.normals, self.room = np.concatenate([normals, -normals])[reachable], room[reachable]

    def run(self) -> Floats:
        found = minimize(
            self._loss,
            np.zeros(self.size),
            jac=True,
            method="SLSQP",
            constraints={"type": "ineq", "fun": self._slack, "jac": self._slack_slopes},
            options={"maxiter": STEPS, "ftol": 1e-7 if self.limits else 1e-4},
        )
        summit = self.start + np.nan_to_num(found.x) @ self.axes
        return np.asarray(self.region.draw_in(summit[None])[0])

    def _around(self, move: Floats) -> Floats:
        return np.asarray(self.start + (move + self.stencil) @ self.axes)

    def _slopes(self, values: Floats) -> Floats:
        return (values[1 : self.size + 1] - values[self.size + 1 :]) / (2 * DIFFERENCE)

    def _loss(self, move: Floats) -> tuple[float, Floats]:
        # A confident model's score falls off by millions, which would wreck the line search.
        losses = np.arcsinh(self.level - self.score(self._around(move)))
        return float(losses[0]), self._slopes(losses)

    def _slack(self, move: Floats) -> Floats:
        position = self.origin + self.stride * move
        beyond = [-limit((self.start + move @ self.axes)[None])[0] for limit in self.limits]
        return np.concatenate([[1 - position @ position], self.room + self.normals @ move, *beyond])

    def _slack_slopes(self, move: Floats) -> Floats:
        outwards = 2 * self.stride * (self.origin + self.stride * move)
        beyond = [-self._slopes(limit(self._around(move))).T for limit in self.limits]
        return np.concatenate([-outwards[None], self.normals, *beyond])
