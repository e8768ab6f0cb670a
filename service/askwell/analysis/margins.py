"""How far a design is from each limit, and which limits and bounds hold it back."""

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite, log
from typing import TypeGuard

from pydantic import BaseModel, Field

from askwell.problem import losses
from askwell.problem.constraints import Inequality
from askwell.problem.definition import Definition
from askwell.storage.records import Trial
from askwell.wording import exact
from askwell_common.formulas.tree import (
    Comparison,
    Expression,
    Formula,
    Operation,
    Quoted,
    names_in,
)

BINDING = 0.02
"""A limit binds within this share of its `size`."""
AT_BOUND = 0.005
"""Of a parameter's range."""


class Relaxation(BaseModel):
    """What the models expect if a limit gave way, and the design followed."""

    by: float = Field(description="In the margin's unit.")
    gain: float = Field(description="In the first objective's unit.")
    low: float
    high: float
    extrapolated: bool


class Margin(BaseModel):
    text: str
    is_bound: bool
    name: str | None = Field(description="The metric or parameter, if it limits just one.")
    value: float
    limit: float
    margin: float = Field(description="At least 0 if it is met.")
    unit: str | None
    binds: bool
    relaxation: Relaxation | None = None
    size: float = Field(exclude=True)
    """What a change is measured against."""
    inequality: int | None = Field(None, exclude=True)
    """Its place among `inequalities_of`."""


def inequalities_of(definition: Definition) -> list[Inequality]:
    return definition.outcome_inequalities + definition.parameter_inequalities


def margins_of(definition: Definition, trial: Trial, others: Sequence[Trial] = ()) -> list[Margin]:
    """Of each limit, then of the bounds that bind. `others` show how much a metric varies."""
    found = (
        _margin(definition, place, part, trial, others)
        for place, part in enumerate(inequalities_of(definition))
    )
    return [*filter(None, found), *_bounds(definition, trial)]


def _margin(
    definition: Definition, place: int, part: Inequality, trial: Trial, others: Sequence[Trial]
) -> Margin | None:
    numbers = {**trial.metrics, **trial.parameters}
    sides = [found for one in part.comparisons if (found := _sides(one, numbers))]
    excess = losses.excess(part, trial.parameters, trial.metrics)
    if not sides or not isfinite(excess):
        return None
    # Of an `or`, the comparison that decides it. If a test of a choice does, no limit applies.
    expression, value, limit, margin = min(sides, key=lambda side: abs(side[3] + excess))
    if (margin >= 0) != (excess <= 0) and abs(margin + excess) > 1e-9 * abs(limit):
        return None
    inner = expression.operands[0] if _is_abs(expression) else expression
    name = inner if isinstance(inner, str) else None
    spread = [abs(losses.excess(part, other.parameters, other.metrics)) for other in others]
    sizes = abs(limit), max(filter(isfinite, spread), default=0.0)
    size = min((size for size in sizes if size), default=abs(value))
    return Margin(
        text=part.text,
        is_bound=False,
        name=name,
        value=value,
        limit=limit,
        margin=max(margin, 0) if excess <= 0 else margin,
        unit=definition.units.get(name or ""),
        binds=margin <= BINDING * size,
        size=size,
        inequality=place,
    )


def _is_abs(expression: Expression) -> TypeGuard[Operation]:
    return isinstance(expression, Operation) and expression.function == "abs"


def _sides(
    comparison: Comparison, numbers: Mapping[str, object]
) -> tuple[Expression, float, float, float] | None:
    """What is limited, its value, its limit, and the margin."""
    small, large = comparison.left, comparison.right
    if (
        comparison.relation in ("==", "!=")
        or isinstance(small, Quoted)
        or isinstance(large, Quoted)
    ):
        return None
    low, high = (Formula("", side).evaluate(numbers) for side in (small, large))
    if not isfinite(high - low):
        return None
    return (small, low, high, high - low) if names_in(small) else (large, high, low, high - low)


def _bounds(definition: Definition, trial: Trial) -> Iterator[Margin]:
    for parameter in definition.parameters:
        low, high, value = parameter.low, parameter.high, trial.parameters.get(parameter.name)
        if low is None or high is None or low == high or not isinstance(value, int | float):
            continue
        for relation, bound, margin in ((">=", low, value - low), ("<=", high, high - value)):
            size = bound * log(high / low) if parameter.log else high - low
            is_last = margin < (parameter.step or 0) * (1 - 1e-9)
            if (margin <= AT_BOUND * size or is_last) and not parameter.periodic:
                yield Margin(
                    text=f"{parameter.name} {relation} {exact(bound)}",
                    is_bound=True,
                    name=parameter.name,
                    value=value,
                    limit=bound,
                    margin=margin,
                    unit=parameter.unit,
                    binds=True,
                    size=size,
                )
