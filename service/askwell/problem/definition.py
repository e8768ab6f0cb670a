"""A session's definition, as a user sends it."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from askwell import limits
from askwell.problem import expressions
from askwell.problem.expressions import Inequality
from askwell.problem.fields import (
    Flag,
    Input,
    IsNumber,
    IsWhole,
    Label,
    Name,
    OneOrMany,
    listed,
    repeated,
    shown,
    suggestion,
)
from askwell.problem.parameters import Parameter

EXAMPLE: dict[str, Any] = {
    "name": "fillet-weld",
    "budget": 60,
    "parameters": [
        {"name": "current", "low": 120, "high": 260, "step": 0.5, "unit": "A"},
        {"name": "speed", "low": 2, "high": 12, "log": True, "unit": "mm/s"},
        {"name": "passes", "type": "int", "low": 1, "high": 4},
        {"name": "gas", "type": "choice", "choices": ["Ar", "CO2"]},
    ],
    "objectives": [{"name": "distortion", "goal": "minimize", "unit": "mm"}],
    "parameter_constraints": ["current / speed <= 60"],
    "outcome_constraints": ["penetration >= 3"],
}


def _addressable(name: str) -> str:
    if not re.fullmatch(r"\w[\w.+ -]*", name):
        raise ValueError(
            f"{shown(name)} cannot be part of an address; start with a letter or digit, and use "
            "only those, spaces and . _ + -"
        )
    return name


def _parsable(text: str) -> str:
    expressions.parse(text)
    return text


SessionName = Annotated[Name, AfterValidator(_addressable)]
Constraint = Annotated[str, Field(max_length=limits.EXPRESSION_LENGTH), AfterValidator(_parsable)]
Constraints = Annotated[list[Constraint], Field(max_length=limits.CONSTRAINTS), OneOrMany]


class Objective(Input):
    name: Name = "value"
    goal: Literal["minimize", "maximize"] = "minimize"
    unit: Label | None = None

    @property
    def sign(self) -> int:
        """Turns a value into one to be minimised, and back."""
        return 1 if self.goal == "minimize" else -1


class Definition(Input):
    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: SessionName
    budget: Annotated[int, Field(ge=1, le=limits.BUDGET), IsWhole]
    parameters: Annotated[
        list[Parameter], Field(min_length=1, max_length=limits.PARAMETERS), OneOrMany
    ]
    objectives: Annotated[
        list[Objective], Field(min_length=1, max_length=limits.OBJECTIVES), OneOrMany
    ] = [Objective()]
    parameter_constraints: Constraints = []
    outcome_constraints: Constraints = []
    algorithm: Label = "auto"
    options: dict[str, Any] = {}
    seed: Annotated[int, Field(ge=0, lt=2**64), IsWhole] | None = None
    noisy: Flag = Field(False, description="The same point may give different results.")
    lease_seconds: Annotated[float, Field(gt=0, le=limits.LEASE_SECONDS), IsNumber] | None = Field(
        None, description="A trial expires when it sends no heartbeat for this long."
    )
    max_failures: Annotated[int, Field(ge=0, le=limits.BUDGET), IsWhole] = Field(
        5, description="Pause after this many failures in a row; 0 for never."
    )

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = [p.name for p in self.parameters] + self.objective_names
        if twice := repeated(names):
            raise ValueError(
                f"the name {listed(twice)} is given to two parameters or objectives; rename one"
            )
        for inequality in self.parameter_inequalities:
            for name in sorted(inequality.names - self.by_name.keys()):
                raise ValueError(
                    f"parameter_constraints: {shown(inequality.text)} names {shown(name)}, which "
                    "is no parameter (limits on results go in outcome_constraints); "
                    + suggestion(name, self.by_name)
                )
        for inequality in self.outcome_inequalities:
            if inequality.names <= self.by_name.keys():
                raise ValueError(
                    f"outcome_constraints: {shown(inequality.text)} names only parameters; move it "
                    "to parameter_constraints"
                )
        for inequality in self.parameter_inequalities + self.outcome_inequalities:
            for name in sorted(inequality.names & self.by_name.keys()):
                if not self.by_name[name].is_numeric:
                    raise ValueError(
                        f"constraint {shown(inequality.text)} computes with {name!r}, whose "
                        "choices are text; use numbers as its choices"
                    )
        return self

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def parameter_inequalities(self) -> list[Inequality]:
        return [part for text in self.parameter_constraints for part in expressions.parse(text)]

    @cached_property
    def outcome_inequalities(self) -> list[Inequality]:
        return [part for text in self.outcome_constraints for part in expressions.parse(text)]

    @cached_property
    def objective_names(self) -> list[str]:
        return [objective.name for objective in self.objectives]

    @cached_property
    def metric_names(self) -> list[str]:
        """The metrics that the search needs: the objectives, then those that are limited."""
        limited = {name for part in self.outcome_inequalities for name in part.names}
        names = self.objective_names
        return names + sorted(limited - self.by_name.keys() - set(names))
