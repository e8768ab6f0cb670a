"""MultiDE's choice among operators: multinomial tracking with exponential forgetting."""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.draws import weighted_indices
from askwell.optimizers.evolution.scoring import shares
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trials import Outcome

_LEAST_CREDIT = 0.01  # w_min


class MultinomialTracker(Stateful):
    remembered = ("counts",)

    def __init__(self, operators: int, forgetting_factor: float) -> None:
        self.forgetting_factor = forgetting_factor
        self.counts = np.zeros(operators)

    @property
    def probabilities(self) -> Floats:
        total = self.counts.sum()
        return self.counts / total if total else np.full(len(self.counts), 1 / len(self.counts))

    def draw(self, count: int, rng: np.random.Generator) -> Ints:
        return weighted_indices(self.probabilities, count, rng)

    def update(self, chosen: Ints, credit: Floats) -> None:
        """n_k ← λ·n_k + round(100·K·W_k / ΣW), where W_k is all that operator k earned."""
        operators = len(self.counts)
        earned = np.full(operators, _LEAST_CREDIT)
        earned += np.bincount(chosen, credit, minlength=operators)
        scores = np.floor(100 * operators * shares(earned) + 0.5)
        self.counts = self.forgetting_factor * self.counts + scores


def safe_credit(outcome: Outcome) -> Floats:
    """Δ / ΣΔ, which no shift or scaling of the objective changes."""
    return shares(outcome.gains)


def faithful_credit(outcome: Outcome, best: float) -> Floats:
    """(f_best / f_trial)·Δ, after Gong et al. (2011).

    The smaller magnitude is divided by the larger. That is the published ratio for errors, its
    published inverse for a maximised quantity, and still within [0, 1] when signs are mixed.
    """
    sizes, gains = abs(outcome.scores.imag), outcome.gains
    smaller, larger = np.minimum(sizes, abs(best)), np.maximum(sizes, abs(best))
    ratio = np.divide(smaller, larger, out=np.ones(len(sizes)), where=larger > 0)
    return np.asarray(np.multiply(ratio, gains, out=gains, where=np.isfinite(gains)))
