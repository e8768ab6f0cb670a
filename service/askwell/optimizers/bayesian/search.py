"""What all model-based searches share: the history, the first points, batches and fallbacks."""

import logging
from abc import abstractmethod
from collections import defaultdict

import numpy as np

from askwell.optimizers.bayesian import design
from askwell.optimizers.bayesian.history import History
from askwell.optimizers.bayesian.memory import Memory
from askwell.optimizers.bayesian.steps import Proposal, Situation
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.protocol import Optimizer, Options, Results, State, Suggestions, Task

logger = logging.getLogger(__name__)

MOST_PENDING = 32
"""With more runs out than this, a model has little to add, and points are only spread out."""

UNTRIED_EVERY = 3
"""Often enough to reach a new choice soon, without a long list of them taking every run."""


class ModelSearch(Optimizer):
    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        self.features = Features(task.domain)
        self.history = History.empty(task)
        self.memories: defaultdict[str, Memory] = defaultdict(Memory)
        self.asked = 0

    @abstractmethod
    def propose(self, situation: Situation) -> Proposal | None:
        """One point chosen with a model, or None if no untried point was found."""

    def ask(self, count: int, pending: Floats) -> Suggestions:
        points, origins = pending, list[str]()
        while len(origins) < count and len(points) < MOST_PENDING:
            proposal = self._next(Situation(self.history, points, self.features, self.rng))
            points = np.concatenate([points, proposal.point[None]])
            origins.append(proposal.origin)
            self.asked += 1
        if rest := count - len(origins):
            taken = np.concatenate([self.history.points, points])
            points = np.concatenate([points, design.fill(self.features, taken, rest, self.rng)])
            origins += ["spread"] * rest
            self.asked += rest
        return Suggestions(
            points[len(pending) :], np.arange(self.asked - count, self.asked), origins
        )

    def tell(self, results: Results) -> None:
        self.history = self.history.extended(results)

    def dump(self) -> State:
        memories = {view: memory.dump() for view, memory in self.memories.items()}
        return {"asked": self.asked, "history": self.history.dump(), "memories": memories}

    def load(self, state: State) -> None:
        self.asked = state["asked"]
        self.history = History.load(self.task, state["history"])
        self.memories.clear()
        self.memories.update({view: Memory.load(s) for view, s in state["memories"].items()})

    def _next(self, situation: Situation) -> Proposal:
        history, taken = self.history, situation.taken
        if (opening := design.opening_point(situation, self.asked)) is not None:
            return Proposal(opening, "initial")
        if len(taken) % UNTRIED_EVERY == 0:
            best = history.points[history.ranking[0]]
            if (untried := design.untried_choice(self.features, taken, best)) is not None:
                return Proposal(untried, "untried")
        try:
            with np.errstate(all="ignore"):
                proposal = self.propose(situation)
        except FIT_ERRORS as error:
            logger.warning("No model could be fitted (%s): suggesting an unexplored point", error)
            self.memories.clear()
            proposal = None
        return proposal or Proposal(design.fill(self.features, taken, 1, self.rng)[0], "fallback")
