"""What a worker may report."""

import json
import re
from math import inf, nan
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from askwell import limits
from askwell.problem.fields import Flag, Input, Label, Name, Prose, Setting, shown
from askwell.problem.scales import is_number

NUMBER_TEXT = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.I | re.A)


def _measurement(value: Any) -> float | None:
    """Shell scripts quote their numbers, and strict JSON has no other way to say NaN."""
    if value is None or value == "" or value == []:
        return None
    if not (is_number(value) or (isinstance(value, str) and NUMBER_TEXT.fullmatch(value.strip()))):
        raise ValueError(f"{shown(value)} is not a number; put anything else in metadata")
    try:
        return float(value)
    except OverflowError:
        return inf if is_number(value) and value > 0 else -inf


def _series(value: Any) -> list[float]:
    numbers = value if isinstance(value, list) else [value]
    if not 0 < len(numbers) <= limits.CURVE_POINTS:
        raise ValueError(f"it has {len(numbers)} points; send 1 to {limits.CURVE_POINTS}")
    if set(map(type, numbers)) == {float}:
        return numbers
    # MATLAB writes NaN as null.
    return [nan if (number := _measurement(item)) is None else number for item in numbers]


def _failure(value: Any) -> Any:
    return {True: "no reason given", False: None}[value] if isinstance(value, bool) else value


def _storable(metadata: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(metadata, ensure_ascii=False)
    if len(text.encode()) > limits.METADATA_BYTES:
        raise ValueError(f"it is over {limits.METADATA_BYTES} bytes; store a file's path instead")
    storable: dict[str, Any] = json.loads(text, parse_constant=str)
    return storable


Measurement = Annotated[
    float | None,
    BeforeValidator(_measurement),
    WithJsonSchema({"type": ["number", "string", "null"]}),
]
Measurements = Annotated[dict[Name, Measurement], Field(max_length=limits.METRICS)]


Series = Annotated[
    list[float],
    BeforeValidator(_series),
    WithJsonSchema({"type": "array", "items": {"type": ["number", "string", "null"]}}),
]


class ToldCurve(Input):
    x: Series | None = Field(None, description="Without it, that of the measured curve.")
    y: Series

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.x is not None and len(self.x) != len(self.y):
            raise ValueError(f"x has {len(self.x)} points, but y has {len(self.y)}")
        return self


class Report(Input):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"metrics": {"distortion": 0.42, "penetration": 3.5}},
                {"value": 1.5},
                {"failed": "licence server down", "retry": True},
            ]
        }
    )

    value: Measurement = Field(None, description="The objective, if there is only one.")
    metrics: Measurements = {}
    curves: Annotated[dict[Name, ToldCurve], Field(max_length=limits.CURVES)] = {}
    failed: Annotated[Prose | None, BeforeValidator(_failure)] = None
    retry: Flag = Field(False, description="The failure was not the point's fault.")
    parameters: dict[Name, Setting | None] = Field({}, description="As really run.")
    std_errors: Measurements = {}
    metadata: Annotated[dict[str, Any], AfterValidator(_storable)] = {}
    session_uid: Label | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.retry and self.failed is None:
            raise ValueError('retry goes with a failure; add "failed": "why", or leave retry out')
        if (points := sum(len(curve.y) for curve in self.curves.values())) > limits.TOLD_POINTS:
            raise ValueError(f"curves: {points} points are over {limits.TOLD_POINTS}; thin them")
        for name, error in self.std_errors.items():
            if error is not None and error < 0:
                raise ValueError(f"std_errors.{name}: {error} is negative; send its magnitude")
        return self
