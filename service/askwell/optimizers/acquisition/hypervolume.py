"""The expected gain in hypervolume, exact for independent normal predictions.

What the front leaves open is cut into boxes [l, u]. With EI_j(t) the expected improvement of
objective j on t, the gain is Σ_boxes Π_j (EI_j(u_j) - EI_j(l_j)), as in Yang et al. (2019),
Efficient computation of expected hypervolume improvement using box decomposition algorithms.
"""

import numpy as np

from askwell.optimizers.acquisition.improvement import expected_improvement
from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp.features import spread_out

MARGIN = 0.25
"""How far the reference point lies beyond the front, as a share of the front's extent."""

LARGEST_FRONT = {2: 200, 3: 100, 4: 50}
"""By number of objectives. The count of boxes grows steeply with both."""


def non_dominated(values: Floats) -> Bools:
    import moocore  # most sessions have one objective, and never need it

    return np.asarray(moocore.is_nondominated(values))


def undominated_boxes(front: Floats, reference: Floats) -> tuple[Floats, Floats]:
    """Lower and upper corners of disjoint boxes: all below `reference` that `front` leaves open."""
    lower, upper = np.full((1, len(reference)), -np.inf), reference[None].copy()
    for point in front[np.argsort(front[:, 0], kind="stable")]:
        hit = (upper > point).all(1)
        lowers, uppers = [lower[~hit]], [upper[~hit]]
        rest_lower, rest_upper = lower[hit], upper[hit]
        for axis, value in enumerate(point):
            cut = rest_lower[:, axis] < value
            lowers.append(rest_lower[cut])
            uppers.append(rest_upper[cut])
            uppers[-1][:, axis] = value
            rest_lower[cut, axis] = value
        lower, upper = np.concatenate(lowers), np.concatenate(uppers)
    return lower, upper


class HypervolumeGain:
    def __init__(self, values: Floats, wide: bool) -> None:
        """`values` are the vectors reached so far, each objective roughly of unit scale.

        A `wide` reference point lies beyond them all, which rewards extending the front's ends.
        Otherwise it lies just beyond the front, which rewards filling its gaps.
        """
        front = values[non_dominated(values)]
        extent = np.ptp(front, axis=0)
        extent = np.where(extent > 1e-6, extent, 1.0)
        self.reference = values.max(0) + extent if wide else front.max(0) + MARGIN * extent
        limit = LARGEST_FRONT.get(values.shape[1], 20)
        if len(front) > limit:
            front = front[spread_out(front / extent, limit, front[:0])]
        corners = np.array(undominated_boxes(front, self.reference))
        # Boxes share few distinct edges, so each edge is integrated once.
        self._edges = [
            np.unique(edges, return_inverse=True) for edges in corners.transpose(2, 0, 1)
        ]

    def log_expected(self, means: Floats, stds: Floats) -> Floats:
        """Both are (n, objectives)."""
        volumes = np.ones((1, 1))
        for mean, std, (edges, (low, high)) in zip(means.T, stds.T, self._edges, strict=True):
            below = np.zeros((len(edges), len(mean)))
            below[1:] = expected_improvement(mean, std + 1e-12, edges[1:, None])
            volumes = volumes * (below[high] - below[low])
        return np.asarray(np.log(np.maximum(volumes.sum(0), 1e-300)))
