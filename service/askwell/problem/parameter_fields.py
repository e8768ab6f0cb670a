"""A parameter's fields, and the values that they stand for."""

from functools import cached_property
from typing import Annotated, Any, Literal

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
    listed,
    shown,
)
from askwell.problem.orders import Sequences
from askwell.problem.periodic import Periodic
from askwell.problem.scales import Continuous, Listed, Scale, Stepped, identity, is_number
from askwell_common.accents import composed
from askwell_common.orders import read_order

Choices = Annotated[list[ParameterValue], Field(min_length=1, max_length=limits.CHOICES), OneOrMany]
Items = Annotated[list[Label], Field(min_length=2, max_length=limits.ORDER_ITEMS)]
Pairs = Annotated[
    list[Annotated[list[Label], Field(min_length=2, max_length=2)]],
    Field(max_length=limits.ORDER_ITEMS**2),
    BeforeValidator(lambda pairs: [pairs] if _is_one_pair(pairs) else pairs),
]


class ParameterFields(Input):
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
