"""From a user's text to a tree.

Names are swapped for placeholders before Python's parser sees them, so that `lambda` or
`wire feed` can be one. `and`, `or` and `not` are names too, wherever a name can stand.
"""

import ast
import math
import re
from collections.abc import Callable, Collection
from difflib import get_close_matches
from itertools import pairwise
from typing import TypeVar

from askwell_common.accents import spelled_as
from askwell_common.errors import shown
from askwell_common.formulas.tree import (
    FUNCTIONS,
    Comparison,
    Condition,
    Expression,
    Formula,
    Junction,
    Operation,
    Quoted,
)

T = TypeVar("T")

DEEPEST = 220
"""A sum over every parameter is as deep as it is long."""

_ACCENTS = "\u0300-\u036f\u3099\u309a"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|`(?P<ticked>[^`]+)`"
    r"""|(?P<quoted>'[^']*'|"[^"]*")"""
    rf"|(?P<name>[^\W\d][\w{_ACCENTS}]*)"
    r"|(?P<space>\s+)"
    r"|(?P<sign>[-+*/(),<>=!])"
    r"|(?P<stray>.)"
)
_STARTS_OPERAND = re.compile(r"""\s*[\w.`'"(]""")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}


def parse_formula(text: str, known: Collection[str] = ()) -> Formula:
    """A name that differs from a `known` one only in how its accents are typed is that one."""
    return Formula(text, _parse(text, known, _Parser.expression))


def parse_condition(text: str, known: Collection[str] = ()) -> Condition:
    return _parse(text, known, _Parser.condition)


def _parse(text: str, known: Collection[str], read: Callable[["_Parser", ast.expr], T]) -> T:
    parser = _Parser(known)
    try:
        source = _TOKEN.sub(parser.replace, text).strip()
        return read(parser, ast.parse(source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        reason = "it cannot be read; check brackets and operators (write 2 * x, not 2x)"
        if re.search(r"(?<![<>!=])=(?![<>=])", text):
            reason = "it cannot be read; two sides are compared with <=, >= or =="
    except ValueError as error:
        reason = str(error)
    raise ValueError(f"{shown(text)}: {reason}")


class _Parser:
    def __init__(self, known: Collection[str]) -> None:
        self.known = known
        self.leaves: list[str | Quoted] = []
        self.after_operand = False

    def replace(self, token: re.Match[str]) -> str:
        if token["stray"]:
            remedy = "write a power as **" if token[0] == "^" else "use + - * / ** and brackets"
            raise ValueError(f"{token[0]!r} is not allowed; {remedy}")
        if token["space"]:
            return " "
        if token["sign"]:
            self.after_operand = token[0] == ")"
            return token[0]
        rest = token.string[token.end() :]
        if word := self._word(token["name"], rest):
            self.after_operand = False
            return f" {word} "
        self.after_operand = True
        if token["number"]:
            if not math.isfinite(float(token[0])):
                raise ValueError(f"{shown(token[0])} is too large")
            return f" {float(token[0])!r} "
        name = token["ticked"] or token["name"]
        self.leaves.append(spelled_as(name, self.known) if name else Quoted(token[0][1:-1]))
        return f" _{len(self.leaves) - 1} "

    def _word(self, name: str | None, rest: str) -> str | None:
        """The name itself, if it is a function or a logical operator here."""
        if name in ("and", "or") and self.after_operand:
            return name
        if name == "not" and _STARTS_OPERAND.match(rest):
            is_name = name in self.known and re.match(r"\s*(and|or)\b", rest)
            return None if is_name else name
        if name is None or not rest.lstrip().startswith("("):
            return None
        if name not in FUNCTIONS:
            close = get_close_matches(name[:100].lower(), FUNCTIONS, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"use {', '.join(FUNCTIONS)}"
            raise ValueError(f"{shown(name)} is no function; {remedy}")
        return name

    def condition(self, node: ast.expr, negated: bool = False) -> Condition:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return self.condition(node.operand, not negated)
        if isinstance(node, ast.BoolOp):
            parts = [self.condition(part, negated) for part in node.values]
        elif isinstance(node, ast.Compare):
            sides = pairwise(map(self._side, [node.left, *node.comparators]))
            parts = [
                _comparison(left, relation, right, negated)
                for relation, (left, right) in zip(node.ops, sides, strict=True)
            ]
        else:
            raise ValueError("it is not an inequality; compare two sides with <= or >=")
        is_or = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.Or)
        return Junction("or" if is_or != negated else "and", (*parts,)) if parts[1:] else parts[0]

    def _side(self, node: ast.expr) -> Expression | Quoted:
        if isinstance(node, ast.Name) and node.id.startswith("_"):
            return self.leaves[int(node.id[1:])]
        return self.expression(node)

    def expression(self, node: ast.expr, depth: int = 0) -> Expression:
        if depth > DEEPEST:
            raise ValueError(f"it nests more than {DEEPEST} operations")
        match node:
            case ast.Constant(value=float(number)):
                return number
            case ast.Name(id=placeholder) if placeholder.startswith("_"):
                if isinstance(leaf := self.leaves[int(placeholder[1:])], str):
                    return leaf
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.expression(operand, depth + 1)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._operation("negative", [operand], depth)
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
                return self._operation(_OPERATORS[type(operator)], [left, right], depth)
            case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]) if name in FUNCTIONS:
                _check_arguments(name, len(operands))
                return self._operation(name, operands, depth)
        raise ValueError(
            f"use only numbers, names, + - * / **, brackets and {', '.join(FUNCTIONS)}"
        )

    def _operation(self, function: str, operands: list[ast.expr], depth: int) -> Operation:
        return Operation(function, (*[self.expression(part, depth + 1) for part in operands],))


def _check_arguments(function: str, count: int) -> None:
    if function in ("min", "max"):
        if count < 2:
            raise ValueError(f"{function} takes two or more arguments")
    elif count != 1:
        raise ValueError(f"{function} takes one argument")


def _comparison(
    left: Expression | Quoted, relation: ast.cmpop, right: Expression | Quoted, negated: bool
) -> Comparison:
    if isinstance(relation, ast.Eq | ast.NotEq):
        return Comparison(left, "==" if isinstance(relation, ast.Eq) != negated else "!=", right)
    if isinstance(left, Quoted) or isinstance(right, Quoted):
        raise ValueError("a choice in quotes is compared with == or !=")
    if isinstance(relation, ast.Gt | ast.GtE) != negated:
        left, right = right, left
    strict = isinstance(relation, ast.Lt | ast.Gt) != negated
    return Comparison(left, "<" if strict else "<=", right)
