"""Which parameters exist at a point, by their `when`."""

from math import nan

from askwell.problem.constraints import Inequality
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.outcomes import Metrics, known_beforehand


def excess(inequality: Inequality, parameters: Values, metrics: Metrics) -> float:
    """At most 0 if it holds, and NaN if that cannot be told."""
    known = {name: parameters.get(name, metrics.get(name, nan)) for name in inequality.names}
    absent = {p: p not in parameters for needed in inequality.optional.values() for p in needed}
    try:
        numbers = {k: v if isinstance(v, str | list) else float(v) for k, v in known.items()}
        return float(inequality.excess(numbers, absent=absent))
    except TypeError:  # text, where an edit has since made the parameter a number
        return nan


def absent_names(definition: Definition, values: Values) -> set[str]:
    """The parameters that do not exist at this point, whether it has values for them or not."""
    if not definition.conditions:
        return set()
    absent, quantities = set[str](), known_beforehand(definition, values)
    for name, condition in definition.conditions.items():
        present = {other: value for other, value in values.items() if other not in absent}
        if not excess(condition, present, quantities) <= 0:
            absent.add(name)
    return absent


def without_absent(definition: Definition, values: Values) -> Values:
    absent = absent_names(definition, values)
    return {name: value for name, value in values.items() if name not in absent}


def missing_names(definition: Definition, values: Values) -> list[str]:
    """The parameters that exist at this point, but have no value in it."""
    lacking = [name for name in definition.by_name if name not in values]
    absent = absent_names(definition, values) if lacking else set()
    return [name for name in lacking if name not in absent]
