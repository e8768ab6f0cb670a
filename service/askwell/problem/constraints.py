"""Constraints as numbers: by how much each is broken, at one point or at many."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from askwell.problem.fields import shown
from askwell.problem.scales import Floats
from askwell_common.formulas import parse_condition
from askwell_common.formulas.tree import (
    Comparison,
    Condition,
    Expression,
    Junction,
    Operation,
    Quoted,
    compiled,
    names_in,
)

Numbers = Mapping[str, Any]
"""By name: a number or an array of them. A choice among texts is given as those."""

Absences = Mapping[str, Any]
"""By conditional parameter: whether it is absent, as a flag or an array of them."""

Excess = Callable[[Numbers, bool, Absences], Any]

ARRAY_FUNCTIONS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "negative": np.negative,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan")},
}
ROUNDING = 1e-14
"""Sides this close, relatively, are equal: 0.1 + 0.2 <= 0.3 holds."""


@dataclass(frozen=True)
class Inequality:
    """`excess <= 0`. A chain such as `1 <= x <= 2`, or an `and`, gives two with the same text."""

    text: str
    condition: Condition
    names: frozenset[str]
    optional: Mapping[str, frozenset[str]] = field(default_factory=dict, compare=False)
    """For each name that may have no value, the conditional parameters that it rests on."""
    absence_holds: bool = True
    """What a comparison that names an absent parameter does. In a `when`, it fails."""
    tolerance: float = 0.0
    """Of an equality on continuous values, which ten digits cannot always meet exactly."""

    @property
    def is_equality(self) -> bool:
        """Of two formulas, and not just one side of an `or`."""
        condition = self.condition
        if not isinstance(condition, Comparison) or condition.relation != "==":
            return False
        return not (isinstance(condition.left, Quoted) or isinstance(condition.right, Quoted))

    def excess(
        self, numbers: Numbers, forgiving: bool = True, absent: Absences | None = None
    ) -> Floats:
        """At most 0 where it holds; NaN where that is undefined."""
        with np.errstate(all="ignore"):
            excess = self._excess(numbers, forgiving, absent or {})
        # A test that fails says nothing of how far, so any amount will do.
        return np.asarray(np.where(np.isinf(excess), np.sign(excess), excess), dtype=np.float64)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return list(_comparisons(self.condition))

    @cached_property
    def _excess(self) -> Excess:
        return self._compile(self.condition)

    def _compile(self, condition: Condition) -> Excess:
        if isinstance(condition, Junction):
            parts = [self._compile(part) for part in condition.parts]
            join = np.maximum if condition.word == "and" else _either
            return lambda *arguments: reduce(join, [part(*arguments) for part in parts])
        compare = _compile_comparison(condition, self.tolerance)
        needed = {p for name in names_in(condition) for p in self.optional.get(name, ())}
        verdict = -np.inf if self.absence_holds else np.inf

        def excess(numbers: Numbers, forgiving: bool, absent: Absences) -> Any:
            gap = compare(numbers, forgiving)
            for name in needed & absent.keys():
                gap = np.where(absent[name], verdict, gap)
            return gap

        return excess


def parse(text: str, known: Collection[str] = ()) -> tuple[Inequality, ...]:
    """`known` are the definition's names, which win over `true` and `false`."""
    return _parse(text, frozenset(known))


@lru_cache(maxsize=1024)
def _parse(text: str, known: frozenset[str]) -> tuple[Inequality, ...]:
    condition = _with_booleans(parse_condition(text, known), known)
    if not names_in(condition):
        raise ValueError(f"{shown(text)}: it names no parameter or metric")
    return tuple(Inequality(text, part, names_in(part)) for part in _conjuncts(condition))


def _with_booleans(condition: Condition, known: frozenset[str]) -> Condition:
    if isinstance(condition, Junction):
        return Junction(condition.word, tuple(_with_booleans(p, known) for p in condition.parts))
    if condition.relation in ("<", "<="):
        return condition
    truths: dict[object, float] = {
        k: v for k, v in (("true", 1.0), ("false", 0.0)) if k not in known
    }
    left, right = (truths.get(side, side) for side in (condition.left, condition.right))
    return Comparison(left, condition.relation, right)


def _conjuncts(condition: Condition) -> Iterator[Condition]:
    if isinstance(condition, Junction) and condition.word == "and":
        for part in condition.parts:
            yield from _conjuncts(part)
    else:
        yield condition


def _comparisons(condition: Condition) -> Iterator[Comparison]:
    if isinstance(condition, Comparison):
        yield condition
    else:
        for part in condition.parts:
            yield from _comparisons(part)


def _either(one: Floats, other: Floats) -> Floats:
    """One side that holds is enough, even if the other is undefined."""
    least = np.fmin(one, other)
    return np.where(least <= 0, least, np.minimum(one, other))


def _compile_comparison(comparison: Comparison, tolerance: float) -> Callable[[Numbers, bool], Any]:
    relation, sides = comparison.relation, (comparison.left, comparison.right)
    left, right = map(_compile_side, sides)
    if any(isinstance(side, Quoted) for side in sides):
        return lambda numbers, _: _test(np.equal(left(numbers), right(numbers)), relation)
    # Their size sets that of the rounding, even if the sum is near 0.
    terms = [_compile_side(term) for side in sides for term in _terms(side)]

    def excess(numbers: Numbers, forgiving: bool) -> Floats:
        gap = np.subtract(left(numbers), right(numbers))
        if forgiving or relation != "<=":
            rounding = tolerance + ROUNDING * sum(np.abs(term(numbers)) for term in terms)
            if relation in ("==", "!="):
                return np.where(np.isfinite(gap), _test(abs(gap) <= rounding, relation), np.nan)
            gap = gap + rounding + 1e-300 if relation == "<" else gap - rounding
        return np.where(np.isfinite(gap), gap, np.nan)

    return excess


def _test(equal: Any, relation: str) -> Floats:
    """Infinite where it fails, so that the other side of an `or` is what counts."""
    return np.where(equal == (relation == "=="), -1.0, np.inf)


def _compile_side(side: Expression | Quoted) -> Callable[[Numbers], Any]:
    if isinstance(side, Quoted):
        text = np.array(side.text, dtype=object)
        return lambda numbers: text
    return compiled(side, ARRAY_FUNCTIONS)


def _terms(side: Expression | Quoted) -> list[Expression | Quoted]:
    if isinstance(side, Operation) and side.function in ("+", "-"):
        return [term for operand in side.operands for term in _terms(operand)]
    return [side]
