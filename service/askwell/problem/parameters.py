"""One parameter, as a user defines it."""

from functools import cached_property
from itertools import pairwise
from math import log, ulp
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from askwell import limits
from askwell.problem.fields import (
    Flag,
    Input,
    Label,
    Name,
    Number,
    OneOrMany,
    ParameterValue,
    Scalar,
    Setting,
    Value,
    composed,
    listed,
    repeated,
    shown,
)
from askwell.problem.orders import Sequences, check_order
from askwell.problem.periodic import Periodic
from askwell.problem.scales import Continuous, Listed, Scale, Stepped, identity, is_number
from askwell_common.orders import read_order

Choices = Annotated[list[ParameterValue], Field(min_length=1, max_length=limits.CHOICES), OneOrMany]
Items = Annotated[list[Label], Field(min_length=2, max_length=limits.ORDER_ITEMS)]
Pairs = Annotated[
    list[Annotated[list[Label], Field(min_length=2, max_length=2)]],
    Field(max_length=limits.ORDER_ITEMS**2),
    BeforeValidator(lambda pairs: [pairs] if _is_one_pair(pairs) else pairs),
]


class Parameter(Input):
    name: Name
    type: Literal["float", "int", "choice", "order", "fidelity"] = "float"
    low: Number | None = None
    high: Number | None = None
    step: Number | None = Field(None, description="Only low, low + step, ... are suggested.")
    log: Flag = Field(False, description="Search on a logarithmic scale.")
    periodic: Flag = Field(False, description="High is the same as low, as for an angle.")
    choices: Choices | None = None
    ordered: Flag = Field(False, description="Neighbouring choices behave alike.")
    items: Items | None = Field(None, description="Of an order. Its value lists them all.")
    reversible: Flag = Field(False, description="Each item has a direction: +A or -A.")
    before: Pairs | None = Field(
        None, description="In each pair, the first comes anywhere earlier."
    )
    levels: Choices | None = Field(None, description="Of a fidelity. The last is the real one.")
    costs: list[Number] | None = Field(None, description="Of a run at each level, in any unit.")
    when: Annotated[str, Field(max_length=limits.EXPRESSION_LENGTH)] | None = Field(
        None, description="It exists only where this holds, such as mode == 'pulsed'."
    )
    unit: Label | None = None
    start: Setting | None = Field(
        None, description="The value in use today, or a best guess. The first trial runs it."
    )
    default: Setting | None = Field(
        None, description="For a parameter added mid-run: the value that earlier trials ran with."
    )

    @model_validator(mode="before")
    @classmethod
    def _infer_type(cls, data: Any) -> Any:
        for field, implied in (("choices", "choice"), ("items", "order")):
            if isinstance(data, dict) and data.get(field) and not data.get("type"):
                return {**data, "type": implied}
        return data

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

    @property
    def listed_values(self) -> list[Scalar] | None:
        """Its choices, or its levels."""
        return self.choices or self.levels

    @property
    def relative_costs(self) -> list[float]:
        """Of each level, in runs of the real one."""
        return [cost / self.costs[-1] for cost in self.costs] if self.costs else []

    @cached_property
    def scale(self) -> Scale:
        if self.listed_values is not None:
            return Listed(self.listed_values)
        if self.items is not None:
            return Sequences(self.items, self.reversible, self.before or [])
        assert self.low is not None
        assert self.high is not None
        if self.low == self.high:
            return Listed([self.read(self.low)])
        if self.periodic:
            whole = self.type == "int"
            return Periodic(self.low, self.high, self.step or (1 if whole else None), whole)
        if self.type == "int" or self.step is not None:
            return Stepped(self.low, self.high, self.step or 1, self.log, self.type == "int")
        return Continuous(self.low, self.high, self.log)

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(label, str) for label in self.items or self.listed_values or ())

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest number that a numeric parameter is ever given."""
        numbers = self.scale.numbers(np.linspace(0, 1, len(self.listed_values or ()) + 2))
        return float(numbers.min()), float(numbers.max())

    def read(self, value: Value) -> Value:
        """A value that was run, in this parameter's own type. A number may be out of bounds."""
        if self.items is not None:
            try:
                return read_order(value, self.items, self.reversible)
            except ValueError as error:
                raise ValueError(f"the order {self.name!r}: {error}") from None
        if self.listed_values is not None:
            return self._read_listed(value, self.listed_values)
        if not is_number(value):
            raise ValueError(f"parameter {self.name!r} takes a number, not {shown(value)}")
        if self.type == "float":
            return float(value)
        if value != int(value):
            raise ValueError(f"parameter {self.name!r} takes a whole number, not {shown(value)}")
        return int(value)

    def _read_listed(self, value: Value, values: list[Scalar]) -> Value:
        for choice in values:
            if identity(choice) == identity(value):
                return choice
        for choice in values:
            if composed(repr(choice)) == composed(repr(value)):
                return choice
        raise ValueError(
            f"{shown(value)} is not a choice of {self.name!r}; use one of {listed(values)}"
        )


def _is_one_pair(pairs: object) -> bool:
    return isinstance(pairs, list) and bool(pairs) and not any(isinstance(p, list) for p in pairs)


def _check_distinct(field: str, values: list[Scalar]) -> None:
    # 1 and "1" would be one and the same in a spreadsheet or an input deck.
    spellings = [repr(float(c)) if is_number(c) else repr(c) for c in values]
    if twice := repeated(map(str, values)) or repeated(spellings):
        raise ValueError(f"{field} holds {listed(twice)} twice; list each once")
    if any(isinstance(choice, str) and not choice.strip() for choice in values):
        raise ValueError(f"{field} holds a blank; give it a label such as 'none'")
