"""Named formulas, and the order in which they can be worked out."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

from pydantic import AfterValidator, Field

from askwell import limits
from askwell.problem.fields import Input, Label, Name, shown
from askwell_common.formulas import parse_formula

Dependencies = Mapping[str, Collection[str]]
"""For each name that is worked out, the names that it is worked out from."""


def _parsable(text: str) -> str:
    parse_formula(text)
    return text


FormulaText = Annotated[str, Field(max_length=limits.EXPRESSION_LENGTH), AfterValidator(_parsable)]


class Quantity(Input):
    name: Name
    formula: FormulaText | None = Field(
        None, description="Of parameters, metrics and other quantities. Without it, a told metric."
    )
    unit: Label | None = None


def in_working_order(dependencies: Dependencies, field: str = "quantities") -> list[str]:
    """Each after those that it needs. Raises `ValueError` if they go round in a circle."""
    graph = {name: sorted(needed) for name, needed in dependencies.items()}
    try:
        return [name for name in TopologicalSorter(graph).static_order() if name in dependencies]
    except CycleError as error:
        circle = " needs ".join(map(shown, reversed(error.args[1])))
        raise ValueError(f"{field}: {circle}; give one of them another formula") from None


def reached_from(names: Iterable[str], dependencies: Dependencies) -> set[str]:
    """These names, and all that they are worked out from."""
    reached, waiting = set[str](), list(names)
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += dependencies.get(name, ())
    return reached
