"""A parsed formula or condition, and how a formula is worked out."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Literal

Functions = Mapping[str, Callable[..., Any]]

FUNCTIONS: Functions = {
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    # Python's own would drop a NaN, or not, by the order of the arguments.
    "min": lambda a, b: a if a < b or math.isnan(a) else b,
    "max": lambda a, b: a if a > b or math.isnan(a) else b,
}
OPERATORS: Functions = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "negative": operator.neg,
}


@dataclass(frozen=True)
class Operation:
    function: str
    """A key of `FUNCTIONS` or `OPERATORS`."""
    operands: tuple["Expression", ...]


Expression = float | str | Operation
"""A string is a name."""


@dataclass(frozen=True)
class Quoted:
    """A choice, as in `gas == 'CO2'`."""

    text: str


@dataclass(frozen=True)
class Comparison:
    left: Expression | Quoted
    relation: Literal["<", "<=", "==", "!="]
    right: Expression | Quoted


@dataclass(frozen=True)
class Junction:
    word: Literal["and", "or"]
    parts: tuple["Condition", ...]


Condition = Comparison | Junction
"""`not` has no node: it is moved into the comparisons."""


def names_in(node: Expression | Quoted | Condition) -> frozenset[str]:
    if isinstance(node, str):
        return frozenset([node])
    if isinstance(node, Operation):
        return frozenset[str]().union(*map(names_in, node.operands))
    if isinstance(node, Junction):
        return frozenset[str]().union(*map(names_in, node.parts))
    if isinstance(node, Comparison):
        return names_in(node.left) | names_in(node.right)
    return frozenset()


def compiled(node: Expression, functions: Functions) -> Callable[[Mapping[str, Any]], Any]:
    """A function of the values by name. With numpy's `functions`, those may be arrays."""
    if isinstance(node, str):
        return operator.itemgetter(node)
    if not isinstance(node, Operation):
        return lambda values: node
    function = functions[node.function]
    parts = [compiled(operand, functions) for operand in node.operands]
    if len(parts) == 1:
        return lambda values: function(parts[0](values))
    return lambda values: reduce(function, [part(values) for part in parts])


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Expression

    @cached_property
    def names(self) -> frozenset[str]:
        return names_in(self.tree)

    def evaluate(self, values: Mapping[str, Any]) -> float:
        """NaN where it is undefined or infinite, or where a name has no number."""
        numbers = {name: values.get(name) for name in self.names}
        try:
            result = self._function({k: _as_float(value) for k, value in numbers.items()})
        except (ArithmeticError, ValueError):
            return math.nan
        return float(result) if math.isfinite(result) else math.nan

    @cached_property
    def _function(self) -> Callable[[Mapping[str, Any]], Any]:
        return compiled(self.tree, {**FUNCTIONS, **OPERATORS})


def _as_float(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan
