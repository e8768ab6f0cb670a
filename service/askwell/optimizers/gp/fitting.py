"""The most probable hyperparameters, by L-BFGS-B with analytic gradients.

It minimises  likelihood loss + ½ Σ ((scalar - prior mean) / prior spread)² + the penalties of
the frame and the bends.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import fmin_l_bfgs_b

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp import bends
from askwell.optimizers.gp import hyperparameters as hyper
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.likelihood import Factorization, ModelError, Sample
from askwell.optimizers.gp.priors import frame_penalty, priors

STRAIGHT_ERRORS = 4
"""Told errors are scaled by the warp's slope, so it must be about straight over this many."""

FRAME_STRIDE = 0.3
"""A sensible first step for the entries of the frame."""

UNFIT = 1e10
"""The loss of hyperparameters under which the data cannot be factorised."""


@cache
def _free_entries(axes: int) -> tuple[Ints, Ints]:
    """Of the frame, below its diagonal."""
    rows, columns = np.tril_indices(axes if axes <= hyper.MOST_ROTATED_AXES else 0, -1)
    return rows, columns


class Posterior:
    """The negative log posterior, as a function of a move away from given hyperparameters.

    The frame moves by a triangular factor on its right. In those coordinates the problem stays well
    conditioned however narrow the valley that the frame describes.
    """

    def __init__(self, sample: Sample, start: Hyperparameters) -> None:
        self.sample, self.start = sample, start
        self.mean, self.spread, low, high, self.stride = priors(sample.noisy, sample.shape)
        if straight := STRAIGHT_ERRORS * sample.typical_error:
            low[hyper.OFFSET] = np.clip(np.log(straight), low[hyper.OFFSET], high[hyper.OFFSET])
        self.axes = len(start.frame)
        self.below = _free_entries(self.axes)
        groups = np.arange(self.axes) if sample.groups is None else sample.groups
        self.leaders, self.group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        if sample.groups is not None:  # axes that share a scale are not turned
            alone = (sizes[self.group[self.below[0]]] == 1) & (
                sizes[self.group[self.below[1]]] == 1
            )
            self.below = self.below[0][alone], self.below[1][alone]
        limits = (np.array([low, high]) - start.scalars) / self.stride
        self.bounds = limits.T.tolist() + [[-6.0, 6.0]] * (len(self.leaders) + len(self.below[0]))
        self.first_bend = len(self.bounds)
        room = np.array([-bends.LARGEST, bends.LARGEST]) - start.bends[:, None]
        self.bounds += (room / bends.STRIDE).tolist()

    def moved(self, move: Floats) -> Hyperparameters:
        scalars = self.start.scalars + self.stride * move[: len(self.stride)]
        curves = self.start.bends + bends.STRIDE * move[self.first_bend :]
        return Hyperparameters(scalars, self.start.frame @ self._factor(move), curves)

    def __call__(self, move: Floats) -> tuple[float, Floats]:
        settings = self.moved(move)
        try:
            factors = Factorization(self.sample, settings)
        except ModelError:
            return UNFIT, np.zeros_like(move)
        by_scalars, by_frame, by_bends = factors.gradient()

        surprise = (settings.scalars - self.mean) / self.spread
        penalty, by_penalty = self._penalty(settings.frame)
        bend_penalty, by_bend_penalty = bends.bend_penalty(settings.bends)
        by_factor = FRAME_STRIDE * self.start.frame.T @ (by_frame + by_penalty)
        by_scales = by_factor.diagonal() * settings.frame.diagonal() / self.start.frame.diagonal()
        gradient = [
            (by_scalars + surprise / self.spread) * self.stride,
            np.bincount(self.group, by_scales),
            by_factor[self.below],
            (by_bends + by_bend_penalty) * bends.STRIDE,
        ]
        loss = factors.loss() + penalty + bend_penalty + float(surprise @ surprise) / 2
        return (
            (loss, np.concatenate(gradient)) if np.isfinite(loss) else (UNFIT, np.zeros_like(move))
        )

    def _penalty(self, frame: Floats) -> tuple[float, Floats]:
        """A group counts as one axis."""
        if self.sample.groups is None:
            return frame_penalty(frame, self.sample.shape)
        leading, gradient = np.ix_(self.leaders, self.leaders), np.zeros_like(frame)
        penalty, gradient[leading] = frame_penalty(frame[leading], self.sample.shape)
        return penalty, gradient

    def _factor(self, move: Floats) -> Floats:
        entries = FRAME_STRIDE * move[len(self.stride) : self.first_bend]
        factor = np.diag(np.exp(entries[self.group]))
        factor[self.below] = entries[len(self.leaders) :]
        return factor


def fit(sample: Sample, start: Hyperparameters, steps: int) -> tuple[Hyperparameters, float]:
    """Improve on `start` for about `steps` evaluations. Also gives the loss that was reached."""
    posterior = Posterior(sample, start)
    still = np.zeros(len(posterior.bounds))
    move, loss, _ = fmin_l_bfgs_b(
        posterior, still, bounds=posterior.bounds, maxfun=steps, maxls=6, factr=1e11, pgtol=0.02
    )
    found = posterior.moved(move)
    frame = found.frame / np.exp(np.log(found.frame.diagonal()).mean())
    return replace(found, frame=frame), float(loss)
