"""The definition's quantities, worked out here for templates and for `askwell check`."""

import graphlib
from collections.abc import Collection, Mapping
from typing import Any

from askwell_common.formulas import Formula, parse_formula

from .._errors import InvalidInput
from .._json import Json


class Quantities:
    def __init__(self, definition: Json) -> None:
        listed = definition.get("quantities") or []
        known = [one["name"] for one in [*definition["parameters"], *listed]]
        formulas = {one["name"]: _parsed(one, known) for one in listed if one.get("formula")}
        order = graphlib.TopologicalSorter({name: one.names for name, one in formulas.items()})
        try:
            self.formulas = {n: formulas[n] for n in order.static_order() if n in formulas}
        except graphlib.CycleError as error:
            circle = " -> ".join(error.args[1])
            raise InvalidInput(f"quantities: {circle} are defined by one another") from None

    def inputs_of(self, names: Collection[str]) -> list[str]:
        """The parameters and metrics that `names` come down to."""
        inputs = dict.fromkeys(names)
        for name, formula in reversed(self.formulas.items()):
            if name in inputs:
                del inputs[name]
                inputs |= dict.fromkeys(sorted(formula.names))
        return list(inputs)

    def following_from(self, names: Collection[str]) -> list[str]:
        return [name for name in self.formulas if set(self.inputs_of([name])) <= set(names)]

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, float]:
        """Those that follow from `values`. NaN where one is undefined."""
        found: dict[str, float] = {}
        for name in self.following_from(values):
            found[name] = self.formulas[name].evaluate({**values, **found})
        return found


def _parsed(quantity: Json, known: Collection[str]) -> Formula:
    try:
        return parse_formula(str(quantity["formula"]), known)
    except ValueError as error:
        raise InvalidInput(f"quantities: the formula of {quantity['name']}, {error}") from None
