"""Ranges whose high end is their low end, such as angles. Coordinates count modulo 1."""

from math import ceil, nan

import numpy as np

from askwell.problem.fields import Value
from askwell.problem.linear import as_written
from askwell.problem.scales import Continuous, Floats, Scale, Stepped, is_number


class Periodic(Scale):
    def __init__(self, low: float, high: float, step: float | None, whole: bool) -> None:
        self.low, self.high, self.whole = low, high, whole
        self._period = as_written(high) - as_written(low)
        self.turn: Scale = Continuous(low, high, log=False)
        if step is not None:
            last = as_written(low) + as_written(step) * (ceil(self._period / as_written(step)) - 1)
            self.turn = Stepped(low, float(last), step, log=False, whole=whole)
        self.levels = self.turn.levels

    def numbers(self, units: Floats) -> Floats:
        numbers = self.turn.numbers(units % 1)
        return np.where(numbers >= self.high, self.low, numbers)

    def unrounded(self, units: Floats) -> Floats:
        return self.turn.unrounded(units % 1)

    def values(self, units: Floats) -> list[Value]:
        numbers = self.numbers(units)
        return list((numbers.astype(np.int64) if self.whole else numbers).tolist())

    def snap(self, units: Floats) -> Floats:
        return self.turn.snap(units % 1 % 1)  # -1e-20 % 1 is 1

    def unit(self, value: Value) -> float:
        return self.turn.unit(self.canonical(value)) % 1 if is_number(value) else nan

    def contains(self, value: Value) -> bool:
        return is_number(value)

    def canonical(self, value: Value) -> Value:
        if not is_number(value) or self.low <= value < self.high:
            return value
        low = as_written(self.low)
        turned = low + (as_written(value) - low) % self._period
        return int(turned) if isinstance(value, int) and self.whole else float(turned)
