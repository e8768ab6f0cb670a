"""The points that a definition allows, and what makes two of them the same."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from math import prod

import numpy as np

from askwell.problem.coordinates import Coordinates
from askwell.problem.definition import Definition
from askwell.problem.exact_sums import size_of
from askwell.problem.fields import Values
from askwell.problem.orders import Sequences
from askwell.problem.outcomes import known_beforehand
from askwell.problem.parameters import Parameter
from askwell.problem.periodic import Periodic
from askwell.problem.presence import excess, without_absent
from askwell.problem.region import Region
from askwell.problem.scales import Discrete, Floats, Listed, is_number
from askwell.problem.stored import read_definition

UNDEFINED = 1e3
"""The excess of a point at which a constraint cannot be computed."""
LISTABLE_COORDINATES = 8_000_000
"""A grid is walked whole only if its points times its dimension stay below this."""
ROUNDED_SUM = 0.011
"""A run that misses an equality by less than this share, as 3 times 0.33 does, informs models."""
CLOSE_CALL = 1e-6
"""An excess so small that the last digits of the values in an equality may decide it."""


def point_key(values: Values) -> str:
    """Equal for equal points, whatever the order or the bounds of the parameters."""
    plain = {name: float(v) + 0.0 if is_number(v) else v for name, v in values.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:32]


def key_of(definition: Definition, values: Values) -> str:
    """The key of a point as today's definition sees it."""
    counted = [*definition.parameters, *(p for p in definition.removed if differs(p, values))]
    values = without_absent(definition, values)
    return point_key(
        {p.name: p.scale.canonical(values[p.name]) for p in counted if p.name in values}
    )


def differs(held: Parameter, values: Values) -> bool:
    """Whether a point has another value than the one at which this parameter is held."""
    return held.name in values and not held.scale.contains(values[held.name])


def held_parameters(definition: Definition) -> list[Parameter]:
    return [p for p in definition.parameters if p.scale.levels == 1] + definition.removed


def context_size(definition: Definition) -> int:
    return len(held_parameters(definition)) + len(definition.equalities)


def context_of(definition: Definition, settings: Sequence[Values]) -> Floats:
    """How far each point was from the value of each held parameter, and from each equality."""
    held, equations = (
        held_parameters(definition),
        [*map(definition.equation, definition.equalities)],
    )
    context = np.zeros((len(settings), len(held) + len(equations)))
    for column, parameter in enumerate(held):
        (today,) = parameter.scale.values(np.zeros(1))
        for row, values in enumerate(settings):
            if differs(parameter, values):
                then = values[parameter.name]
                context[row, column] = then - today if is_number(then) and is_number(today) else 1
    for column, equation in enumerate(equations, len(held)):
        least = ROUNDED_SUM * size_of(equation, definition.by_name)
        for row, values in enumerate(settings):
            if abs(missed := equation.at(values)) > least:
                context[row, column] = missed
    return context


class Space(Coordinates):
    """An optimiser's `Domain`."""

    def __init__(self, definition: Definition) -> None:
        super().__init__(definition)
        all_solved = self.equalities is not None and self.equalities.all_solved
        parts = definition.parameter_inequalities
        self.inequalities = [part for part in parts if not (all_solved and part.is_equality)]
        self.constrained = bool(parts)
        behind = [self.behind(part.names) for part in self.inequalities]
        self._tied = set(self.equalities.names if self.equalities else ())
        self._named = set[str]().union(*behind, self._deciding)
        # Steps may meet a limit exactly in decimal. Continuous values need no such allowance.
        continuous = {p.name for p in self.parameters if not p.scale.levels}
        self._forgiving = [not names & continuous for names in behind]
        self._on_sums = [i for i, names in enumerate(behind) if names & self._tied & continuous]

    @staticmethod
    def of(definition: Definition) -> "Space":
        """Shared between requests, because finding a constrained region takes a search."""
        texts = dict.fromkeys(part.text for part in definition.parameter_inequalities)
        parts = definition.model_dump(include={"parameters", "quantities"})
        return _cached_space(json.dumps({**parts, "parameter_constraints": [*texts]}))

    def excess(self, points: Floats, rounded: bool = True) -> Floats:
        if not self.constrained:
            return np.empty((len(points), 0))
        raw = np.clip(self._raw_excess(points, rounded), -1e100, 1e100)
        scaled = np.where(
            np.isnan(raw), UNDEFINED, np.clip(raw / self._typical_excess, -1e50, 1e50)
        )
        if rounded and self._on_sums:
            self._decide_close_calls(points, scaled)
        if not self.equalities:
            return scaled
        numbers = self.members(points, rounded)
        present = np.ones(numbers.shape, dtype=np.bool_)
        absences = self.absences(self.numbers(points, self._deciding)) if self.conditional else {}
        for name in self._tied & absences.keys():
            present[:, self.equalities.names.index(name)] = ~absences[name]
        return np.hstack([scaled, self.equalities.excess(numbers, rounded, present)])

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        return self.region.pull_in(self.snap(points)) if self.constrained else self.snap(points)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        if self.constrained:
            return self.region.sample(count, rng)
        return self.snap(self.draw(count, rng))

    def swaps(self, points: Floats, others: Floats) -> Iterator[Floats]:
        """For each parameter that varies: the points, with its values taken from the others."""
        for p in self.varied:
            swapped = points.copy()
            if self.equalities and p.name in self._tied:
                member, numbers = self.equalities.names.index(p.name), self.members(points)
                numbers[:, member] = self.members(others)[:, member]
                swapped = self.with_members(points, self.equalities.nearest(numbers, [member]))
            elif p.name in self.columns:
                swapped[:, self.columns[p.name]] = others[:, self.columns[p.name]]
            yield swapped

    def grid(self) -> Iterator[Floats]:
        """Every valid point, in chunks. Nothing if the space is continuous or too large."""
        scales = [p.scale.turn if isinstance(p.scale, Periodic) else p.scale for p in self.placed]
        listed = [scale for scale in scales if isinstance(scale, Discrete | Sequences)]
        if len(listed) < len(scales):
            return
        listed = listed or [Listed([0])]
        shape = [s.count if isinstance(s, Sequences) else s.levels for s in listed]
        size = prod(shape)
        if size * self.dimension > LISTABLE_COORDINATES:
            return
        for start in range(0, size, 20_000):
            indices = np.unravel_index(np.arange(start, min(start + 20_000, size)), shape)
            points = np.column_stack([s.centres(i) for s, i in zip(listed, indices, strict=True)])
            points = points[(self.excess(points) <= 0).all(axis=1)]
            yield np.unique(self.snap(points), axis=0) if self.conditional else points

    @cached_property
    def region(self) -> Region:
        """Raises `EmptyRegionError` if no point obeys the constraints."""
        involved = [c for name, c in self.columns.items() if name in self._named | self._tied]
        return Region(self, np.array([column for c in involved for column in c], dtype=np.int64))

    def _raw_excess(self, points: Floats, rounded: bool = True) -> Floats:
        excess = np.empty((len(points), len(self.inequalities)))
        if self.inequalities:
            numbers = self.numbers(points, self._named, rounded)
            absent = self.absences(numbers)
            for column, inequality in enumerate(self.inequalities):
                excess[:, column] = inequality.excess(numbers, self._forgiving[column], absent)
        return excess

    def _decide_close_calls(self, points: Floats, scaled: Floats) -> None:
        """By the values that would really be run. Finding those is too slow for every point."""
        for row in np.flatnonzero((np.abs(scaled[:, self._on_sums]) < CLOSE_CALL).any(axis=1)):
            (values,) = self.decode(points[row, None])
            quantities = known_beforehand(self.definition, values)
            for column in self._on_sums:
                exact = excess(self.inequalities[column], values, quantities)
                scaled[row, column] = np.nan_to_num(
                    exact / self._typical_excess[column], nan=UNDEFINED
                )

    @cached_property
    def _typical_excess(self) -> Floats:
        probes = self.draw(128, np.random.default_rng(0))
        sizes = np.median(np.nan_to_num(np.abs(self._raw_excess(probes))), axis=0)
        return np.where(sizes > 1e-100, sizes, 1.0)


@lru_cache(maxsize=256)
def _cached_space(parts: str) -> Space:
    return Space(read_definition(parts))
