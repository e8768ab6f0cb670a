"""Whether a constraint's comparisons suit the parameters that they name."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache

from askwell.problem.constraints import Inequality
from askwell.problem.fields import listed, shown
from askwell.problem.linear import Linear, NotLinearError, as_written, linear
from askwell.problem.parameters import Parameter
from askwell_common.formulas.tree import Comparison, Formula, Operation, Quoted, names_in

Parameters = Mapping[str, Parameter]


def check_comparisons(subject: str, inequality: Inequality, parameters: Parameters) -> None:
    for comparison in inequality.comparisons:
        if isinstance(comparison.left, Quoted) or isinstance(comparison.right, Quoted):
            _check_choice(subject, comparison, parameters)
            continue
        names = names_in(comparison)
        check_numeric(subject, names, parameters)
        is_discrete = all(name in parameters and parameters[name].scale.levels for name in names)
        if comparison.relation == "!=" and not is_discrete:
            raise ValueError(f"{subject}: only <=, >=, < and > can compare continuous values")
        if comparison.relation == "==" and not is_discrete:
            raise ValueError(
                f"{subject}: an equality of continuous values can only be searched as a linear "
                "parameter constraint by itself. Here, give a band, such as 2.9 <= depth <= 3.1"
            )


def equation_of(
    equality: Inequality, parameters: Parameters, formulas: Mapping[str, Formula]
) -> Linear:
    """In the parameters that vary. Raises `NotLinearError`."""

    @cache
    def named(name: str) -> Linear:
        if name in formulas:
            return linear(formulas[name].tree, named)
        if parameters[name].scale.levels == 1:
            return Linear({}, as_written(parameters[name].extent[0]))
        return Linear({name: Fraction(1)})

    (comparison,) = equality.comparisons
    assert not isinstance(comparison.left, Quoted)
    assert not isinstance(comparison.right, Quoted)
    return linear(Operation("-", (comparison.left, comparison.right)), named)


def check_equality(
    subject: str, equality: Inequality, parameters: Parameters, formulas: Mapping[str, Formula]
) -> None:
    try:
        equation = equation_of(equality, parameters, formulas)
    except NotLinearError:
        raise ValueError(
            f"{subject}: only a linear equality can be searched. Solve this one for a parameter, "
            "and make that a quantity: for a * b == 6, keep a, and give b the formula 6 / a. Or "
            "give a band, such as 5.9 <= a * b <= 6.1"
        ) from None
    sizes = [abs(number) for number in (*equation.factors.values(), equation.constant) if number]
    if not all(1e-100 < size < 1e100 for size in sizes):
        raise ValueError(f"{subject}: its numbers are too large or too small; rescale them")
    members = [parameters[name] for name in equation.factors]
    for member in (member for member in members if member.periodic):
        raise ValueError(f"{subject}: {member.name!r} is periodic, so its sums mean nothing")
    whens = {"".join((member.when or "").split()) for member in members}
    if len(whens) > 1 or (any(equality.optional) and not any(whens)):
        raise ValueError(
            f"{subject} would hold by itself wherever one of its parameters is absent; give them "
            "all the same when, or none"
        )


def check_numeric(subject: str, names: Iterable[str], parameters: Parameters) -> None:
    for name in sorted(names):
        if name in parameters and parameters[name].items:
            raise ValueError(f"{subject} names the order {name!r}; limit an order by its before")
        if name in parameters and not parameters[name].is_numeric:
            text = next(c for c in parameters[name].listed_values or () if isinstance(c, str))
            raise ValueError(
                f"{subject} computes with {name!r}, whose choices are text; use numbers as its "
                f"choices, or test one in quotes: {name} == {text!r}"
            )


def _check_choice(subject: str, comparison: Comparison, parameters: Parameters) -> None:
    sides = comparison.left, comparison.right
    quoted = next(side for side in sides if isinstance(side, Quoted))
    parameter = next((parameters.get(side) for side in sides if isinstance(side, str)), None)
    if parameter is None or parameter.listed_values is None:
        raise ValueError(f"{subject} compares {quoted.text!r} with something that is no choice")
    if quoted.text not in parameter.listed_values:
        raise ValueError(
            f"{subject}: {shown(quoted.text)} is not a choice of {parameter.name!r}; "
            f"use one of {listed(parameter.listed_values)}"
        )
