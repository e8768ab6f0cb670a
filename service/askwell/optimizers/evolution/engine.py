"""The generation loop that all variants share, turned inside out for ask and tell.

A generation's trials are all built when it opens, and results wait in the queue until it ends,
which is when a trial is asked for and none is left. Results that are still out by then take part
in the selection of the generation during which they arrive.
"""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.evolution import discrete, sizing, warm_start
from askwell.optimizers.evolution.crossover import CROSSOVERS, Crossover
from askwell.optimizers.evolution.options import EvolutionOptions
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.repair import into_box
from askwell.optimizers.evolution.schedules import Progress, Schedule, nearest
from askwell.optimizers.evolution.scoring import VACANT, Scorer, Scores
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trial_queue import Scored, TrialQueue
from askwell.optimizers.evolution.trials import EVOLVED, NO_PARENT, Outcome, Settings, Trials
from askwell.optimizers.protocol import (
    Adaptation,
    Optimizer,
    Options,
    Results,
    Suggestions,
    Task,
    UnsuitableTaskError,
)

_MAX_RECORDS = 200  # for callers that never take them


class Evolution(Stateful, Optimizer):
    """Differential evolution. A variant supplies `mutate`, and overrides what else differs."""

    remembered: ClassVar[tuple[str, ...]] = (
        "population",
        "queue",
        "scorer",
        "generation",
        "evaluations",
        "challenges",
        "successes",
        "records",
    )
    stored_as: ClassVar[dict[str, str]] = {"queue": "ledger"}
    options_type: ClassVar[type[Options]] = EvolutionOptions
    trials_per_member: ClassVar[int] = 1
    crossover: Crossover = "bin"

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        if task.objectives > 1:
            raise UnsuitableTaskError(
                f"{self.name} optimises one objective, not {task.objectives}: use the algorithm "
                "auto, or turn the other objectives into outcome constraints"
            )
        assert isinstance(options, EvolutionOptions)
        self.options = options
        self.domain = task.domain
        self.has_periodic = bool(task.domain.periodic.any())
        self.has_discrete = bool((task.domain.levels > 1).any())
        minimum = self.minimum_population()
        size = options.population or max(minimum, self.default_population())
        self.initial_size = sizing.checked_size("population", size, minimum)
        self.planned_generations = 1 + math.ceil(
            max(1, task.budget - size) / (size * self.trials_per_member)
        )
        self.schedule = self.population_schedule()

        self.population = Population(np.empty((0, task.domain.dimension)), {})
        self.queue = TrialQueue()
        self.scorer = Scorer(task)
        self.generation = self.evaluations = 0
        self.challenges = self.successes = 0
        self.records: list[Adaptation] = []
        self.setup()

    # What a variant defines

    def setup(self) -> None:
        """Check the options against each other, and create what the variant remembers."""

    @abstractmethod
    def published_population(self) -> int: ...

    @abstractmethod
    def minimum_population(self) -> int: ...

    def default_population(self) -> int:
        affordable = sizing.affordable_population(self.task.budget / self.trials_per_member)
        return min(self.published_population(), affordable)

    def population_schedule(self) -> Schedule:
        return sizing.deletion_schedule(
            self.options,
            self.initial_size,
            self.minimum_population(),
            self.domain.dimension,
            self.planned_generations,
        )

    def initial_traits(self, size: int) -> Settings:
        """The settings that each member carries at first."""
        return {}

    def breed(self) -> Trials:
        """The trials of a new generation."""
        return self.draw_trials(np.arange(len(self.population)))

    @abstractmethod
    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        """A mutant for each of `members`, which may repeat, and the settings of its trial."""

    def ties_win(self, settings: Settings) -> bool | Bools:
        """Whether a trial replaces a parent that is exactly as good."""
        return True

    def learn(self, outcome: Outcome) -> None:
        """Adapt after selection, which is once a generation unless `absorb` is called sooner."""

    @abstractmethod
    def describe(self) -> Adaptation:
        """F, CR and whatever else shows how the variant has adapted."""

    # What a variant may call

    def draw_trials(self, members: Ints) -> Trials:
        """Mutate, cross and repair. Trials that are drawn and dropped leave no trace."""
        mutants, settings = self.mutate(members)
        taken = CROSSOVERS[self.crossover](settings["CR"], self.domain.dimension, self.rng)
        return Trials(members, self.recombine(members, mutants, taken), settings)

    def recombine(self, members: Ints, mutants: Floats, taken: Bools) -> Floats:
        parents = self.population.points.take(members, axis=0)
        points = np.where(taken, mutants, parents)
        if self.has_periodic:
            points = np.where(self.domain.periodic, self.domain.snap(points), points)
        points = into_box(self.options.repair, points, parents, self.domain, self.rng)
        if self.has_discrete:
            points = discrete.vary(points, parents, self.population, self.domain, self.rng)
        return points

    def next_parent(self) -> int | None:
        """The member that the next trial challenges, or None if that trial is not evolved."""
        self._ensure_open()
        trials, row = self.queue.upcoming()
        return int(trials.parents[row]) if trials.origin == EVOLVED else None

    def substitute(self, candidates: Trials, choice: int) -> None:
        """Make one of these trials for `next_parent` the next to be handed out."""
        trials, row = self.queue.upcoming()
        trials.points[row] = candidates.points[choice]
        for name, column in candidates.settings.items():
            trials.settings[name][row] = column[choice]

    def absorb(self) -> None:
        """Apply selection to the results told so far."""
        evolved: list[Scored] = []
        for trials, scores in self.queue.collect(self.scorer):
            if NO_PARENT in trials.parents.tolist():
                orphans = trials.parents == NO_PARENT
                self.population.admit(trials.points[orphans], scores[orphans])
                trials, scores = trials[~orphans], scores[~orphans]
            if trials.origin != EVOLVED:
                self.population.select(trials, scores, ties_win=False)
            elif len(trials):
                evolved.append((trials, scores))
        if len(evolved) == 1:
            self._compete(*evolved[0])
        elif evolved:
            parts, part_scores = zip(*evolved, strict=True)
            self._compete(Trials.join(parts), np.concatenate(part_scores))

    # The protocol

    def ask(self, count: int, pending: Floats) -> Suggestions:
        self._ensure_open()
        return self.queue.hand_out(count)

    def tell(self, results: Results) -> None:
        if not len(results):
            return
        self.queue.inbox.append(results)
        before, self.evaluations = self.evaluations, self.evaluations + len(results)
        if self.generation and before < self.task.budget <= self.evaluations:
            self.queue.unasked = 0  # no further ask will come to end the last generation
            self._end_generation()

    def take_adaptation(self) -> list[Adaptation]:
        records, self.records = self.records, []
        return records

    # The loop

    def _ensure_open(self) -> None:
        if self.queue.unasked:
            return
        if self.generation:
            self._end_generation()
            opening = None
        else:
            opening = self._found_population()
        self.generation += 1
        if opening is None:
            searching = self.population.scores[self.population.best] != VACANT
            opening = self.breed() if searching else self._resample()
        self.queue.open(opening)

    def _found_population(self) -> Trials | None:
        """Start from the results told so far. Returns the points to try before evolving, if any."""
        self.generation = nearest(self.evaluations / (self.initial_size * self.trials_per_member))
        size = self.schedule.size_after(Progress(0, self.evaluations, self.initial_size, 0.0))
        self.population = Population(self.domain.sample(size, self.rng), self.initial_traits(size))
        for told, scores in self.queue.collect(self.scorer):
            # In random places, since neighbours on DEGL's ring should not be alike in rank.
            rows = warm_start.founders(told.points, scores, size)
            places = self.rng.permutation(size)[: len(rows)]
            self.population.points[places] = told.points[rows]
            self.population.scores[places] = scores[rows]
            if len(rows) == size:
                self.generation = max(1, self.generation)
                scouts = warm_start.scouts(told.points[rows[0]], told.points, self.domain, self.rng)
                return Trials.without_parents(scouts[:size], "scout") if len(scouts) else None
        vacant = self.population.vacant
        self.generation = max(0, self.generation - 1)
        return Trials(vacant, self.population.points[vacant], {}, "initial")

    def _resample(self) -> Trials:
        """With no result to learn from, whether all failed or none is back, keep exploring."""
        size = len(self.population)
        return Trials(np.arange(size), self.domain.sample(size, self.rng), {}, "initial")

    def _compete(self, trials: Trials, scores: Scores) -> None:
        outcome = self.population.select(trials, scores, self.ties_win(trials.settings))
        self.challenges += len(scores)
        self.successes += int(np.count_nonzero(outcome.improved))
        self.learn(outcome)

    def _end_generation(self) -> None:
        self.absorb()
        if not self.challenges:
            return
        rate = min(1.0, self.successes * self.trials_per_member / self.challenges)
        self.challenges = self.successes = 0
        progress = Progress(self.generation, self.evaluations, len(self.population), rate)
        size = self.schedule.size_after(progress)
        if size < progress.size:
            self.queue.renumber(self.population.shrink(size))
        self.records.append(
            {
                "generation": self.generation,
                "evaluations": self.evaluations,
                "population": len(self.population),
                "success_rate": rate,
                **self.describe(),
            }
        )
        del self.records[:-_MAX_RECORDS]
