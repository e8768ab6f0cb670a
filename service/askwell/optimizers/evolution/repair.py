"""Bringing the coordinates of a trial that left the box back into it."""

from typing import Literal

import numpy as np

from askwell.optimizers.domain import Domain, Floats

Repair = Literal["midpoint", "clip", "resample", "reflect"]


def into_box(
    rule: Repair, trials: Floats, parents: Floats, domain: Domain, rng: np.random.Generator
) -> Floats:
    lower, upper = domain.lower, domain.upper
    clipped = np.minimum(np.maximum(trials, lower), upper)
    outside = clipped != trials
    if rule == "clip" or not np.count_nonzero(outside):
        return clipped
    if rule == "midpoint":
        repaired = (clipped + parents) / 2
    elif rule == "resample":
        repaired = lower + rng.random(trials.shape) * (upper - lower)
    else:
        repaired = np.minimum(np.maximum(2 * clipped - trials, lower), upper)
    return np.where(outside, repaired, trials)
