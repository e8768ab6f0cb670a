"""Epitropakis et al., Tables 1–2: MultiDE against its three members, ODE and SaDE."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from scipy import stats

from askwell.optimizers import registry
from askwell.optimizers.protocol import Task
from benchmarks.papers.functions import epitropakis
from benchmarks.papers.functions.common import Problem
from benchmarks.papers.running import Column, evaluate
from benchmarks.papers.study import Case, Check, Row, Selection, Study
from benchmarks.papers.tables import beside, grouped, markdown_table

_PUBLISHED_DIMENSION = "50"
_EVALUATIONS_PER_DIMENSION = 5000
_SUCCESS = 1e-8
_LEVEL = 0.05
_SHARED = {"population": 100, "repair": "midpoint"}
_FAITHFUL = _SHARED | {"credit": "faithful"}
_CONTENDER = "MultiDE 0.99"

COLUMNS = {
    "JADE": Column("jade", _SHARED),
    "jDE": Column("jde", _SHARED | {"keep_settings": "always"}),
    "DEGL": Column("degl", _SHARED),
    "ODE": Column("ode", _SHARED),
    "SaDE": Column("sade", _SHARED),
    "MultiDE 0.91": Column("multide", _FAITHFUL | {"forgetting_factor": 0.91}),
    "MultiDE 0.99": Column("multide", _FAITHFUL),
    "MultiDE 1.00": Column("multide", _FAITHFUL | {"forgetting_factor": 1.0}),
}
# Other readings of the paper, and two later algorithms: on the checked functions only.
_EXTRAS = {
    "JADE with archive": Column("jade", _SHARED | {"archive_rate": 1}),
    "jDE as Brest": Column("jde", _SHARED),
    "MultiDE safe": Column("multide", _SHARED),
    "MultiDE CR 0.9": Column("multide", _FAITHFUL | {"degl_crossover_rate": 0.9}),
    "SHADE": Column("shade"),
    "L-SHADE": Column("lshade"),
}
_CHECKED = ("f1", "f6")

# Evaluations to success, as a share of the published count.
_TOLERANCES = {
    "JADE": (0.80, 1.05),
    "jDE": (0.90, 1.10),
    "DEGL": (0.75, 1.10),
    "ODE": (0.75, 1.10),
    "SaDE": (0.75, 1.10),
    _CONTENDER: (0.65, 1.10),
}
# Evaluations to success of an independent implementation, to be met within 10%.
_INDEPENDENT = {
    "JADE": {"f1": 40_600, "f6": 60_900},
    "jDE": {"f1": 146_900, "f6": 224_900},
    "DEGL": {"f1": 27_500},
    "ODE": {"f1": 103_200, "f6": 162_400},
    "SaDE": {"f1": 69_800, "f6": 106_300},
    _CONTENDER: {"f1": 39_700, "f6": 61_700},
    "JADE with archive": {"f1": 38_000, "f6": 57_600},
    "jDE as Brest": {"f1": 83_600, "f6": 126_000},
    "MultiDE safe": {"f1": 37_700, "f6": 56_500},
    "MultiDE CR 0.9": {"f1": 48_900},
    "SHADE": {"f1": 37_200, "f6": 54_900},
    "L-SHADE": {"f1": 143_500, "f6": 180_400},
}


@dataclass(frozen=True)
class Cell:
    """The runs of one column on one function."""

    errors: list[float]
    """0 for a success, since a run stops there."""
    costs: list[int]
    """The evaluations of each successful run."""

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Cell":
        errors = [0.0 if float(row["error"]) <= _SUCCESS else float(row["error"]) for row in rows]
        costs = [int(row["evaluations"]) for row, e in zip(rows, errors, strict=True) if not e]
        return cls(errors, costs)

    @property
    def cost(self) -> float:
        return fmean(self.costs) if self.costs else math.nan

    @property
    def success_percent(self) -> float:
        return 100 * len(self.costs) / len(self.errors)


class Epitropakis(Study):
    name = "epitropakis"
    recorded = Selection(runs=10, dimensions=(50,))
    least_dimension = epitropakis.LEAST_DIMENSION
    columns = COLUMNS | _EXTRAS
    values = ("error", "evaluations")

    def problems(self, dimension: int) -> Mapping[str, Problem]:
        return epitropakis.problems(dimension)

    def cases(self, selection: Selection) -> Iterator[Case]:
        for case in super().cases(selection):
            if case["column"] in COLUMNS or case["function"] in _CHECKED or selection.columns:
                yield case

    def measure(self, case: Case) -> Mapping[str, float]:
        dimension, function = int(case["dimension"]), str(case["function"])
        problem, column = self.problems(dimension)[function], self.columns[str(case["column"])]
        task = Task(problem.box, _EVALUATIONS_PER_DIMENSION * dimension)
        seed = [int(function[1:]), int(case["run"])]
        optimizer = registry.create(column.algorithm, task, column.options, seed)
        run = evaluate(optimizer, problem.function, task.budget, _SUCCESS)
        return {"error": run.best, "evaluations": run.evaluations}

    def report(self, rows: Sequence[Row]) -> Iterator[str]:
        for (dimension,), part in grouped(rows, "dimension").items():
            cells = _cells(part)
            figures = self._figures() if dimension == _PUBLISHED_DIMENSION else {}
            yield f"### {dimension} dimensions, measured / published"
            header = ["Function", "Algorithm", "Runs", "Median error", "Success %"]
            header += ["Thousands of evaluations to success", f"Against {_CONTENDER}"]
            yield markdown_table(header, (_line(key, cells, figures) for key in cells))

    def checks(self, rows: Sequence[Row]) -> Iterator[Check]:
        figures = self._figures()
        cells = _cells([row for row in rows if row["dimension"] == _PUBLISHED_DIMENSION])
        for (function, column), cell in cells.items():
            label = f"{column} on {function}"
            if function not in _INDEPENDENT.get(column, {}):
                continue
            ratio = cell.cost / _INDEPENDENT[column][function]
            yield Check(f"{label}, evaluations / independent", ratio, 0.9, 1.1)
            if column in _TOLERANCES:
                ratio = cell.cost / figures[function, column, "nfe_to_success"]
                yield Check(f"{label}, evaluations / published", ratio, *_TOLERANCES[column])
            if column == _CONTENDER:
                yield Check(f"{label}, success %", cell.success_percent, 80, 100)

    def _figures(self) -> dict[tuple[str, str, str], float]:
        figures = {}
        for row in self.published():
            column = f"{row['algorithm']} {row['lambda']}".strip()
            figures[row["function"], column, row["statistic"]] = float(row["value"])
        return figures


def _cells(rows: Sequence[Row]) -> dict[tuple[str, ...], Cell]:
    return {key: Cell.of(runs) for key, runs in grouped(rows, "function", "column").items()}


def _line(
    key: tuple[str, ...],
    cells: Mapping[tuple[str, ...], Cell],
    figures: Mapping[tuple[str, str, str], float],
) -> list[str]:
    (function, column), cell = key, cells[key]
    error, success, cost = (
        figures.get((function, column, statistic), math.nan)
        for statistic in ("median_error", "success_percent", "nfe_to_success")
    )
    contender = None if column == _CONTENDER else cells.get((function, _CONTENDER))
    return [
        function,
        column,
        str(len(cell.errors)),
        beside(median(cell.errors), error),
        beside(cell.success_percent, success),
        beside(cell.cost / 1000, cost / 1000),
        rank_sum_verdict(cell.errors, contender.errors) if contender else "",
    ]


def rank_sum_verdict(errors: Sequence[float], others: Sequence[float]) -> str:
    """Whether the first errors are significantly lower or higher, by Wilcoxon's rank-sum test."""
    if len({*errors, *others}) == 1:
        return "equal"
    test = stats.mannwhitneyu(errors, others)
    if test.pvalue >= _LEVEL:
        return "equal"
    return "better" if test.statistic < len(errors) * len(others) / 2 else "worse"
