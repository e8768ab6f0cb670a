"""The parameters together: users' values on one side, the unit cube on the other."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from math import nan, prod

import numpy as np

from askwell.problem.constraints import ARRAY_FUNCTIONS
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import reached_from
from askwell.problem.region import Region
from askwell.problem.scales import Discrete, Floats, is_number
from askwell.problem.stored import read_definition
from askwell_common.formulas.tree import compiled

UNDEFINED = 1e3
"""The excess of a point at which a constraint cannot be computed."""
LISTABLE_COORDINATES = 8_000_000
"""A grid is walked whole only if its points times its dimension stay below this."""


def point_key(values: Values) -> str:
    """Equal for equal points, whatever the order or the bounds of the parameters."""
    plain = {name: float(v) + 0.0 if is_number(v) else v for name, v in values.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:32]


def key_of(definition: Definition, values: Values) -> str:
    """The key of a point as today's definition sees it."""
    names = [*definition.by_name, *(p.name for p in definition.removed if differs(p, values))]
    return point_key({name: values[name] for name in names if name in values})


def differs(held: Parameter, values: Values) -> bool:
    """Whether a point has another value than the one at which this parameter is held."""
    return held.name in values and not held.scale.contains(values[held.name])


def held_parameters(definition: Definition) -> list[Parameter]:
    return [p for p in definition.parameters if p.scale.levels == 1] + definition.removed


def context_of(definition: Definition, settings: Sequence[Values]) -> Floats:
    """(n, held): how far each point was from the value of each held parameter."""
    held = held_parameters(definition)
    context = np.zeros((len(settings), len(held)))
    for column, parameter in enumerate(held):
        (today,) = parameter.scale.values(np.zeros(1))
        for row, values in enumerate(settings):
            if differs(parameter, values):
                then = values[parameter.name]
                is_distance = is_number(then) and is_number(today)
                context[row, column] = float(then) - float(today) if is_distance else 1
    return context


class Space:
    """An optimiser's `Domain`. A parameter with a single value takes no coordinate.

    Nor does a fidelity, which is decoded as its real level.
    """

    def __init__(self, definition: Definition) -> None:
        self.parameters = parameters = definition.parameters
        self.inequalities = inequalities = definition.parameter_inequalities
        searched = [p for p in parameters if p.type != "fidelity"]
        self.axes = [p for p in searched if p.scale.levels != 1] or searched[:1]
        self.dimension = len(self.axes)
        self.lower, self.upper = np.zeros(self.dimension), np.ones(self.dimension)
        self.levels = np.array([p.scale.levels for p in self.axes], dtype=np.int64)
        self.unordered = np.array([p.type == "choice" and not p.ordered for p in self.axes])
        self.constrained = bool(inequalities)
        self._column = {p.name: column for column, p in enumerate(self.axes)}
        behind = [reached_from(part.names, definition.worked_out) for part in inequalities]
        named = set[str]().union(*behind)
        self._formulas = {
            name: compiled(definition.formulas[name].tree, ARRAY_FUNCTIONS)
            for name in definition.worked_out
            if name in named
        }
        self._involved = [p for p in parameters if p.name in named]
        # Steps may meet a limit exactly in decimal. Continuous values need no such allowance.
        continuous = {p.name for p in parameters if not p.scale.levels}
        self._forgiving = [not names & continuous for names in behind]

    @staticmethod
    def of(definition: Definition) -> "Space":
        """Shared between requests, because finding a constrained region takes a search."""
        texts = dict.fromkeys(part.text for part in definition.parameter_inequalities)
        parts = definition.model_dump(include={"parameters", "quantities"})
        return _cached_space(json.dumps({**parts, "parameter_constraints": [*texts]}))

    def decode(self, points: Floats) -> list[Values]:
        columns = {p.name: p.scale.values(self._units(p, points)) for p in self.parameters}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def encode(self, settings: Sequence[Values]) -> Floats:
        """Coordinates outside [0, 1] are out of bounds. A point without a place has NaN."""
        points = np.full((len(settings), self.dimension), np.nan)
        for row, values in enumerate(settings):
            points[row] = [
                p.scale.unit(values[p.name]) if p.name in values else nan for p in self.axes
            ]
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
        return np.ones(len(points)) if column is None else points[:, column]

    def _raw_excess(self, points: Floats, rounded: bool = True) -> Floats:
        numbers = {
            p.name: (p.scale.numbers if rounded else p.scale.unrounded)(self._units(p, points))
            for p in self._involved
        }
        with np.errstate(all="ignore"):
            for name, formula in self._formulas.items():
                numbers[name] = formula(numbers)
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
    return Space(read_definition(parts))
