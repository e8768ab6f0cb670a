"""Matsuki et al., Tables 1–6: does sigmoid deletion beat JADE at equal evaluations?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
from scipy import stats

from askwell.optimizers import registry
from askwell.optimizers.evolution.schedules import SigmoidDeletion, triggers
from askwell.optimizers.protocol import Task
from benchmarks.papers.functions import matsuki
from benchmarks.papers.functions.common import Problem
from benchmarks.papers.matsuki_table import Table
from benchmarks.papers.running import Column, evaluate
from benchmarks.papers.study import Case, Check, Row, Selection, Study
from benchmarks.papers.tables import grouped, markdown_table

_FITTED = {"best_fraction": 0.3, "learning_rate": 0.1, "archive_rate": 0, "repair": "midpoint"}
_GENERATIONS = (10, 20, 40)

COLUMNS = {
    "JADE": Column("jade", _FITTED),
    **{
        f"{trigger} {threshold}": Column(
            "jade-sigmoid", _FITTED | {"deletion": trigger, "deletion_threshold": threshold}
        )
        for trigger, threshold in [("below", 0.3), ("below", 0.5), ("below", 0.7), ("above", 0.7)]
    },
}


class PlainRun:
    """A run of JADE, from which the runs with deletion and the same seed branch off.

    They cannot differ from it before their first deletion, so that part is made only once.
    """

    def __init__(self, problem: Problem, generations: int, seed: Sequence[int]) -> None:
        self.function, self.size = problem.function, 5 * problem.box.dimension
        self.task = Task(problem.box, self.size * generations)
        control = SigmoidDeletion(generations, "below", 1, 3).control
        first_late = next(i for i in range(generations + 1) if i > control(i))
        self.rest = self.size * (generations - first_late)

        jade = registry.create("jade", self.task, _FITTED | {"population": self.size}, seed)
        self.early_best = evaluate(jade, self.function, self.size * first_late).best
        jade.take_adaptation()
        self.branch = registry.save(jade)
        self.best = min(self.early_best, evaluate(jade, self.function, self.rest).best)
        self.late_rates = [float(record["success_rate"]) for record in jade.take_adaptation()]

    def best_with(self, column: Column) -> float:
        trigger, threshold = column.options["deletion"], column.options["deletion_threshold"]
        if not any(triggers(trigger, rate, threshold) for rate in self.late_rates):
            return self.best
        options = {**column.options, "population": self.size}
        optimizer = registry.restore(column.algorithm, self.task, options, self.branch)
        return min(self.early_best, evaluate(optimizer, self.function, self.rest).best)


@lru_cache(maxsize=1)
def _plain_runs(function: str, dimension: int, generations: int, runs: int) -> list[PlainRun]:
    problem = matsuki.problems(dimension)[function]
    return [PlainRun(problem, generations, [int(function[1:]), run]) for run in range(runs)]


class Matsuki(Study):
    name = "matsuki"
    recorded = Selection(runs=1000, dimensions=(2, 10))
    columns = COLUMNS
    values = ("mean", "std_error", "wins", "losses", "p_sign", "p_signed_rank")

    def problems(self, dimension: int) -> Mapping[str, Problem]:
        return matsuki.problems(dimension)

    def cases(self, selection: Selection) -> Iterator[Case]:
        for dimension in selection.dimensions:
            for generations in _GENERATIONS:
                for function in filter(selection.has_function, self.problems(dimension)):
                    for column in filter(selection.has_column, COLUMNS):
                        yield {
                            "dimension": dimension,
                            "generations": generations,
                            "function": function,
                            "column": column,
                            "runs": selection.runs,
                        }

    def measure(self, case: Case) -> Mapping[str, float]:
        """The mean final value, and paired tests against JADE."""
        runs, column = int(case["runs"]), str(case["column"])
        sizes = int(case["dimension"]), int(case["generations"]), runs
        plain_runs = _plain_runs(str(case["function"]), *sizes)
        finals = plain = np.array([run.best for run in plain_runs])
        if column != "JADE":
            finals = np.array([run.best_with(COLUMNS[column]) for run in plain_runs])
        changes = (finals - plain)[finals != plain]
        wins = int((changes < 0).sum())
        return {
            "mean": float(finals.mean()),
            "std_error": float(finals.std() / math.sqrt(max(1, runs - 1))),
            "wins": wins,
            "losses": len(changes) - wins,
            "p_sign": float(stats.binomtest(wins, len(changes)).pvalue) if len(changes) else 1,
            "p_signed_rank": float(stats.wilcoxon(changes).pvalue) if len(changes) else 1,
        }

    def report(self, rows: Sequence[Row]) -> Iterator[str]:
        tables = list(self._tables(rows))
        for table in tables:
            yield f"### {table.title}: mean final value, measured / published"
            yield table.means()
        yield "### Deletion against JADE"
        header = ["Table", "Deletion", "Ratio to JADE, measured / published"]
        header += ["Sign test: better, worse", "Signed-rank test: better, worse"]
        yield markdown_table(header, (line for table in tables for line in table.effects()))

    def checks(self, rows: Sequence[Row]) -> Iterator[Check]:
        for table in self._tables(rows):
            yield from table.checks()

    def _tables(self, rows: Sequence[Row]) -> Iterator[Table]:
        published = grouped(self.published(), "dim", "max_generations")
        for key, part in grouped(rows, "dimension", "generations").items():
            yield Table(part, published.get(key, []))
