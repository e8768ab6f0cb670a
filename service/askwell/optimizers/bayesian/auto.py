"""The default algorithm: local and global model steps, then evolution if the budget is long."""

import numpy as np
from pydantic import Field

from askwell.optimizers.bayesian import design, handover, tuning
from askwell.optimizers.bayesian.branches import second_look
from askwell.optimizers.bayesian.handover import Handover
from askwell.optimizers.bayesian.search import MOST_PENDING, ModelSearch
from askwell.optimizers.bayesian.sequences import sequence_step
from askwell.optimizers.bayesian.steps import Situation, Suggestion, global_step, local_step
from askwell.optimizers.bayesian.strategy import Strategy
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.protocol import NO_TICKET, Options, Results, State, Suggestions, Task


class AutoOptions(Options):
    tolerance: float = Field(
        default=5e-6,
        ge=0,
        le=1,
        description="A basin is finished once a run promises less than this share of what has "
        "been gained so far. 0 polishes to the last digit.",
    )


class Auto(ModelSearch):
    name = "auto"
    summary = "Local and global models, joined by L-SHADE on long budgets. Nothing to tune."
    citation = "askwell's own method, described in docs/auto.md"
    options_type = AutoOptions

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        assert isinstance(options, AutoOptions)
        self.tolerance = options.tolerance
        self.strategy = Strategy()
        self.local_tickets: list[int] = []
        self.evolution: Handover | None = None
        self.evolved = 0
        """Points since the last model step."""

    def suggest(self, situation: Situation) -> Suggestion | None:
        if self.task.objectives > 1:
            return self._front(situation)
        if not self.known.inside.any():
            return global_step(situation, self.fits["global"], gap=0)
        if self.task.domain.orders:
            return sequence_step(situation, self.fits["global"])
        suggestion = self.strategy.choose(
            lambda: self._local(situation),
            lambda: self._global(situation),
            spent=(self.known.told + len(situation.pending)) / self.task.budget,
            crowded=bool(len(situation.pending)),
        )
        if suggestion and suggestion.origin == "local":
            self.local_tickets = [*self.local_tickets[-2 * MOST_PENDING :], self.asked]
        return suggestion

    def ask(self, count: int, pending: Floats) -> Suggestions:
        if self.evolution is None and handover.is_due(self.known):
            self.evolution = Handover.begin(self.known, self.rng)
        if self.evolution is None:
            return super().ask(count, pending)
        if self.evolved >= tuning.EVOLVED_PER_MODELLED and len(pending) < MOST_PENDING:
            self.evolved = 0
            return super().ask(1, pending)
        suggestions = self.evolution.ask(count, pending)
        self.evolved += len(suggestions.points)
        return suggestions

    def tell(self, results: Results) -> None:
        before = self.known.points[self.known.ranking[:1]]
        super().tell(results)
        best = self.known.points[self.known.ranking[:1]]
        if not np.array_equal(best, before):
            tickets = results.tickets[(results.points == best).all(1)]
            self.strategy.note_improvement(local=bool(np.isin(tickets, self.local_tickets).any()))
        if self.strategy.misses:
            ordinary = self.known.objectives[self.known.ranking[0], 0] + self.known.gained
            far = ~np.isin(results.tickets, [NO_TICKET, *self.local_tickets])
            bad = np.count_nonzero(results.objectives[far, 0] > ordinary)
            self.strategy.misses += tuning.BAD_MISS * int(bad)
        if self.evolution:
            self.evolution.tell(results)

    def dump(self) -> State:
        return super().dump() | {
            "strategy": self.strategy.dump(),
            "local_tickets": self.local_tickets,
            "evolution": self.evolution.dump() if self.evolution else None,
            "evolved": self.evolved,
        }

    def load(self, state: State) -> None:
        super().load(state)
        self.strategy.load(state["strategy"])
        self.local_tickets, self.evolved = list(state["local_tickets"]), state["evolved"]
        evolution = state["evolution"]
        self.evolution = Handover.load(self.task, evolution, self.rng) if evolution else None

    def _front(self, situation: Situation) -> Suggestion | None:
        taken, known = situation.taken, self.known
        is_due = len(taken) % tuning.SCOUT_EVERY == 0 and known.on_front.sum() >= tuning.KNOWN_FRONT
        if is_due and len(taken) < tuning.LAST_STRETCH * self.task.budget:
            return Suggestion(design.fill(self.features, taken, 1, self.rng)[0], "spread")
        return global_step(situation, self.fits["global"], gap=tuning.FRONT_GAP)

    def _local(self, situation: Situation) -> Suggestion | None:
        try:
            step = local_step(situation, self.fits["local"])
        except ModelError:  # a plateau, as a rule, which a global model may see beyond
            del self.fits["local"]
            self.strategy.settled = True
            return None
        if step is None or not self.known.feasible.any():
            return step
        self.strategy.settled = bool(step.log_gain < np.log(tuning.SETTLED * self.known.gained))
        least = self.tolerance * self.known.gained
        if situation.nearly_repeats(step.point):
            least *= tuning.NEAR_REPEAT_PRICE
            # Beside coarse coordinates the region cannot shrink, so false promises would go on.
            exact = len(self.features.coarse) and not self.task.noisy
            if exact and situation.gain_of_near_repeats(step.point) < least:
                return None
        return step if step.log_gain >= np.log(least) else None

    def _global(self, situation: Situation) -> Suggestion | None:
        finished, misses = self.strategy.finished, min(self.strategy.misses, 50)
        is_due = self.task.domain.conditional and finished and self.asked % 2
        if is_due and (look := second_look(situation)):
            return look
        reach = min(1, tuning.FIRST_REACH * tuning.REACH_AFTER_MISS**misses)
        return global_step(
            situation,
            self.fits["global"],
            gap=tuning.GLOBAL_GAP * situation.diagonal,
            reach=reach,
            std_factor=tuning.GLOBAL_STD_FACTOR,
            shape="many basins",
            clearance=self.strategy.settled * tuning.BASIN_RADIUS * situation.diagonal,
            interior=True,
        )
