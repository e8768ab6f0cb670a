"""One parameter, as a user defines it, and the checks between its fields."""

from itertools import pairwise
from math import log, ulp
from typing import Self

from pydantic import model_validator

from askwell import limits
from askwell.problem.fields import Scalar, listed, repeated
from askwell.problem.orders import check_order
from askwell.problem.parameter_fields import ParameterFields
from askwell.problem.scales import is_number


class Parameter(ParameterFields):
    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            if self.type == "fidelity":
                self._check_levels()
            elif (self.levels, self.costs) != (None, None):
                raise ValueError("only the type 'fidelity' takes levels and costs")
            elif self.type == "order":
                self._check_order()
            elif self.reversible or (self.items, self.before) != (None, None):
                raise ValueError("only the type 'order' takes items, reversible and before")
            elif self.type == "choice":
                self._check_choices()
            else:
                self._check_range()
        except ValueError as error:
            raise ValueError(f"parameter {self.name!r}: {error}") from None
        if self.default is not None:
            self.read(self.default)
        if self.start is not None and not self.scale.contains(self.read(self.start)):
            if self.items:
                raise ValueError(f"parameter {self.name!r}: start breaks a pair of before")
            raise ValueError(
                f"parameter {self.name!r}: start ({self.start}) is outside {self.low} to "
                f"{self.high}; move it, widen the range, or remove it"
            )
        return self

    def _check_levels(self) -> None:
        others = self.low, self.high, self.step, self.choices, self.start, self.when
        if self.log or self.ordered or self.periodic or self.items or others != (None,) * 6:
            raise ValueError("a fidelity takes only levels, costs, unit and default")
        if not 2 <= len(self.levels or ()) <= limits.FIDELITY_LEVELS:
            raise ValueError(f"give 2 to {limits.FIDELITY_LEVELS} levels, with the real one last")
        _check_distinct("levels", self.levels or [])
        if self.costs is None or len(self.costs) != len(self.levels or ()):
            raise ValueError(
                "costs must say what a run takes at each level, such as [0.1, 1], or in minutes"
            )
        if not all(0 < cheap < dear for cheap, dear in pairwise(self.costs)):
            raise ValueError("costs must be above 0 and rise; put the real level last")
        if self.relative_costs[0] < limits.CHEAPEST:
            raise ValueError(f"costs must be at least {limits.CHEAPEST:g} of the real level's")

    def _check_order(self) -> None:
        if self.items is None:
            raise ValueError("items is missing; list what is to be put in order")
        others = self.low, self.high, self.step, self.choices
        if self.log or self.ordered or self.periodic or others != (None,) * len(others):
            raise ValueError("an order takes no low, high, step, log, periodic or choices")
        check_order(self.items, self.reversible, self.before or [])

    def _check_choices(self) -> None:
        if self.choices is None:
            raise ValueError("choices is missing; list the values to choose from")
        if self.log or self.periodic or (self.low, self.high, self.step) != (None, None, None):
            raise ValueError("a choice takes no low, high, step, log or periodic; remove them")
        _check_distinct("choices", self.choices)

    def _check_range(self) -> None:
        if self.choices is not None or self.ordered:
            raise ValueError(f"type {self.type!r} takes no choices or ordered; use type 'choice'")
        if self.low is None or self.high is None:
            raise ValueError(
                f"{'low' if self.low is None else 'high'} is missing; give both bounds"
            )
        if self.low > self.high:
            raise ValueError(f"low ({self.low}) is above high ({self.high}); swap them")
        if self.periodic and (self.log or self.low == self.high):
            raise ValueError("periodic needs high to be one period above low, and no log")
        if self.log and self.low <= 0:
            raise ValueError(
                f"a log range needs low above 0, not {self.low}; raise low or drop log"
            )
        if self.type == "int":
            for field, number in (("low", self.low), ("high", self.high), ("step", self.step)):
                if number is not None and (number != int(number) or abs(number) > 2**53):
                    raise ValueError(f"{field} ({number}) must be a whole number within ±2^53")
        if self.low < self.high:
            self._check_resolution(self.low, self.high)

    def _check_resolution(self, low: float, high: float) -> None:
        if float(low) == float(high) or (self.log and log(low) == log(high)):
            raise ValueError(f"low ({low}) and high ({high}) are too close; widen the range")
        if self.step is None and self.type == "float":
            return
        step = 1 if self.step is None else self.step
        if not 0 < step <= (high - low) * (1 + 1e-9):
            raise ValueError(f"step ({step}) must be above 0 and at most high - low")
        if self.periodic and step >= high - low:
            raise ValueError(f"step ({step}) is a whole period; use a smaller one")
        if (high - low) / step > limits.LEVELS or step < 64 * ulp(max(abs(low), abs(high))):
            raise ValueError(
                f"steps of {step} are too fine for {low} to {high}; use a larger step, or a float "
                "without one"
            )


def _check_distinct(field: str, values: list[Scalar]) -> None:
    # 1 and "1" would be one and the same in a spreadsheet or an input deck.
    spellings = [repr(float(c)) if is_number(c) else repr(c) for c in values]
    if twice := repeated(map(str, values)) or repeated(spellings):
        raise ValueError(f"{field} holds {listed(twice)} twice; list each once")
    if any(isinstance(choice, str) and not choice.strip() for choice in values):
        raise ValueError(f"{field} holds a blank; give it a label such as 'none'")
