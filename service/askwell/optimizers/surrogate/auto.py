"""The default algorithm."""

from askwell.optimizers.surrogate.search import ModelSearch
from askwell.optimizers.surrogate.steps import Proposal, Situation, global_step, local_step


class Auto(ModelSearch):
    name = "auto"
    summary = "Local and global models, then differential evolution on long budgets. No settings."
    citation = "askwell's own: see docs/auto.md"

    def propose(self, situation: Situation) -> Proposal | None:
        count = len(situation.taken)
        if self.task.objectives == 1 and (count % 4 or count > 0.6 * self.task.budget):
            local = local_step(situation, self.history.ranking[0], self.memories["local"])
            if local and (local.radius > 1e-5 or count % 4 == 1):
                return local
        return global_step(situation, self.memories["global"])
