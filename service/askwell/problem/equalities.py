"""Parameters tied by linear equalities, such as shares that sum to one.

Each independent equation takes one parameter out of the search: it is implied by the free ones.
Arrays here are (n, members), in the parameters' own units.
"""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

import numpy as np

from askwell.problem.linear import Linear
from askwell.problem.parameters import Parameter
from askwell.problem.polytope import SLACK, Polytope
from askwell.problem.scales import Bools, Floats, Stepped

NEARLY_AT_BOUND = 1e-5
"""Of the range. A climb stops a hair short of a face, where a share of exactly 0 is meant."""


class Equalities:
    def __init__(self, equations: Sequence[Linear], parameters: Mapping[str, Parameter]) -> None:
        named = {name for equation in equations for name in equation.factors}
        self.members = members = [p for p in parameters.values() if p.name in named]
        self.names = [p.name for p in members]
        self.low, self.high = np.array([p.extent for p in members]).reshape(-1, 2).T
        self.width = self.high - self.low
        self.steps = np.array(
            [p.scale.step if isinstance(p.scale, Stepped) else 0 for p in members]
        )
        self.listed = np.array([p.type == "choice" for p in members], dtype=np.bool_)
        self.nearly = NEARLY_AT_BOUND * np.where([p.log for p in members], self.low, self.width)

        solved, unsolved = self._eliminate(equations)
        self.all_solved = not any(equation.factors or equation.constant for equation in unsolved)
        self.implied = np.array([self.names.index(name) for name in solved], dtype=np.int64)
        self.free = np.setdiff1d(np.arange(len(members)), self.implied)
        self._matrix = np.array(
            [[float(e.factors.get(name, 0)) for name in self.names] for e in solved.values()]
        ).reshape(len(solved), len(members))
        self._constants = np.array([float(equation.constant) for equation in solved.values()])
        lengths = np.linalg.norm(self._matrix * self.width, axis=1)
        self._polytope = Polytope(
            self._matrix * self.width / lengths[:, None],
            -(self._constants + self._matrix @ self.low) / lengths,
        )

    def completed(self, free: Floats) -> Floats:
        """All the members, from the free ones. The implied may be out of bounds or off a step."""
        numbers = np.zeros((len(free), len(self.members)))
        numbers[:, self.free] = free
        numbers[:, self.implied] = -self._constants - numbers @ self._matrix.T
        bounds = np.where(numbers < self.low + self.width / 2, self.low, self.high)
        return np.where(np.abs(numbers - bounds) <= 10 * SLACK * self.width, bounds, numbers)

    def excess(self, numbers: Floats, rounded: bool, present: Bools) -> Floats:
        """How far each implied member is below its range, above it, and off its steps."""
        units = np.where(present, (numbers - self.low) / self.width, 0.5)[:, self.implied]
        stepped = self.implied[self.steps[self.implied] > 0]
        off = (present * np.abs(numbers - self.on_steps(numbers)))[:, stepped] / self.steps[stepped]
        return np.hstack([-units, units - 1, np.where((off > 1e-6) & rounded, off, -1)])

    def on_steps(self, numbers: Floats) -> Floats:
        counts = np.rint((numbers - self.low) / np.where(self.steps, self.steps, 1))
        return np.where(self.steps, self.low + counts * self.steps, numbers)

    def nearest(self, numbers: Floats, held: Collection[int] = ()) -> Floats:
        """Close values within the bounds and on the steps, if it finds any. `held` stay put."""
        pinned = self.listed | np.isin(np.arange(len(self.members)), [*held])
        units = self._polytope.nearest(((numbers - self.low) / self.width).clip(0, 1), pinned)
        # One by one, so that the members still to come make up for each rounding.
        for member in self.free[np.argsort(-self.steps[self.free], kind="stable")]:
            if self.steps[member]:
                step, pinned[member] = self.steps[member] / self.width[member], True
                units[:, member] = np.rint(units[:, member] / step) * step
                units = self._polytope.nearest(units, pinned)
        near = np.minimum(units, 1 - units) * self.width <= self.nearly
        stuck = self._polytope.nearest(np.where(near & ~pinned, units > 0.5, units), pinned | near)
        return self._numbers(np.where(self._polytope.holds(stuck)[:, None], stuck, units))

    def snapped(self, numbers: Floats) -> Floats:
        """`nearest`, for numbers that meet the equations but may lie far out of bounds."""
        units = (numbers - self.low) / self.width
        return self.nearest(self._numbers(self._polytope.nearest(units, self.listed)))

    def centre(self) -> Floats:
        return self._numbers(self._polytope.interior(np.zeros((1, len(self.members)))))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        logits = np.log(rng.exponential(size=(count, len(self.members))) + 1e-12)
        return self._numbers(self._polytope.interior(logits))

    def _numbers(self, units: Floats) -> Floats:
        return np.asarray(np.where(units >= 1, self.high, self.low + units.clip(0, 1) * self.width))

    def _eliminate(self, equations: Sequence[Linear]) -> tuple[dict[str, Linear], list[Linear]]:
        """Gauss-Jordan: by implied member, its equation. Then those that only choices are left in.

        The members that can best make up for the others go first: continuous, or finely stepped,
        and wide.
        """

        def suitability(member: int) -> tuple[float, bool, float]:
            factor = max(abs(float(e.factors.get(self.names[member], 0))) for e in equations)
            is_log = self.members[member].log
            return -factor * self.steps[member], not is_log, factor * self.width[member]

        solved, waiting = dict[str, Linear](), list(equations)
        for member in sorted(np.flatnonzero(~self.listed).tolist(), key=suitability)[::-1]:
            name = self.names[member]
            if (found := next((e for e in waiting if name in e.factors), None)) is not None:
                found = found.times(Fraction(1) / found.factors[name])
                waiting = [equation.without(name, found) for equation in waiting]
                solved = {k: e.without(name, found) for k, e in solved.items()} | {name: found}
        return solved, waiting
