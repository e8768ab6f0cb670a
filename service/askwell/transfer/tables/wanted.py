"""The columns that a session looks for in a table."""

from collections.abc import Callable

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.fields import Value
from askwell.problem.parameters import Parameter
from askwell.transfer.report import Role
from askwell.transfer.tables.cells import spellings_of
from askwell.transfer.tables.headings import prefixed
from askwell_common.notation import Number
from askwell_common.tables.heading_row import Wanted
from askwell_common.tables.spelling import loosely


def implied_value(parameter: Parameter) -> Value | None:
    """What a run had, if its file does not say."""
    if parameter.default is not None:
        return parameter.read(parameter.default)
    return parameter.scale.values(np.zeros(1))[0] if parameter.scale.levels == 1 else None


def told_names(definition: Definition) -> list[str]:
    """The metrics that the session knows of, but for those that it works out."""
    quantities = [quantity.name for quantity in definition.quantities]
    names = [*definition.required_metrics, *definition.told_behind(quantities)]
    return list(dict.fromkeys(names))


def wanted_by(definition: Definition) -> list[Wanted]:
    decisive = definition.told_behind(definition.objective_names)
    return [
        *map(_parameter, definition.parameters),
        *(
            Wanted(
                name,
                definition.units.get(name),
                required=name in decisive,
                explicit=prefixed(Role.METRIC, name),
                stand_in="value" if definition.objective_names == [name] else None,
            )
            for name in told_names(definition)
        ),
    ]


def _parameter(parameter: Parameter) -> Wanted:
    values = parameter.items or parameter.listed_values or ()
    words = [value for value in values if isinstance(value, str | bool)]
    return Wanted(
        parameter.name,
        parameter.unit,
        required=implied_value(parameter) is None and not parameter.when,
        explicit=prefixed(Role.PARAMETER, parameter.name),
        labels=frozenset(loosely(label) for word in words for label in spellings_of(word)),
        fits=_fits(parameter),
    )


def _fits(parameter: Parameter) -> Callable[[Number], bool]:
    whole = parameter.type == "int"
    return lambda number: parameter.scale.contains(number) and not (whole and number % 1)
