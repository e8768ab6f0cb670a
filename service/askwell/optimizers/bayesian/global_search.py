"""Plain global Bayesian optimisation."""

from askwell.optimizers.bayesian.search import ModelSearch
from askwell.optimizers.bayesian.steps import Situation, Suggestion, global_step


class GlobalSearch(ModelSearch):
    name = "gp"
    summary = "Bayesian optimisation: one Gaussian process, and the best expected improvement."
    citation = (
        "Jones, Schonlau and Welch (1998), Efficient global optimization of expensive black-box "
        "functions"
    )

    def suggest(self, situation: Situation) -> Suggestion | None:
        return global_step(situation, self.fits["global"], gap=1e-6)
