"""One parameter, as a user defines it."""

from functools import cached_property
from itertools import pairwise
from math import log, ulp
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from askwell import limits
from askwell.problem.fields import (
    Flag,
    Input,
    Label,
    Name,
    Number,
    OneOrMany,
    ParameterValue,
    Value,
    composed,
    listed,
    repeated,
    shown,
)
from askwell.problem.scales import Continuous, Listed, Scale, Stepped, identity, is_number

Choices = Annotated[list[ParameterValue], Field(min_length=1, max_length=limits.CHOICES), OneOrMany]


class Parameter(Input):
    name: Name
    type: Literal["float", "int", "choice", "fidelity"] = "float"
    low: Number | None = None
    high: Number | None = None
    step: Number | None = Field(None, description="Only low, low + step, ... are suggested.")
    log: Flag = Field(False, description="Search on a logarithmic scale.")
    choices: Choices | None = None
    ordered: Flag = Field(False, description="Neighbouring choices behave alike.")
    levels: Choices | None = Field(None, description="Of a fidelity. The last is the real one.")
    costs: list[Number] | None = Field(None, description="Of a run at each level, in any unit.")
    unit: Label | None = None
    start: ParameterValue | None = Field(
        None, description="The value in use today, or a best guess. The first trial runs it."
    )
    default: ParameterValue | None = Field(
        None, description="For a parameter added mid-run: the value that earlier trials ran with."
    )

    @model_validator(mode="before")
    @classmethod
    def _infer_choice(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("choices") and not data.get("type"):
            return {**data, "type": "choice"}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            if self.type == "fidelity":
                self._check_levels()
            elif (self.levels, self.costs) != (None, None):
                raise ValueError("only the type 'fidelity' takes levels and costs")
            elif self.type == "choice":
                self._check_choices()
            else:
                self._check_range()
        except ValueError as error:
            raise ValueError(f"parameter {self.name!r}: {error}") from None
        if self.default is not None:
            self.read(self.default)
        if self.start is not None and not self.scale.contains(self.read(self.start)):
            raise ValueError(
                f"parameter {self.name!r}: start ({self.start}) is outside {self.low} to "
                f"{self.high}; move it, widen the range, or remove it"
            )
        return self

    def _check_levels(self) -> None:
        others = self.low, self.high, self.step, self.choices, self.start
        if self.log or self.ordered or others != (None,) * len(others):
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

    def _check_choices(self) -> None:
        if self.choices is None:
            raise ValueError("choices is missing; list the values to choose from")
        if self.log or (self.low, self.high, self.step) != (None, None, None):
            raise ValueError("a choice takes no low, high, step or log; remove them")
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
        if (high - low) / step > limits.LEVELS or step < 64 * ulp(max(abs(low), abs(high))):
            raise ValueError(
                f"steps of {step} are too fine for {low} to {high}; use a larger step, or a float "
                "without one"
            )

    @property
    def listed_values(self) -> list[Value] | None:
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
        assert self.low is not None
        assert self.high is not None
        if self.low == self.high:
            return Listed([self.read(self.low)])
        if self.type == "int" or self.step is not None:
            return Stepped(self.low, self.high, self.step or 1, self.log, self.type == "int")
        return Continuous(self.low, self.high, self.log)

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(choice, str) for choice in self.listed_values or ())

    def read(self, value: Value) -> Value:
        """A value that was run, in this parameter's own type. A number may be out of bounds."""
        if self.listed_values is not None:
            for choice in self.listed_values:
                if identity(choice) == identity(value):
                    return choice
            for choice in self.listed_values:
                if composed(repr(choice)) == composed(repr(value)):
                    return choice
            raise ValueError(
                f"{shown(value)} is not a choice of {self.name!r}; "
                f"use one of {listed(self.listed_values)}"
            )
        if not is_number(value):
            raise ValueError(f"parameter {self.name!r} takes a number, not {shown(value)}")
        if self.type == "float":
            return float(value)
        if value != int(value):
            raise ValueError(f"parameter {self.name!r} takes a whole number, not {shown(value)}")
        return int(value)


def _check_distinct(field: str, values: list[Value]) -> None:
    # 1 and "1" would be one and the same in a spreadsheet or an input deck.
    spellings = [repr(float(c)) if is_number(c) else repr(c) for c in values]
    if twice := repeated(map(str, values)) or repeated(spellings):
        raise ValueError(f"{field} holds {listed(twice)} twice; list each once")
    if any(isinstance(choice, str) and not choice.strip() for choice in values):
        raise ValueError(f"{field} holds a blank; give it a label such as 'none'")
