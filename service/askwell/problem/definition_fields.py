"""The fields of a definition, each checked by itself."""

import re
import unicodedata
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from askwell import limits
from askwell.problem import constraints
from askwell.problem.fields import (
    Flag,
    Input,
    IsNumber,
    IsWhole,
    Label,
    Name,
    OneOrMany,
    shown,
)
from askwell.problem.measured import MISFIT, Measured
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import Quantity
from askwell_common.accents import composed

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
    name = composed(name)
    # Some scripts have marks that no composed letter holds.
    letters = "".join(c for c in name if not unicodedata.category(c).startswith("M"))
    if not re.fullmatch(r"\w[\w.+ -]*", letters):
        raise ValueError(
            f"{shown(name)} cannot be part of an address; start with a letter or digit, and use "
            "only those, spaces and . _ + -"
        )
    return name


def _parsable(text: str) -> str:
    constraints.parse(text, known=("true", "false"))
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
        """Turns a value into a loss, and back."""
        return 1 if self.goal == "minimize" else -1


class Stop(Input):
    """When asks answer `done`, though budget is left."""

    target: Annotated[float, IsNumber] | None = Field(None, description="Good enough.")
    gain: Annotated[float, Field(gt=0), IsNumber] | None = Field(
        None, description="Stop once a further gain of this much is unlikely."
    )


class DefinitionFields(Input):
    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: SessionName
    budget: Annotated[int, Field(ge=1, le=limits.BUDGET), IsWhole]
    parameters: Annotated[
        list[Parameter], Field(min_length=1, max_length=limits.PARAMETERS), OneOrMany
    ]
    objectives: Annotated[
        list[Objective], Field(min_length=1, max_length=limits.OBJECTIVES), OneOrMany
    ] = [Objective()]
    quantities: Annotated[list[Quantity], Field(max_length=limits.QUANTITIES), OneOrMany] = []
    measured: Annotated[list[Measured], Field(max_length=limits.CURVES), OneOrMany] = []
    parameter_constraints: Constraints = []
    outcome_constraints: Constraints = []
    learn_from: Annotated[list[SessionName], Field(max_length=limits.SOURCES), OneOrMany] = Field(
        [], description="Earlier sessions on related problems. Their results are copied."
    )
    stop: Stop | None = None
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

    @model_validator(mode="before")
    @classmethod
    def _aim_at_misfit(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("measured") and data.get("objectives") in (None, []):
            return {**data, "objectives": [{"name": MISFIT}]}
        return data
