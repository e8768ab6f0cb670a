"""The neighbourhood in which a local model is believed."""

import numpy as np

from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.bayesian import tuning
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features


def trust_region(
    features: Features, centre: Floats, frame: Floats, points: Floats, noisy: bool
) -> Ellipsoid:
    """Shaped by a model's frame, it reaches about as far as the centre's nearest `points`.

    So it needs no state: runs that bring nothing crowd the centre and shrink the region, and a
    long successful step leaves the crowd behind and widens it.
    """
    fine = features.fine
    if not len(fine):
        return Ellipsoid.wide(features, centre, 1)
    directions, stiffness, _ = np.linalg.svd(
        features.along_fine(frame, centre), full_matrices=False
    )
    stiffness = (stiffness / np.exp(np.log(stiffness).mean())) ** tuning.REGION_SHAPE
    offsets = features.offsets(points, centre) / features.width
    offsets[:, fine] = offsets[:, fine] @ directions * stiffness
    gaps = np.sort(np.linalg.norm(offsets, axis=1))
    gaps = gaps[gaps > 0][: int(tuning.REGION_NEIGHBOURS_PER_AXIS * len(fine)) + 2]
    radius = tuning.LARGEST_REGION * np.sqrt(len(fine))
    if len(gaps):
        radius = min(radius, tuning.REGION_SHARE_OF_GAP * gaps[-1])
    if noisy or len(features.coarse):
        radius = max(radius, tuning.SMALLEST_REGION * np.sqrt(len(fine)))
    return Ellipsoid(features, centre, (directions * radius / stiffness).T * features.width[fine])
