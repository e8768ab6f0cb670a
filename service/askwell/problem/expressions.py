"""Inequalities that users write. They are parsed against an allow-list and never executed."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from askwell import limits
from askwell.problem.fields import shown, suggestion
from askwell.problem.scales import Floats

Numbers = Mapping[str, Floats | float]
Formula = Callable[[Numbers], Any]

OPERATORS: dict[type[ast.AST], np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.absolute,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "min": np.minimum,
    "max": np.maximum,
}
# Names are swapped for placeholders before parsing, so that `lambda` or `wire feed` can be one.
TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|`(?P<quoted>[^`]+)`"
    r"|(?P<name>[^\W\d]\w*)(?P<call>\s*\()?"
    r"|(?P<space>\s+)"
    r"|(?P<stray>[^-+*/(),<>=!])"
)
ROUNDING = 1e-14
"""Sides this close, relatively, are equal: 0.1 + 0.2 <= 0.3 holds."""


@dataclass(frozen=True)
class Side:
    formula: Formula
    terms: list[Formula]
    """What it adds up. Their size sets that of the rounding, even if the sum is near 0."""


@dataclass(frozen=True)
class Inequality:
    """`smaller <= larger`. A chain such as `1 <= x <= 2` gives two, with the same text."""

    text: str
    names: frozenset[str]
    smaller: Side
    larger: Side
    strict: bool

    def excess(self, numbers: Numbers, forgiving: bool = True) -> Floats:
        """At most 0 where it holds; NaN where a side is undefined."""
        with np.errstate(all="ignore"):
            excess = self.smaller.formula(numbers) - self.larger.formula(numbers)
            if forgiving or self.strict:
                terms = self.smaller.terms + self.larger.terms
                rounding = ROUNDING * sum(np.abs(term(numbers)) for term in terms)
                excess = excess + rounding + 1e-300 if self.strict else excess - rounding
        return np.where(np.isfinite(excess), excess, np.nan)


@lru_cache(maxsize=1024)
def parse(text: str) -> tuple[Inequality, ...]:
    try:
        return _Parser(text).inequalities()
    except (SyntaxError, RecursionError, MemoryError):
        reason = "it cannot be read; check brackets and operators (write 2 * x, not 2x)"
    except ValueError as error:
        reason = str(error)
    raise ValueError(f"{shown(text)}: {reason}")


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.names: list[str] = []

    def inequalities(self) -> tuple[Inequality, ...]:
        if re.search(r"(?<![<>!=])==?(?!=)", self.text) and not re.search("=[<>]", self.text):
            raise ValueError(
                "an equality cannot be searched. Eliminate a parameter instead: for "
                "a + b + c == 1, keep a and b, require a + b <= 1, and compute c = 1 - a - b"
            )
        tree = ast.parse(TOKEN.sub(self._replace, self.text).strip(), mode="eval").body
        if not isinstance(tree, ast.Compare):
            raise ValueError("it is not an inequality; compare two sides with <= or >=")
        if not self.names:
            raise ValueError("it names no parameter or metric")
        sides = [
            Side(self._formula(side, 0), self._terms(side))
            for side in (tree.left, *tree.comparators)
        ]
        found = []
        for operator, (left, right) in zip(tree.ops, pairwise(sides), strict=True):
            if not isinstance(operator, ast.Lt | ast.LtE | ast.Gt | ast.GtE):
                raise ValueError("only <=, >=, < and > can compare two sides")
            if isinstance(operator, ast.Gt | ast.GtE):
                left, right = right, left
            strict = isinstance(operator, ast.Lt | ast.Gt)
            found.append(Inequality(self.text, frozenset(self.names), left, right, strict))
        return tuple(found)

    def _replace(self, token: re.Match[str]) -> str:
        if token["stray"]:
            remedy = (
                "write a power as **" if token["stray"] == "^" else "use + - * / ** and brackets"
            )
            raise ValueError(f"{token['stray']!r} is not allowed; {remedy}")
        if token["space"]:
            return " "
        if token["number"]:
            if not np.isfinite(float(token["number"])):
                raise ValueError(f"{shown(token['number'])} is too large")
            return f" {float(token['number'])!r} "
        name = token["quoted"] or token["name"]
        if token["call"]:
            if name not in FUNCTIONS:
                raise ValueError(f"{shown(name)} is no function; {suggestion(name, FUNCTIONS)}")
            return f" {name}("
        self.names.append(name)
        return f" _{len(self.names) - 1} "

    def _terms(self, node: ast.expr) -> list[Formula]:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            return self._terms(node.left) + self._terms(node.right)
        return [self._formula(node, 0)]

    def _formula(self, node: ast.AST, depth: int) -> Formula:
        if depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"it nests more than {limits.EXPRESSION_DEPTH} operations")
        match node:
            case ast.Constant(value=float(constant)):
                return lambda numbers: constant
            case ast.Name(id=placeholder) if placeholder.startswith("_"):
                name = self.names[int(placeholder[1:])]
                return lambda numbers: numbers[name]
            case ast.UnaryOp(op=operator, operand=operand) if type(operator) in OPERATORS:
                return self._apply(OPERATORS[type(operator)], [operand], depth)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATORS:
                return self._apply(OPERATORS[type(operator)], [left, right], depth)
            case ast.Call(func=ast.Name(id=called), args=arguments, keywords=[]) if (
                called in FUNCTIONS
            ):
                function = FUNCTIONS[called]
                if not (len(arguments) == 1 if function.nin == 1 else len(arguments) >= 2):
                    wanted = "one argument" if function.nin == 1 else "two or more arguments"
                    raise ValueError(f"{called} takes {wanted}")
                return self._apply(function, arguments, depth)
        raise ValueError(
            f"use only numbers, names, + - * / **, brackets and {', '.join(FUNCTIONS)}"
        )

    def _apply(self, function: np.ufunc, operands: list[ast.expr], depth: int) -> Formula:
        parts = [self._formula(operand, depth + 1) for operand in operands]
        if function.nin == 1:
            return lambda numbers: function(parts[0](numbers))
        return lambda numbers: reduce(function, [part(numbers) for part in parts])
