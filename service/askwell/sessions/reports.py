"""What a worker reports, and what that means for a trial."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isfinite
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
from askwell.errors import InvalidError
from askwell.problem.definition import Definition
from askwell.problem.fields import (
    Flag,
    Input,
    Label,
    Name,
    ParameterValue,
    Prose,
    Values,
    listed,
    shown,
    suggestion,
)
from askwell.problem.scales import identity, is_number
from askwell.storage.records import TrialState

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
        return inf if value > 0 else -inf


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
    failed: Annotated[Prose | None, BeforeValidator(_failure)] = None
    retry: Flag = Field(False, description="The failure was not the point's fault.")
    parameters: dict[Name, ParameterValue] = Field({}, description="As really run.")
    std_errors: Measurements = {}
    metadata: Annotated[dict[str, Any], AfterValidator(_storable)] = {}
    session_uid: Label | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.retry and self.failed is None:
            raise ValueError('retry goes with a failure; add "failed": "why", or leave retry out')
        for name, error in self.std_errors.items():
            if error is not None and error < 0:
                raise ValueError(f"std_errors.{name}: {error} is negative; send its magnitude")
        return self


@dataclass(frozen=True)
class Outcome:
    state: TrialState
    reason: str | None
    metrics: dict[str, float]
    non_finite: dict[str, str]
    std_errors: dict[str, float]


def outcome_of(report: Report, objectives: Sequence[str]) -> Outcome:
    told = _measurements(report, objectives)
    metrics = {name: v for name, v in told.items() if v is not None and isfinite(v)}
    # MATLAB writes NaN as null.
    non_finite = {k: "nan" if v is None else str(v) for k, v in told.items() if k not in metrics}
    std_errors = _std_errors(report, objectives, told)

    missing = [name for name in objectives if told.get(name) is None]
    if report.failed or (report.failed is not None and (missing or report.retry)):
        state = TrialState.EXPIRED if report.retry else TrialState.FAILED
        return Outcome(state, report.failed or "no reason given", metrics, non_finite, std_errors)
    if missing:
        example = (
            {"value": 1.5} if len(objectives) == 1 else {"metrics": dict.fromkeys(objectives, 1.5)}
        )
        got = f" (metrics has {listed(told)})" if told else ""
        raise InvalidError(
            f"no value for the objective {listed(missing)}{got}; send it as in "
            f'{json.dumps(example, ensure_ascii=False)}, or report {{"failed": "why"}}'
        )
    for name in objectives:
        if name in non_finite:
            reason = f"{name} was {non_finite[name]}"
            return Outcome(TrialState.FAILED, reason, metrics, non_finite, std_errors)
    return Outcome(TrialState.COMPLETED, None, metrics, non_finite, std_errors)


def _measurements(report: Report, names: Sequence[str]) -> dict[str, float | None]:
    if report.value is None:
        return report.metrics
    if len(names) > 1:
        raise InvalidError(f"value: there are several objectives; send metrics for {listed(names)}")
    also = report.metrics.get(names[0], report.value)
    if repr(also) != repr(report.value):
        raise InvalidError(f"value is {report.value} but metrics.{names[0]} is {also}; send one")
    return {names[0]: report.value, **report.metrics}


def _std_errors(
    report: Report, objectives: Sequence[str], told: dict[str, float | None]
) -> dict[str, float]:
    errors = {}
    for name, error in report.std_errors.items():
        metric = objectives[0] if name == "value" and name not in told else name
        if told and metric not in told:
            raise InvalidError(f"std_errors: no metric {name!r} was told; {suggestion(name, told)}")
        if error is not None and isfinite(error):
            errors[metric] = error
    return errors


def read_point(
    definition: Definition, given: Values, base: Values, field: str = "parameters"
) -> Values:
    """`base` with the given values in their place. Together they must set every parameter."""
    values = dict(base)
    for name, value in given.items():
        if name in base and identity(base[name]) == identity(value):
            continue  # perhaps a choice, or a whole parameter, that an edit has removed since
        if name not in definition.by_name:
            remedy = suggestion(name, definition.by_name)
            raise InvalidError(f"{field}: there is no parameter {name!r}; {remedy}")
        try:
            values[name] = definition.by_name[name].read(value)
        except ValueError as error:
            raise InvalidError(f"{field}: {error}") from None
    if missing := [name for name in definition.by_name if name not in values]:
        raise InvalidError(f"{field}: no value for {listed(missing)}; give every parameter")
    return {name: values[name] for name in {**definition.by_name, **values}}
