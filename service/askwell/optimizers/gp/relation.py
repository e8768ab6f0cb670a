"""How a metric of the real problem follows from a source's model m of it:

    y(x) = offset + scale · (m(x + shift) + r(x)),    scale > 0

in the source's units of typical variation. The remainder r is a Gaussian process, whose kernel is
in `remainder.py`. A metric may have many outputs, which share the scale, the shift and the kernel.

The offset drops out by working with changes from the first result, the anchor. The shift is normal
a priori, and is integrated out around the last estimate (Gauss-Newton), where m(x + shift) ≈ μ + J
shift. So under each hypothesis about the remainder, with τ = 1 / scale and N changes,

    likelihood = τᴺ exp(-½ |τ y - μ|²_C) / √det C,    C = K + J Σ Jᵀ,

which Laplace's method integrates over log τ. With no source, m is 0: that gives the likelihood
which a source has to beat. After Kennedy and O'Hagan (2000) and Bandler et al. (1994).

Shapes: h hypotheses, n results, o outputs, s shifted axes, p points.
"""

from typing import Protocol

import numpy as np
from scipy.special import logsumexp, softmax

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp import remainder
from askwell.optimizers.gp.likelihood import whitener
from askwell.optimizers.gp.remainder import Sites

SCALE_SPREAD, SCALE_TAILS = 0.5, 2
"""The log of the scale follows Student's t: near 0 as a rule."""

ODD_SCALES = 0.3
"""The share of sources whose scale could be anything: half the thickness is eight times the sag."""

ANY_SCALE = 0.25
"""The density of the log of the scale when there is no source to compare with."""

INDEPENDENT_OUTPUTS = 3
"""The points of a curve err together, so that all of them count as this many."""

DIFFERENCE = 4e-3
LONGEST_MOVE = 0.1


class Model(Protocol):
    """A metric as a function of features, (p, axes), in the metric's own units."""

    @property
    def unit(self) -> float:
        """How much the metric typically varies over the box."""

    @property
    def unseen(self) -> Bools:
        """The axes of which it knows nothing."""

    def mean(self, points: Floats) -> Floats:
        """(p, o)"""

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean, and the expected length of its error, (p,)."""


class Relation:
    """`values` are (n, o), the best first. Only the first `shifted` axes can shift."""

    def __init__(
        self, source: Model | None, points: Floats, values: Floats, shifted: int, noisy: bool
    ) -> None:
        self.source, self._points, self._values = source, points, values
        self._shifted = shifted if source else 0
        self.shift = np.zeros(points.shape[1])
        self.unit = self._source_unit = source.unit if source else float(np.ptp(values)) or 1.0
        self.unseen = np.zeros(points.shape[1], dtype=np.bool_)
        if source:
            self.unseen = source.unseen & (len(points) < 2)
        self._hypotheses = remainder.hypotheses(related=bool(source), noisy=noisy)
        self._chosen = self._hypotheses.averaged(np.ones(remainder.HYPOTHESES))
        self.log_likelihood = 0.0
        self.scale = 1.0
        self._whiten: Floats | None = None

    def learn(self, steps: int = 1) -> None:
        """Improve the estimates of the shift, the scale and the remainder's kernel."""
        for _ in range(steps if len(self._points) > 1 else 0):
            likelihoods, log_scales, shifts = self._weigh()
            self.log_likelihood = float(logsumexp(likelihoods) - np.log(len(likelihoods)))
            shares = softmax(likelihoods)
            self._chosen = self._hypotheses.averaged(shares)
            self.scale = float(np.exp(shares @ log_scales))
            self.unit, self._whiten = self.scale * self._source_unit, None
            move = shares @ shifts - self.shift[: self._shifted]
            longest = np.abs(move).max(initial=1e-12)
            self.shift[: self._shifted] += move * min(1, LONGEST_MOVE / longest)
            if longest < DIFFERENCE / 2:
                break

    def mean(self, points: Floats) -> Floats:
        return self._predict(points, with_shift=False)[0]

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """Taking the shift as known."""
        return self._predict(points, with_shift=False)

    def forecast(self, points: Floats) -> tuple[Floats, Floats]:
        """As `predict`, but allowing for an error in the shift. For a single output."""
        return self._predict(points, with_shift=True)

    def expect(self, points: Floats) -> None:
        """Take it that results will come in at these points, just as predicted."""
        if len(points):
            self._values = np.concatenate([self._values, self.mean(points)])
            self._points, self._whiten = np.concatenate([self._points, points]), None

    def _weigh(self) -> tuple[Floats, Floats, Floats]:
        """For each hypothesis: the log likelihood, the log of the scale, and the shift."""
        known = self._sites(self._points, with_slopes=True)
        covariances = _changes(self._hypotheses.among(known))
        y = (self._values[1:] - self._values[0]) / self._source_unit
        slopes = known.slopes[1:] - known.slopes[0]
        mu = known.means[1:] - known.means[0] - self.shift[: self._shifted] @ slopes
        (count, outputs), spreads = y.shape, self._hypotheses.shift[:, None]
        weight = min(outputs, INDEPENDENT_OUTPUTS)

        # The products of y, μ and J under K⁻¹, and then under C⁻¹ by Woodbury's identity.
        columns = np.concatenate([y[:, None], mu[:, None], slopes], axis=1).reshape(-1, outputs)
        pairs = (columns @ columns.T).reshape(count, -1, count, 2 + self._shifted)
        products = weight * np.tensordot(np.linalg.inv(covariances), pairs, ([1, 2], [0, 2]))
        inner = spreads[:, None] ** 2 * products[:, 2:, 2:] + np.eye(self._shifted)
        pulls = spreads[:, None] ** 2 * np.linalg.solve(inner, products[:, 2:, :2])
        (yy, ym), (_, mm) = (products[:, :2, :2] - products[:, :2, 2:] @ pulls).transpose(1, 2, 0)

        free, yy = weight * count, yy.clip(1e-30)
        tau = (2 * free / (np.sqrt(ym * ym + 4 * free * yy) - ym).clip(1e-30)).clip(1e-30)
        precision, log_tau = tau * tau * yy + free, np.log(tau)
        volume = weight * np.linalg.slogdet(covariances)[1] + np.linalg.slogdet(inner)[1]
        likelihoods = free * log_tau - 0.5 * (mm - tau * ym + free + volume + np.log(precision))
        if not self.source:
            likelihoods += np.log(ANY_SCALE)
        else:
            width = SCALE_TAILS * (SCALE_SPREAD**2 + 1 / precision)
            density = (1 + log_tau**2 / width) ** (-(SCALE_TAILS + 1) / 2) / (2 * np.sqrt(width))
            likelihoods += np.log((1 - ODD_SCALES) * density + ODD_SCALES * ANY_SCALE)
            prior = (SCALE_TAILS + 1) / (SCALE_TAILS * SCALE_SPREAD**2 + log_tau**2)
            log_tau *= precision / (precision + prior)
        shifts = np.exp(log_tau)[:, None] * pulls[:, :, 0] - pulls[:, :, 1]
        return likelihoods - free * np.log(self._source_unit), -log_tau, shifts

    def _predict(self, points: Floats, with_shift: bool) -> tuple[Floats, Floats]:
        if self._whiten is None:
            self._condition()
        kernel, sites = self._chosen, self._sites(points, with_slopes=with_shift)
        own = kernel.variance(sites)[0]
        if not len(self._points):
            return self.unit * sites.means, self.unit * np.sqrt(own)
        known, whiten, among = self._known, self._whiten, self._among
        cross = kernel.between(sites, known)[0] - among[0]
        change = sites.means - known.means[0] + (cross[:, 1:] - cross[:, :1]) @ self._weights
        if with_shift:
            slopes = kernel.shift * sites.slopes[:, :, 0]
            own = own + (slopes * slopes).sum(1)
            whiten, among = self._shifted_whiten, among + self._slopes @ self._slopes.T
            cross += (slopes - self._slopes[0]) @ self._slopes.T
        white = (cross[:, 1:] - cross[:, :1]) @ np.asarray(whiten).T
        variance = own - 2 * cross[:, 0] - among[0, 0] - (white * white).sum(1)
        return self._values[0] + self.unit * change, self.unit * np.sqrt(variance.clip(1e-16))

    def _condition(self) -> None:
        self._whiten = np.empty((0, 0))
        if not len(self._points):
            return
        self._known = known = self._sites(self._points, with_slopes=True)
        self._among = self._chosen.among(known)[0]
        self._slopes = self._chosen.shift * known.slopes[:, :, 0]
        self._shifted_whiten = self._whiten
        if len(self._points) > 1:
            self._whiten = whitener(_changes(self._among))
            self._shifted_whiten = whitener(_changes(self._among + self._slopes @ self._slopes.T))
        left = self._values / self.unit - known.means
        self._weights = self._whiten.T @ (self._whiten @ (left[1:] - left[0]))

    def _sites(self, points: Floats, with_slopes: bool) -> Sites:
        count, outputs = len(points), self._values.shape[1]
        anchor = self._points[0] if len(self._points) else np.full(points.shape[1], 0.5)
        means, doubts = np.zeros((count, outputs)), np.zeros(count)
        slopes = np.zeros((count, self._shifted if with_slopes else 0, outputs))
        if not self.source:
            return Sites(points - anchor, points[:, :0], means, doubts, doubts, slopes)
        means, doubts = self.source.predict(np.vstack([anchor, points]) + self.shift)
        means, doubts = means / self._source_unit, doubts[1:] / self._source_unit
        heights, means = np.linalg.norm(means[1:] - means[0], axis=1), means[1:]
        if slopes.size:
            nudged = (
                points[:, None] + self.shift + DIFFERENCE * np.eye(len(anchor))[: self._shifted]
            )
            beside = self.source.mean(nudged.reshape(-1, len(anchor))).reshape(slopes.shape)
            slopes = (beside / self._source_unit - means[:, None]) / DIFFERENCE
        offsets = points - anchor
        return Sites(offsets, offsets[:, self.source.unseen], means, heights, doubts, slopes)


def _changes(covariances: Floats) -> Floats:
    """From the covariances of values, (..., n, n), to those of their changes from the first."""
    rows = covariances[..., 1:, :] - covariances[..., :1, :]
    return rows[..., 1:] - rows[..., :1]
