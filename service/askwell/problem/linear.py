"""Linear equations, in exact arithmetic: 0.1 is a tenth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite, nan

from askwell_common.formulas.tree import Expression, Formula, Operation


class NotLinearError(ValueError):
    pass


def as_written(number: float) -> Fraction:
    return Fraction(repr(float(number)))


@dataclass(frozen=True)
class Linear:
    """constant + Σ factor · name. As an equation, it is 0."""

    factors: dict[str, Fraction]
    constant: Fraction = Fraction(0)

    def times(self, number: Fraction) -> "Linear":
        return Linear({}).plus(self, number)

    def plus(self, other: "Linear", times: Fraction | int = 1) -> "Linear":
        sums = {
            name: self.factors.get(name, 0) + times * other.factors.get(name, Fraction(0))
            for name in self.factors | other.factors
        }
        nonzero = {name: factor for name, factor in sums.items() if factor}
        return Linear(nonzero, self.constant + times * other.constant)

    def without(self, name: str, equation: "Linear") -> "Linear":
        """With `name` replaced by what the equation makes it."""
        return self.plus(equation, -self.factors.get(name, 0) / equation.factors[name])

    def at(self, values: Mapping[str, object]) -> float:
        """NaN if a name has no number."""
        numbers = {k: v if isinstance(v, int | float) else nan for k, v in values.items()}
        terms = (float(factor) * numbers.get(name, nan) for name, factor in self.factors.items())
        return float(self.constant) + sum(terms)

    def solved_for(self, name: str, values: Mapping[str, Fraction]) -> Fraction:
        rest = sum(
            factor * values[other] for other, factor in self.factors.items() if other != name
        )
        return -(self.constant + rest) / self.factors[name]


def linear(node: Expression, named: Callable[[str], Linear]) -> Linear:
    """Raises `NotLinearError`."""
    if isinstance(node, str):
        return named(node)
    if not isinstance(node, Operation):
        return Linear({}, as_written(node))
    parts = [linear(operand, named) for operand in node.operands]
    first, last = parts[0], parts[-1]
    match node.function:
        case "+" | "-":
            return first.plus(last, 1 if node.function == "+" else -1)
        case "negative":
            return first.times(Fraction(-1))
        case "*" if not (first.factors and last.factors):
            return first.times(last.constant) if first.factors else last.times(first.constant)
        case "/" if last.constant and not last.factors:
            return first.times(1 / last.constant)
    if any(part.factors for part in parts):
        raise NotLinearError
    try:
        constants = tuple(float(part.constant) for part in parts)
    except OverflowError:
        raise NotLinearError from None
    if not isfinite(value := Formula("", Operation(node.function, constants)).evaluate({})):
        raise NotLinearError
    return Linear({}, as_written(value))
