"""Whether a constraint's comparisons suit the parameters that they name."""

from collections.abc import Iterable, Mapping

from askwell.problem.constraints import Inequality
from askwell.problem.fields import listed, shown
from askwell.problem.parameters import Parameter
from askwell_common.formulas.tree import Comparison, Quoted, names_in

Parameters = Mapping[str, Parameter]


def check_comparisons(inequality: Inequality, parameters: Parameters) -> None:
    subject = f"constraint {shown(inequality.text)}"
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
                f"{subject}: an equality cannot be searched. Eliminate a parameter instead: for "
                "a + b + c == 1, keep a and b, require a + b <= 1, and compute c = 1 - a - b"
            )


def check_numeric(subject: str, names: Iterable[str], parameters: Parameters) -> None:
    for name in sorted(names):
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
