"""The parameters together: users' values on one side, the unit cube on the other."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from math import prod

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.expressions import Inequality
from askwell.problem.fields import Values
from askwell.problem.parameters import Parameter
from askwell.problem.region import Region
from askwell.problem.scales import Discrete, Floats, is_number

UNDEFINED = 1e3
"""The excess of a point at which a constraint cannot be computed."""
LISTABLE_COORDINATES = 8_000_000
"""A grid is walked whole only if its points times its dimension stay below this."""


def point_key(values: Values) -> str:
    """Equal for equal points, whatever the order or the bounds of the parameters."""
    plain = {name: float(v) + 0.0 if is_number(v) else v for name, v in values.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:32]


class Space:
    """An optimiser's `Domain`. A parameter with a single value takes no coordinate."""

    def __init__(
        self, parameters: Sequence[Parameter], inequalities: Sequence[Inequality] = ()
    ) -> None:
        self.parameters = list(parameters)
        self.inequalities = list(inequalities)
        self.axes = [p for p in parameters if p.scale.levels != 1] or self.parameters[:1]
        self.dimension = len(self.axes)
        self.lower, self.upper = np.zeros(self.dimension), np.ones(self.dimension)
        self.levels = np.array([p.scale.levels for p in self.axes], dtype=np.int64)
        self.unordered = np.array([p.type == "choice" and not p.ordered for p in self.axes])
        self.constrained = bool(inequalities)
        self._column = {p.name: column for column, p in enumerate(self.axes)}
        named = {name for inequality in inequalities for name in inequality.names}
        self._involved = [p for p in parameters if p.name in named]
        # Steps may meet a limit exactly in decimal. Continuous values need no such allowance.
        continuous = {p.name for p in parameters if not p.scale.levels}
        self._forgiving = [not i.names & continuous for i in inequalities]

    @staticmethod
    def of(definition: Definition) -> "Space":
        """Shared between requests, because finding a constrained region takes a search."""
        wanted = {"parameters", "parameter_constraints", "objectives"}
        return _cached_space(definition.model_dump_json(include=wanted))

    def decode(self, points: Floats) -> list[Values]:
        columns = {p.name: p.scale.values(self._units(p, points)) for p in self.parameters}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def encode(self, settings: Sequence[Values]) -> Floats:
        """Coordinates outside [0, 1] are out of bounds. A point without a place has NaN."""
        points = np.full((len(settings), self.dimension), np.nan)
        fixed = [p for p in self.parameters if p.scale.levels == 1]
        for row, values in enumerate(settings):
            if all(p.name in values for p in self.parameters) and all(
                p.scale.contains(values[p.name]) for p in fixed
            ):
                points[row] = [p.scale.unit(values[p.name]) for p in self.axes]
        return points

    def snap(self, points: Floats) -> Floats:
        snapped = np.clip(points, 0.0, 1.0)
        for column in np.flatnonzero(self.levels):
            snapped[:, column] = self.axes[column].scale.snap(snapped[:, column])
        return snapped

    def excess(self, points: Floats, rounded: bool = True) -> Floats:
        if not self.constrained:
            return np.empty((len(points), 0))
        raw = np.clip(self._raw_excess(points, rounded), -1e100, 1e100)
        return np.where(np.isnan(raw), UNDEFINED, np.clip(raw / self._typical_excess, -1e50, 1e50))

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        return self.region.pull_in(self.snap(points)) if self.constrained else self.snap(points)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        if self.constrained:
            return self.region.sample(count, rng)
        return self.snap(rng.random((count, self.dimension)))

    def grid(self) -> Iterator[Floats]:
        """Every valid point, in chunks. Nothing if the space is continuous or too large."""
        shape = self.levels.tolist()
        size = prod(shape)
        if size * self.dimension > LISTABLE_COORDINATES:
            return
        scales = [p.scale for p in self.axes if isinstance(p.scale, Discrete)]
        for start in range(0, size, 20_000):
            indices = np.unravel_index(np.arange(start, min(start + 20_000, size)), shape)
            points = np.column_stack([s.centres(i) for s, i in zip(scales, indices, strict=True)])
            yield points[(self.excess(points) <= 0).all(axis=1)]

    @cached_property
    def region(self) -> Region:
        """Raises `EmptyRegionError` if no point obeys the constraints."""
        columns = [self._column[p.name] for p in self._involved if p.name in self._column]
        return Region(self, np.array(columns, dtype=np.int64))

    def _units(self, parameter: Parameter, points: Floats) -> Floats:
        column = self._column.get(parameter.name)
        return np.zeros(len(points)) if column is None else points[:, column]

    def _raw_excess(self, points: Floats, rounded: bool = True) -> Floats:
        numbers = {
            p.name: (p.scale.numbers if rounded else p.scale.unrounded)(self._units(p, points))
            for p in self._involved
        }
        excess = np.empty((len(points), len(self.inequalities)))
        for column, inequality in enumerate(self.inequalities):
            excess[:, column] = inequality.excess(numbers, self._forgiving[column])
        return excess

    @cached_property
    def _typical_excess(self) -> Floats:
        probes = np.random.default_rng(0).random((128, self.dimension))
        sizes = np.median(np.nan_to_num(np.abs(self._raw_excess(probes))), axis=0)
        return np.where(sizes > 1e-100, sizes, 1.0)


@lru_cache(maxsize=256)
def _cached_space(parts: str) -> Space:
    definition = Definition(name="space", budget=1, **json.loads(parts))
    return Space(definition.parameters, definition.parameter_inequalities)
