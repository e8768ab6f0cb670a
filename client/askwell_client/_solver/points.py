"""Points that the client chooses itself, to try a solver's set-up without a server."""

import graphlib
import math
import operator
from typing import Any

from askwell_common.formulas import Formula, parse_condition
from askwell_common.formulas.tree import Condition, Expression, Junction, Quoted, names_in
from askwell_common.orders import read_order

from .._errors import InvalidInput
from .._json import Json
from .._session_info import listed_values
from .._text import exact
from .quantities import Quantities

_RELATIONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}


def start_or_centre(parameter: Json) -> Any:
    if parameter.get("items"):
        return as_order(parameter, parameter.get("start") or _allowed_order(parameter))
    if parameter.get("levels"):
        return parameter["levels"][-1]
    if parameter.get("start") is not None:
        return float(parameter["start"]) if parameter["type"] == "float" else parameter["start"]
    if choices := parameter.get("choices"):
        return choices[(len(choices) - 1) // 2 if parameter.get("ordered") else 0]
    low, high = parameter["low"], parameter["high"]
    centre = math.sqrt(low * high) if parameter.get("log") else (low + high) / 2
    if step := parameter.get("step") or (1 if parameter["type"] == "int" else None):
        centre = low + min(round((centre - low) / step), (high - low) // step) * step
    return int(centre) if parameter["type"] == "int" else _shortened(centre, low, high)


def telling_values(parameter: Json) -> list[Any]:
    """The values that are likeliest to break a format: every choice, or the ends and between."""
    if parameter.get("items"):
        items, sign = parameter["items"], "-" if parameter.get("reversible") else ""
        return [[sign + item for item in items[n:] + items[:n]] for n in range(len(items))]
    if listed := listed_values(parameter):
        return list(listed)
    kind = int if parameter["type"] == "int" else float
    low, high = kind(parameter["low"]), kind(parameter["high"])
    if kind is int or parameter.get("step"):
        step = kind(parameter.get("step") or 1)
        return [low, high, kind(round(min(low + step, high), 12))]
    return [low, high, _shortened(low + (high - low) * 0.5**0.5, low, high)]


def sample_point(parameters: list[Json]) -> Json:
    """One whose values use every digit that a suggestion would."""
    return {parameter["name"]: telling_values(parameter)[-1] for parameter in parameters}


def as_order(parameter: Json, value: Any) -> list[str]:
    try:
        return read_order(value, parameter["items"], bool(parameter.get("reversible")))
    except ValueError as error:
        raise InvalidInput(f"{parameter['name']}: {error}") from None


def without_absent(point: Json, parameters: list[Json], quantities: Quantities) -> Json:
    """Less each parameter whose `when` does not hold, or names one that is itself absent."""
    try:
        conditions = {
            one["name"]: parse_condition(str(one["when"]), point)
            for one in parameters
            if one.get("when")
        }
    except ValueError as error:
        raise InvalidInput(f"parameters: when {error}") from None
    present = {name: value for name, value in point.items() if name not in conditions}
    for _ in conditions:  # each pass settles at least one more level of nesting
        known = present | quantities.evaluate(present)
        present |= {name: point[name] for name, one in conditions.items() if _holds(one, known)}
    return {name: value for name, value in point.items() if name in present}


def _holds(condition: Condition, values: Json) -> bool:
    if isinstance(condition, Junction):
        return (all if condition.word == "and" else any)(_holds(p, values) for p in condition.parts)
    if not names_in(condition) <= values.keys():
        return False
    left, right = _value_of(condition.left, values), _value_of(condition.right, values)
    if isinstance(left, str) or isinstance(right, str):
        left, right = exact(left), exact(right)
    return bool(_RELATIONS[condition.relation](left, right))


def _value_of(side: Expression | Quoted, values: Json) -> Any:
    if isinstance(side, Quoted):
        return side.text
    return values[side] if isinstance(side, str) else Formula("", side).evaluate(values)


def _allowed_order(parameter: Json) -> list[str]:
    earlier: dict[str, list[str]] = {item: [] for item in parameter["items"]}
    try:
        for first, second in parameter.get("before") or []:
            earlier[str(second)].append(str(first))
        return list(graphlib.TopologicalSorter(earlier).static_order())
    except (KeyError, TypeError, ValueError) as error:
        raise InvalidInput(
            f"{parameter['name']}: before must hold pairs of its items, without a circle ({error})"
        ) from None


def _shortened(value: float, low: float, high: float) -> float:
    short = float(f"{value:.10g}")
    return short if low < short < high else float(value)
