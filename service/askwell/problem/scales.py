"""How one parameter's values lie along a coordinate of the unit cube."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import floor, isfinite, lcm, log10, nan
from typing import TypeGuard

import numpy as np
from numpy.typing import NDArray

from askwell.problem.fields import Value

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

DIGITS = 10
"""Solvers read fields of 16 to 20 characters, and some cut a longer number off in silence."""
FINEST = 1e-5
"""Of its range: a narrow one gets more digits, so that it can still be divided this finely."""


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def identity(value: Value) -> tuple[bool, Hashable]:
    """Equal for 2 and 2.0, but not for 1 and true."""
    return isinstance(value, bool), tuple(value) if isinstance(value, list) else value


def shortened(numbers: Floats, digits: int) -> Floats:
    """To this many significant digits: the floats that such decimals are read as."""
    sizes = np.abs(numbers)
    places = digits - 1 - np.floor(np.log10(np.where(sizes > 0, sizes, 1)))
    if digits > 15 or not (np.abs(places) <= 22).all():  # beyond that, powers of 10 are not exact
        return np.array([float(f"{number:.{digits}g}") for number in numbers.tolist()])
    power: Floats = 10.0 ** np.abs(places)
    fine, coarse = np.rint(numbers * power) / power, np.rint(numbers / power) * power
    return np.asarray(np.where(places > 0, fine, coarse))


class Scale(ABC):
    levels: int
    """How many values there are; 0 if they are continuous."""
    width = 1
    """How many coordinates it takes."""

    @abstractmethod
    def numbers(self, units: Floats) -> Floats:
        """The values at these coordinates, for constraints. Choices among texts stay texts."""

    @abstractmethod
    def values(self, units: Floats) -> list[Value]:
        """The values at these coordinates, as users see them."""

    @abstractmethod
    def unit(self, value: Value) -> float:
        """Where a value lies: outside [0, 1] if out of bounds, and NaN if it has no place."""

    @abstractmethod
    def contains(self, value: Value) -> bool:
        """Whether a value is within the bounds, on a step or not."""

    def unrounded(self, units: Floats) -> Floats:
        """Like `numbers`, but with a slope between the steps."""
        return self.numbers(units)

    def snap(self, units: Floats) -> Floats:
        return units

    def units(self, numbers: Floats) -> Floats:
        """The reverse of `numbers`."""
        return np.array([self.unit(number) for number in numbers.tolist()])

    def coordinates(self, value: Value) -> list[float]:
        return [self.unit(value)]

    def canonical(self, value: Value) -> Value:
        """The one spelling of a value that has several, such as 0 for 360 degrees."""
        return value


class Discrete(Scale):
    @abstractmethod
    def indices(self, units: Floats) -> NDArray[np.int64]: ...

    @abstractmethod
    def centres(self, indices: NDArray[np.int64]) -> Floats: ...

    def snap(self, units: Floats) -> Floats:
        return self.centres(self.indices(units))


class Continuous(Scale):
    levels = 0

    def __init__(self, low: float, high: float, log: bool) -> None:
        self.low, self.high, self.log = float(low), float(high), log
        ends = np.array([self.low, self.high])
        self._start, end = np.log(ends) if log else ends
        self._span = end - self._start
        narrowness = max(abs(self.low), abs(self.high)) / (self.high - self.low)
        self._digits = max(DIGITS, floor(log10(narrowness / FINEST)) + 2)

    def numbers(self, units: Floats) -> Floats:
        exact = self.unrounded(units)
        is_end = (exact == self.low) | (exact == self.high)
        return np.where(is_end, exact, shortened(exact, self._digits).clip(self.low, self.high))

    def unrounded(self, units: Floats) -> Floats:
        along = self._start + units * self._span
        inner = (np.exp(along) if self.log else along).clip(self.low, self.high)
        # Rounding would otherwise miss the ends, where optima often lie.
        return np.where(units <= 0, self.low, np.where(units >= 1, self.high, inner))

    def values(self, units: Floats) -> list[Value]:
        return list(self.numbers(units).tolist())

    def units(self, numbers: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(
                ((np.log(numbers) if self.log else numbers) - self._start) / self._span
            )

    def unit(self, value: Value) -> float:
        unit = float(self.units(np.array([float(value)]))[0]) if is_number(value) else nan
        return unit if isfinite(unit) else nan

    def contains(self, value: Value) -> bool:
        return is_number(value) and self.low <= float(value) <= self.high


class Stepped(Discrete):
    """low, low + step, ... reckoned in decimal, so that 0.1 three times is 0.3."""

    def __init__(self, low: float, high: float, step: float, log: bool, whole: bool) -> None:
        first, last, stride = (Fraction(repr(number)) for number in (low, high, step))
        self.levels = int((last - first) // stride) + 1
        self.low, self.high, self.step, self.whole = low, high, step, whole
        self._denominator = lcm(first.denominator, stride.denominator)
        self._first, self._stride = int(first * self._denominator), int(stride * self._denominator)
        top = self._first + self._stride * (self.levels - 1)
        self._floats_are_exact = (
            max(abs(self._first) + abs(top), self._stride, self._denominator) < 2**53
        )
        # Half a step more at each end gives the first and last value their full share.
        start = max(low - step / 2, low / 2) if log else low - step / 2
        self._axis = Continuous(start, top / self._denominator + step / 2, log)

    def _at(self, indices: NDArray[np.int64]) -> Floats:
        if self._floats_are_exact:
            return (self._first + self._stride * indices) / self._denominator
        return np.array(
            [(self._first + self._stride * k) / self._denominator for k in indices.tolist()]
        )

    def indices(self, units: Floats) -> NDArray[np.int64]:
        steps = np.rint((self._axis.unrounded(units) - self.low) / self.step)
        return np.asarray(np.clip(steps, 0, self.levels - 1), dtype=np.int64)

    def centres(self, indices: NDArray[np.int64]) -> Floats:
        return self._axis.units(self._at(indices))

    def numbers(self, units: Floats) -> Floats:
        return self._at(self.indices(units))

    def unrounded(self, units: Floats) -> Floats:
        return self._axis.unrounded(units)

    def values(self, units: Floats) -> list[Value]:
        numbers = self.numbers(units)
        return list((numbers.astype(np.int64) if self.whole else numbers).tolist())

    def units(self, numbers: Floats) -> Floats:
        return self._axis.units(numbers)

    def unit(self, value: Value) -> float:
        return self._axis.unit(value)

    def contains(self, value: Value) -> bool:
        return is_number(value) and self.low <= float(value) <= self.high


class Listed(Discrete):
    """Choices, each with an equal share. A range of one value is a list of one."""

    def __init__(self, choices: Sequence[Value]) -> None:
        self.choices = list(choices)
        self.levels = len(choices)
        self._index = {identity(choice): index for index, choice in enumerate(choices)}
        has_text = any(isinstance(choice, str) for choice in choices)
        self._numbers: Floats = np.array(choices, dtype=object if has_text else np.float64)

    def indices(self, units: Floats) -> NDArray[np.int64]:
        return np.asarray(np.clip(units * self.levels, 0, self.levels - 1), dtype=np.int64)

    def centres(self, indices: NDArray[np.int64]) -> Floats:
        return (indices + 0.5) / self.levels

    def numbers(self, units: Floats) -> Floats:
        return self._numbers[self.indices(units)]

    def units(self, numbers: Floats) -> Floats:
        return self.centres(np.abs(numbers[:, None] - self._numbers).argmin(axis=1))

    def values(self, units: Floats) -> list[Value]:
        return [self.choices[index] for index in self.indices(units)]

    def unit(self, value: Value) -> float:
        return (self._index.get(identity(value), nan) + 0.5) / self.levels

    def contains(self, value: Value) -> bool:
        return identity(value) in self._index
