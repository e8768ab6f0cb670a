"""How many digits a number needs, so that it never contradicts the verdict beside it."""

from collections.abc import Callable, Collection, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial

from askwell.analysis.margins import inequalities_of
from askwell.problem import losses
from askwell.problem.constraints import Inequality
from askwell.problem.definition import Definition, Objective
from askwell.problem.fields import Value, Values
from askwell.problem.outcomes import Metrics
from askwell.problem.parameters import Parameter
from askwell.wording import DIGITS, rounded

ALL_DIGITS = 17

Verdict = Callable[[Values], bool]


def digits_for(
    definition: Definition, parameters: Values, metrics: Metrics, least: int = DIGITS
) -> dict[str, int]:
    """By name. A stress of 160.0004 is not shown as 160 under a limit of 160."""
    values: Values = {**metrics, **parameters}
    digits = dict.fromkeys(values, least)
    verdicts = [(values.keys() & names, verdict) for names, verdict in _verdicts(definition)]
    # More digits for one verdict can upset another that names the same number.
    while short := {
        name
        for names, verdict in verdicts
        if _differs(verdict, {name: values[name] for name in names}, digits)
        for name in names
        if digits[name] < ALL_DIGITS
    }:
        for name in short:
            digits[name] += 1
    return digits


def interval(low: float, high: float, digits: int) -> str:
    """Rounded outwards, so that it never claims more than is known."""
    ends = (
        Context(digits, rounding).create_decimal(str(end))
        for end, rounding in ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    )
    return " to ".join(rounded(float(end), digits) for end in ends)


def _differs(verdict: Verdict, values: Values, digits: dict[str, int]) -> bool:
    shown = {name: _as_shown(value, digits[name]) for name, value in values.items()}
    return shown != values and verdict(shown) != verdict(values)


def _as_shown(value: Value, digits: int) -> Value:
    return float(rounded(value, digits)) if isinstance(value, float) else value


def _verdicts(definition: Definition) -> Iterator[tuple[Collection[str], Verdict]]:
    for limit in inequalities_of(definition):
        if not limit.is_equality:  # nobody takes 0.33333 three times for a broken sum
            yield limit.names, partial(_meets, limit)
    for parameter in definition.parameters:
        yield [parameter.name], partial(_is_within, parameter)
    if definition.stop and definition.stop.target is not None:
        objective = definition.objectives[0]
        yield [objective.name], partial(_reaches, objective, definition.stop.target)


def _meets(limit: Inequality, values: Values) -> bool:
    return losses.excess(limit, values, {}) <= 0


def _is_within(parameter: Parameter, values: Values) -> bool:
    return parameter.scale.contains(values[parameter.name])


def _reaches(objective: Objective, target: float, values: Values) -> bool:
    value = values[objective.name]
    return isinstance(value, float) and objective.sign * value <= objective.sign * target
