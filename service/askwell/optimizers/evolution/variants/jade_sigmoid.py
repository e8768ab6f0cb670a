"""JADE that deletes its worst members late in the run, to fit more generations into the budget."""

from askwell.optimizers.evolution.options import DeletionTrigger
from askwell.optimizers.evolution.variants.jade import Jade, JadeOptions


class SigmoidJadeOptions(JadeOptions):
    deletion: DeletionTrigger = "below"


class SigmoidJade(Jade):
    name = "jade-sigmoid"
    summary = "JADE for small budgets: the population shrinks on a sigmoid schedule."
    citation = "Matsuki et al. (undated), a study of JADE with sigmoid deletion of members"
    options_type = SigmoidJadeOptions

    def published_population(self) -> int:
        return 5 * self.domain.dimension
