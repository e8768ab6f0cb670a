"""One of Matsuki's tables, measured and published, and how closely the two are to agree."""

import math
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.papers.study import Check, Row
from benchmarks.papers.tables import beside, markdown_table

_LEVEL = 0.01
_EASOM = "F5"  # negative, so a larger size is better
# F13's published figures come from some other function; F14 and F16 do not tend to 0.
_NO_RATIO = ("F13", "F14", "F16")
_RATIO_TOLERANCES = {(2, "below 0.7"): (0.55, 0.80), (6, "below 0.7"): (0.90, 0.98)}


def tolerance(table: int, function: str) -> tuple[float, float] | None:
    """The range of measured / published, or None for a cell that cannot be compared."""
    if table >= 4:
        special = {"F16": (0.96, 1.04), "F2": (0.75, 1.65 if table == 6 else 1.15)}
        return special.get(function, (0.75, 1.15))
    if table == 3:  # in its other rows a few outliers decide the mean
        return (1 / 3, 3) if function in ("F1", "F2", "F5", "F6") else None
    if function == "F13" or (table, function) == (1, _EASOM):
        return None
    if table == 2 and function in ("F3", "F4"):
        return (1 / 5, 5)
    return {"F14": (0.97, 1.03), "F16": (0.99, 1.01)}.get(function, (1 / 2, 2))


class Table:
    def __init__(self, measured: Sequence[Row], published: Sequence[Row]) -> None:
        self.rows = {(row["function"], row["column"]): row for row in measured}
        self.measured = {key: float(row["mean"]) for key, row in self.rows.items()}
        self.published = {
            (row["function"], f"below {row['theta']}" if row["theta"] else "JADE"): float(
                row["value"]
            )
            for row in published
        }
        self.functions = list(dict.fromkeys(row["function"] for row in measured))
        self.columns = list(dict.fromkeys(row["column"] for row in measured))
        self.number = int(published[0]["table"]) if published else None
        dimension, generations = int(measured[0]["dimension"]), int(measured[0]["generations"])
        size = f"{dimension}-D, {5 * dimension * generations} evaluations"
        self.title = f"Table {self.number} ({size})" if published else size

    def means(self) -> str:
        def cell(key: tuple[str, str]) -> str:
            return beside(self.measured.get(key, math.nan), self.published.get(key, math.nan), 4)

        body = ([f, *(cell((f, column)) for column in self.columns)] for f in self.functions)
        return markdown_table(["Function", *self.columns], body)

    def effects(self) -> Iterator[list[str]]:
        for column in self.columns:
            if column != "JADE":
                ratios = beside(*self.ratios(column), digits=2)
                tests = (self._verdicts(column, test) for test in ("p_sign", "p_signed_rank"))
                yield [str(self.number or self.title), column, ratios, *tests]

    def ratios(self, column: str) -> tuple[float, float]:
        """The geometric mean over functions of this column / JADE: measured, and published."""
        as_published = column.replace("above", "below")  # the paper has one column for each θ
        functions = [
            f
            for f in self.functions
            if f not in _NO_RATIO
            and {(f, "JADE"), (f, column)} <= self.measured.keys()
            and (not self.published or {(f, "JADE"), (f, as_published)} <= self.published.keys())
        ]
        published = _ratio(self.published, as_published, functions if self.published else [])
        return _ratio(self.measured, column, functions), published

    def checks(self) -> Iterator[Check]:
        if self.number is None:
            return
        for (function, column), mean in self.measured.items():
            bounds = tolerance(self.number, function)
            figure = self.published.get((function, column))
            if bounds and figure:
                label = f"Table {self.number}, {function}, {column}, measured / published"
                yield Check(label, mean / figure, *bounds)
        complete = {function for function, _ in self.published} <= set(self.functions)
        for (number, column), bounds in _RATIO_TOLERANCES.items():
            if number == self.number and complete and {"JADE", column} <= set(self.columns):
                label = f"Table {number}, {column}, ratio to JADE"
                yield Check(label, self.ratios(column)[0], *bounds)

    def _verdicts(self, column: str, test: str) -> str:
        rows = [row for (_, own), row in self.rows.items() if own == column]
        better = [int(r["wins"]) > int(r["losses"]) for r in rows if float(r[test]) < _LEVEL]
        return f"{sum(better)}, {len(better) - sum(better)} of {len(rows)}"


def _ratio(means: dict[tuple[str, str], float], column: str, functions: Sequence[str]) -> float:
    ratios = [
        (means[f, column] / means[f, "JADE"]) ** (-1 if f == _EASOM else 1)
        for f in functions
        if means[f, column] and means[f, "JADE"]
    ]
    return geometric_mean(ratios) if ratios else math.nan
