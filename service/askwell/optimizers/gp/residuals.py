"""A model of a calibration's residuals around one run, whose cost hardly grows with their number.

Of a long curve, only a weighted sample of points is modelled. It is drawn by leverage, so that a
sharp peak or a single value is not missed, and its residuals are adjusted so that the sum of
squares keeps the slope that it has over all points.
"""

from typing import NamedTuple

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.ensemble import Ensemble


class Detail(NamedTuple):
    kernels: int
    outputs: int


FINE, ROUGH = Detail(96, 128), Detail(32, 48)
"""Around the best run, and elsewhere."""

FAINTEST = 1e-13
"""Eigenvalues of the runs' Gram matrix below this share of the largest are rounding."""

DIFFERENCE = 1e-5


class ResidualModel:
    """The first row of `features` and `residuals` is the anchor.

    `measured` is in the residuals' units, so that their sum is the simulation.
    """

    def __init__(
        self,
        features: Floats,
        residuals: Floats,
        measured: Floats | None,
        noisy: bool,
        detail: Detail,
    ) -> None:
        self.anchor, own = features[0], residuals[0]
        changes, self._basis = residuals - own, None
        columns, self._weights, self._start = np.arange(len(own)), np.ones(len(own)), own
        if len(own) > detail.outputs and changes.any():
            basis = _basis(changes)
            columns, self._weights = _sample((basis * basis).sum(0), detail.outputs + len(basis))
            self._to_basis = np.linalg.pinv(basis[:, columns] * self._weights, rcond=1e-3)
            self._basis, self._start = basis, self._to_basis @ (basis @ own)
        self._rest = float(own @ own - self._start @ self._start)
        levels = own + (np.nan if measured is None else measured)
        self._ensemble = Ensemble(
            features - self.anchor, changes[:, columns], levels[columns], noisy, detail.kernels
        )

    @property
    def scales(self) -> Floats:
        return self._ensemble.scales

    def __call__(self, features: Floats) -> Floats:
        """(points, modelled): residuals whose squares sum to the whole, but for a constant."""
        changes = self._ensemble.predict(features - self.anchor)
        return np.asarray(self._start + self._weights * changes)

    def sum_of_squares(self, features: Floats) -> Floats:
        return np.asarray(np.maximum(self._rest + (self(features) ** 2).sum(1), 0))

    def doubt(self, features: Floats) -> Floats:
        """The expected length of the error in the residuals' change from the anchor."""
        return np.sqrt(self._ensemble.variance(features - self.anchor) @ self._weights**2)

    def slopes(self, directions: Floats) -> Floats:
        """(directions, all residuals), at the anchor."""
        steps = DIFFERENCE * directions
        slopes = (self(self.anchor + steps) - self(self.anchor - steps)) / (2 * DIFFERENCE)
        return slopes if self._basis is None else slopes @ self._to_basis @ self._basis


def _basis(changes: Floats) -> Floats:
    """Orthonormal rows that span the changes, whatever their sizes."""
    gram = changes @ changes.T
    lengths = np.sqrt(gram.diagonal()).clip(1e-150)
    values, vectors = np.linalg.eigh(gram / lengths / lengths[:, None])
    kept = values > FAINTEST * values[-1]
    return np.asarray((vectors[:, kept] / np.sqrt(values[kept])).T / lengths @ changes)


def _sample(leverage: Floats, count: int) -> tuple[Ints, Floats]:
    """At most `count` columns, evenly spaced in leverage, and weights that keep sums of squares."""
    expected = count * leverage / leverage.sum()
    chances = np.minimum(expected, 1)
    columns = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return columns, 1 / np.sqrt(chances[columns])
