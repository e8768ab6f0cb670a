"""Abbas et al., Tables 2–4: CTbADE against DE, CoDE, EPSDE and jDE, at equal generations."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median

from askwell.optimizers import registry
from askwell.optimizers.protocol import Task
from benchmarks.papers.functions import abbas
from benchmarks.papers.functions.common import Problem
from benchmarks.papers.running import Column, evaluate
from benchmarks.papers.study import Case, Check, Row, Selection, Study
from benchmarks.papers.tables import beside, grouped, markdown_table

_POPULATION = 50
_GENERATIONS_PER_DIMENSION = 500
_SHARED = {"population": _POPULATION, "repair": "resample"}
_FITTED = "CTbADE CR 0.9"

COLUMNS = {
    "DE": Column("de", _SHARED),
    "CoDE": Column("code", _SHARED),
    "EPSDE": Column("epsde", _SHARED),
    "jDE": Column("jde", _SHARED),
    "CTbADE": Column("ctbade", _SHARED),
    _FITTED: Column("ctbade", _SHARED | {"min_crossover_rate": 0.9}),
}

# Tolerances, in ten dimensions. The four functions with one basin have bounds on their medians:
# fixed ones, or else the published exponent within 20%. Rastrigin has its own.
_CHECKED_DIMENSION = "10"
_UNIMODAL = ("f1", "f3", "f10", "f11")
_RASTRIGIN = "f5"
_ZERO = 1e-300
_CEILINGS = {
    "CTbADE": {"f1": _ZERO, "f3": 1e-100, "f10": 1e-130, "f11": 1e-160},
    "CoDE": dict.fromkeys(_UNIMODAL, 1e-40) | {_RASTRIGIN: 1e-8},
    "EPSDE": dict.fromkeys(_UNIMODAL, 1e-40) | {_RASTRIGIN: 1e-8},
}
_RASTRIGIN_MEANS = {"CTbADE": (10, 25), _FITTED: (10, 25), "DE": (0, 2.5), "jDE": (0, 0.2)}


class Abbas(Study):
    name = "abbas"
    recorded = Selection(runs=10, dimensions=(10,))
    columns = COLUMNS
    values = ("value",)

    def problems(self, dimension: int) -> Mapping[str, Problem]:
        return abbas.problems(dimension)

    def measure(self, case: Case) -> Mapping[str, float]:
        dimension, function, run = int(case["dimension"]), str(case["function"]), int(case["run"])
        problem, column = abbas.problems(dimension, run)[function], COLUMNS[str(case["column"])]
        trials = _GENERATIONS_PER_DIMENSION * dimension * (3 if column.algorithm == "code" else 1)
        task = Task(problem.box, _POPULATION * (1 + trials))
        seed = [int(function[1:]), run]
        optimizer = registry.create(column.algorithm, task, column.options, seed)
        return {"value": evaluate(optimizer, problem.function, task.budget, problem.minimum).best}

    def report(self, rows: Sequence[Row]) -> Iterator[str]:
        published = self._means()
        for (dimension,), part in grouped(rows, "dimension").items():
            columns = [column for (column,) in grouped(part, "column")]
            body = []
            for (function,), runs in grouped(part, "function").items():
                values = {
                    column: _values(own) for (column,), own in grouped(runs, "column").items()
                }
                means = (
                    beside(
                        fmean(values.get(column, [math.nan])),
                        published.get((dimension, function, column), math.nan),
                        digits=2,
                    )
                    for column in columns
                )
                body.append([function, str(min(map(len, values.values()))), *means])
            yield f"### Mean final value in {dimension} dimensions, measured / published"
            yield markdown_table(["Function", "Runs", *columns], body)

    def checks(self, rows: Sequence[Row]) -> Iterator[Check]:
        published = self._means()
        for key, runs in grouped(rows, "dimension", "function", "column").items():
            dimension, function, column = key
            label, values = f"{column} on {function}", _values(runs)
            if dimension != _CHECKED_DIMENSION:
                continue
            if function in _CEILINGS.get(column, {}):
                yield Check(f"{label}, median", median(values), 0, _CEILINGS[column][function])
            elif function == _RASTRIGIN:
                yield Check(f"{label}, mean", fmean(values), *_RASTRIGIN_MEANS[column])
            elif function in _UNIMODAL:
                figure = published[dimension, function, column]
                bounds = (figure**1.2, figure**0.8) if figure else (0, _ZERO)
                yield Check(f"{label}, median", median(values), *bounds)

    def _means(self) -> dict[tuple[str, str, str], float]:
        means: dict[tuple[str, str, str], float] = {}
        for row in self.published():
            if row["statistic"] == "mean":
                columns = (
                    ["CTbADE", _FITTED] if row["algorithm"] == "CTbADE" else [row["algorithm"]]
                )
                means |= {(row["dim"], row["function"], c): float(row["value"]) for c in columns}
        return means


def _values(runs: Sequence[Row]) -> list[float]:
    return [float(row["value"]) for row in runs]
