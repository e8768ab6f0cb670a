"""Short decimals that meet linear equalities exactly, where any do."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, log10

import numpy as np

from askwell.problem.fields import Value
from askwell.problem.linear import Linear, as_written
from askwell.problem.parameters import Parameter
from askwell.problem.scales import DIGITS, FINEST, shortened

SPARE_DIGITS = 2
"""Most members keep this many fewer, so that a factor such as 0.25 costs no exactness."""
AMPLE = 1e4
"""In last digits: room enough to make up for all the others."""


def size_of(equation: Linear, parameters: Mapping[str, Parameter]) -> float:
    """The largest that one of its terms gets."""
    terms = (
        abs(float(factor)) * max(map(abs, parameters[name].extent))
        for name, factor in equation.factors.items()
    )
    return max(terms, default=0.0)


def tolerance_of(equation: Linear, parameters: Mapping[str, Parameter]) -> float:
    """What rounding to ten digits may leave of it."""
    is_discrete = all(parameters[name].scale.levels for name in equation.factors)
    return 0.0 if is_discrete else 10.0 ** (1 - DIGITS) * size_of(equation, parameters)


class ExactSums:
    """In each equation, one continuous member with room to spare makes up for the rounding."""

    def __init__(self, equations: Sequence[Linear], members: Sequence[Parameter]) -> None:
        self.members = {p.name: p for p in members}
        # The first equation always comes out exactly, so plain sums go first.
        self.equations = sorted(equations, key=lambda e: len({*map(abs, e.factors.values())}))
        self.quanta = {p.name: self._quantum(p) for p in members if not p.scale.levels}

    def values(self, numbers: Sequence[float]) -> dict[str, Value]:
        """From numbers, one for each member, that nearly meet the equations."""
        given = dict(zip(self.members, numbers, strict=True))
        values = {
            name: p.scale.values(p.scale.units(np.array([given[name]])))[0]
            for name, p in self.members.items()
            if name not in self.quanta
        }
        exact = {name: as_written(given[name]) for name in self.quanta}
        exact |= {
            name: as_written(value)
            for name, value in values.items()
            if isinstance(value, int | float)
        }
        room = {name: self._room(name, given[name]) for name in self.quanta}
        solved = self._echelon({name: space for name, space in room.items() if space > 0})
        for name, quantum in self.quanta.items():
            if room[name] > 0:
                exact[name] = _rounded(exact[name], quantum * 10**SPARE_DIGITS)
        for index, (name, equation) in reversed(list(enumerate(solved))):
            exact[name] = equation.solved_for(name, exact)
            if index:
                exact[name] = _rounded(exact[name], self.quanta[name])
        for name in self.quanta:
            low, high = self.members[name].extent
            digits = max(DIGITS, ceil(log10(max(-low, high) / self.quanta[name]) - 1e-9))
            short = shortened(np.array([float(exact[name])]), digits)[0]
            values[name] = float(np.clip(short if room[name] > 0 else given[name], low, high)) + 0.0
        return values

    def _echelon(self, room: Mapping[str, float]) -> list[tuple[str, Linear]]:
        """Members with the equation that gives each, which names none of those before it."""
        solved: list[tuple[str, Linear]] = []
        for equation in self.equations:
            for name, earlier in solved:
                equation = equation.without(name, earlier)
            factors = equation.factors
            ranked = sorted(factors.keys() & room, key=lambda k: (-abs(factors[k]) * room[k], k))
            exact = (k for k in ranked if room[k] > AMPLE and _divides(factors[k], equation))
            if ranked:
                solved.append((next(exact, ranked[0]), equation))
        return solved

    def _room(self, name: str, number: float) -> float:
        """To the nearer bound, in quanta."""
        low, high = self.members[name].extent
        return min(number - low, high - number) / float(self.quanta[name])

    def _quantum(self, member: Parameter) -> Fraction:
        """Its last digit: the last of the largest term beside it, unless that is too coarse."""
        reach = max(
            size_of(equation, self.members) / abs(equation.factors[member.name])
            for equation in self.equations
            if member.name in equation.factors
        )
        low, high = member.extent
        coarsest = 10 * FINEST * (min(low, high - low) if member.log else high - low)
        return Fraction(10) ** min(
            ceil(log10(reach)) - DIGITS, floor(log10(coarsest)) - SPARE_DIGITS
        )


def _rounded(number: Fraction, quantum: Fraction) -> Fraction:
    return round(number / quantum) * quantum


def _divides(factor: Fraction, equation: Linear) -> bool:
    """Whether solving for the member with this factor leaves short decimals short."""
    return all((10**SPARE_DIGITS * f / factor).denominator == 1 for f in equation.factors.values())
