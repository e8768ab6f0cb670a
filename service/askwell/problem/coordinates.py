"""The parameters together: users' values on one side, the unit cube on the other.

A parameter takes no coordinate if it has a single value, or if an equality implies it. Nor does a
fidelity, which is decoded as its real level. An order takes several. Where a parameter is absent,
its coordinates are those of the centre, so that they make no difference.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate
from math import nan
from typing import Any

import numpy as np

from askwell.optimizers.domain import Order
from askwell.problem.constraints import ARRAY_FUNCTIONS, Absences
from askwell.problem.definition import Definition
from askwell.problem.equalities import Equalities
from askwell.problem.exact_sums import ExactSums
from askwell.problem.fields import Values
from askwell.problem.parameters import Parameter
from askwell.problem.presence import absent_names, without_absent
from askwell.problem.quantities import reached_from
from askwell.problem.scales import Bools, Floats
from askwell_common.formulas.tree import compiled


class Coordinates:
    def __init__(self, definition: Definition) -> None:
        self.definition, self.parameters = definition, definition.parameters
        searched = [p for p in self.parameters if p.type != "fidelity"]
        self.varied = [p for p in searched if p.scale.levels != 1] or searched[:1]
        equations = [*map(definition.equation, definition.equalities)]
        tied = Equalities(equations, definition.by_name)
        self.equalities = tied if len(tied.implied) else None
        self._sums = ExactSums(equations, tied.members) if self.equalities else None
        self._implied = {tied.names[member] for member in tied.implied}
        self._free = [tied.members[member] for member in tied.free] if self.equalities else []

        placed = [p for p in self.varied if p.scale.levels != 1 and p.name not in self._implied]
        ends = list(accumulate((p.scale.width for p in placed), initial=0))
        self.columns = {p.name: np.arange(*ends[i : i + 2]) for i, p in enumerate(placed)}
        self.placed = placed
        # An optimiser needs a coordinate, even if there is only one point.
        self.axes = [p for p in placed for _ in range(p.scale.width)] or self.varied[:1]
        self.dimension = len(self.axes)
        self.lower, self.upper = np.zeros(self.dimension), np.ones(self.dimension)
        self.periodic = np.array([p.periodic for p in self.axes])
        self.unordered = np.array([p.type == "choice" and not p.ordered for p in self.axes])
        self.levels = np.array([len(p.items or ()) or p.scale.levels for p in self.axes])
        self.orders = [
            Order(*np.split(self.columns[p.name], [len(p.items)])) for p in placed if p.items
        ]
        for order in self.orders:
            self.levels[order.directions], self.unordered[order.directions] = 2, True
        if not placed:
            self.levels[:] = 1
        self.conditional = bool(definition.conditions)
        self._deciding = self.behind([n for c in definition.conditions.values() for n in c.names])
        self._formulas = {
            name: compiled(definition.formulas[name].tree, ARRAY_FUNCTIONS)
            for name in definition.worked_out
            if name in definition.formulas
        }

    @cached_property
    def centre(self) -> Floats:
        centre = np.full((1, self.dimension), 0.5)
        if self.equalities:
            centre = self.with_members(centre, self.equalities.centre())
        for order in self.orders:
            centre[:, order.directions] = 0.25  # the items as they are listed, all forwards
        return np.asarray(centre[0])

    def decode(self, points: Floats) -> list[Values]:
        settings = self.decode_all(points)
        return (
            [without_absent(self.definition, v) for v in settings] if self.conditional else settings
        )

    def decode_all(self, points: Floats) -> list[Values]:
        """With values for the absent parameters too."""
        columns = {p.name: p.scale.values(self._units(p, points)) for p in self.parameters}
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        if self._sums:
            for values, numbers in zip(rows, self.members(points).tolist(), strict=True):
                values.update(self._sums.values(numbers))
        return rows

    def encode(self, settings: Sequence[Values]) -> Floats:
        """Coordinates outside [0, 1] are out of bounds. A point without a place has NaN."""
        points = np.full((len(settings), self.dimension), 0.5)
        for row, values in enumerate(settings if self.placed else ()):
            points[row] = [
                unit
                for p in self.placed
                for unit in (
                    p.scale.coordinates(values[p.name])
                    if p.name in values
                    else [nan] * p.scale.width
                )
            ]
            for name in absent_names(self.definition, values) & self.columns.keys():
                points[row, self.columns[name]] = self._blank[self.columns[name]]
        return points

    def snap(self, points: Floats) -> Floats:
        snapped = self._rounded(points)
        return np.where(self.absent(snapped), self._blank, snapped) if self.conditional else snapped

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Random points, not snapped, that obey the equalities."""
        points = rng.random((count, self.dimension))
        if self.equalities:
            return self.with_members(points, self.equalities.draw(count, rng))
        return points

    def absent(self, points: Floats) -> Bools:
        absent = np.zeros(points.shape, dtype=np.bool_)
        for name, rows in self.absences(self.numbers(points, self._deciding)).items():
            if name in self.columns:
                absent[:, self.columns[name]] = np.reshape(rows, (-1, 1))
        return absent

    def absences(self, numbers: dict[str, Any]) -> Absences:
        absent: dict[str, Any] = {}
        for name, condition in self.definition.conditions.items():
            absent[name] = ~(condition.excess(numbers, absent=absent) <= 0)
        return absent

    def implied(self, points: Floats) -> Floats:
        if not (tied := self.equalities):
            return np.empty((len(points), 0))
        return np.asarray(
            ((self.members(points, rounded=False) - tied.low) / tied.width)[:, tied.implied]
        )

    def members(self, points: Floats, rounded: bool = True) -> Floats:
        """The numbers of the parameters in equalities. Continuous ones have every digit."""
        assert self.equalities
        free = np.empty((len(points), len(self._free)))
        for column, p in enumerate(self._free):
            read = p.scale.numbers if rounded and p.scale.levels else p.scale.unrounded
            free[:, column] = read(self._units(p, points))
        return self.equalities.completed(free)

    def with_members(self, points: Floats, numbers: Floats) -> Floats:
        assert self.equalities
        points = points.copy()
        for p, member in zip(self._free, self.equalities.free, strict=True):
            points[:, self.columns[p.name][0]] = p.scale.units(numbers[:, member]).clip(0, 1)
        return points

    def behind(self, names: Collection[str]) -> set[str]:
        return reached_from(names, self.definition.worked_out)

    def numbers(self, points: Floats, names: set[str], rounded: bool = True) -> dict[str, Any]:
        """For formulas: of these parameters and quantities, which must include all behind them."""
        numbers = {
            p.name: (p.scale.numbers if rounded else p.scale.unrounded)(self._units(p, points))
            for p in self.parameters
            if p.name in names
        }
        if self.equalities and not names.isdisjoint(self.equalities.names):
            numbers.update(zip(self.equalities.names, self.members(points, rounded).T, strict=True))
        with np.errstate(all="ignore"):
            for name in (name for name in self._formulas if name in names):
                numbers[name] = self._formulas[name](numbers)
        return numbers

    @cached_property
    def _blank(self) -> Floats:
        """The coordinates of absent parameters."""
        return np.asarray(self._rounded(self.centre[None])[0])

    def _rounded(self, points: Floats) -> Floats:
        rounded = np.where(self.periodic, points, np.clip(points, 0.0, 1.0))
        if self.equalities:
            rounded = self.with_members(
                rounded, self.equalities.snapped(self.members(rounded, False))
            )
        for p in self.placed:
            if p.scale.levels or p.periodic:
                columns = self.columns[p.name]
                rounded[:, columns if p.items else columns[0]] = p.scale.snap(
                    self._units(p, rounded)
                )
        return rounded if self.placed else np.full_like(points, 0.5)

    def _units(self, parameter: Parameter, points: Floats) -> Floats:
        columns = self.columns.get(parameter.name)
        if columns is None:
            return np.ones(len(points))
        return points[:, columns if parameter.items else columns[0]]
