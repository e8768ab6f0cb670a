"""The search at one level: plain `auto`, and the record of how the sources' advice has fared."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from askwell.optimizers.bayesian.auto import Auto
from askwell.optimizers.bayesian.calibration.search import Calibration
from askwell.optimizers.bayesian.sources import tuning
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.protocol import Options, Results, Source, State, Suggestions, Task


class Level:
    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        self.task = task = replace(task, sources=(), costs=())
        self.search = (Calibration if task.outputs else Auto)(task, options, rng)
        self.misses = 0
        """Guided steps in a row that brought nothing."""
        self.rests = 0
        """How often the sources have had nothing to offer."""
        self.resting = 0
        """Plain steps until they are looked at again."""
        self.log_odds = 0.0
        """That it is related to the real level, when that was last checked."""

    @cached_property
    def findings(self) -> Findings:
        residuals = None
        if isinstance(self.search, Auto):
            known = self.search.known
            told = known.points, known.objectives, known.constraints
            rows, inside = ~known.context.any(1), known.inside
        else:
            runs = self.search.runs
            told = (
                runs.points,
                np.where(runs.failed, np.nan, runs.misfits)[:, None],
                runs.constraints,
            )
            rows, inside = runs.whole | runs.failed, runs.inside
            residuals = np.where(runs.whole[:, None], runs.residuals, np.nan)[rows]
        points, objectives, constraints = (column[rows] for column in told)
        source = Source(points, points[:, :0], objectives, constraints, residuals)
        return Findings.of(self.task, source, inside[rows])

    def forget_findings(self) -> None:
        vars(self).pop("findings", None)

    def ask(self, pending: Floats, budget: int) -> Suggestions:
        """A plain step. The `budget` of a level changes with what the others spend."""
        self.resting = max(self.resting - 1, 0)
        self.search.task = task = replace(self.task, budget=budget)
        if isinstance(self.search, Auto):
            self.search.known = replace(self.search.known, task=task)
        return self.search.ask(1, pending)

    def tell(self, results: Results, guided: Bools) -> None:
        self.search.tell(results)
        self.forget_findings()
        findings = self.findings
        leaders = findings.leaders if len(findings.leaders) else findings.ranking[:1]
        for point, failed in zip(results.points[guided], results.failed[guided], strict=True):
            leads = not failed and (findings.points[leaders] == point).all(1).any()
            self.misses = 0 if leads else self.misses + 1
        patience = tuning.LEAST_PATIENCE + tuning.PATIENCE_PER_AXIS * self.task.domain.dimension
        if guided.any() and self.misses >= patience:
            self.rest()

    def rest(self) -> None:
        self.rests += 1
        self.resting = tuning.REST * self.rests

    def dump(self) -> State:
        record = {"misses": self.misses, "rests": self.rests, "resting": self.resting}
        return record | {"log_odds": self.log_odds, "search": self.search.dump()}

    def load(self, state: State) -> None:
        self.misses, self.rests, self.resting = state["misses"], state["rests"], state["resting"]
        self.log_odds = state["log_odds"]
        self.search.load(state["search"])
        self.forget_findings()


def select(results: Results, rows: Bools) -> Results:
    columns = {name: column[rows] for name, column in vars(results).items() if column is not None}
    return Results(**columns)
