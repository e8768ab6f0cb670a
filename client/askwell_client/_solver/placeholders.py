"""One `{{...}}`: a parameter, a quantity or a formula, and how its value is written."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from askwell_common.formulas import Formula, parse_formula

from .._errors import InvalidInput
from .._text import closest, composed, exact

LONGEST_NUMBER = 16
"""Characters. Many solvers read fields of 16 or 20, and drop the rest."""

_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)")


class Undefined(InvalidInput):
    """A formula has no value at this point."""


@dataclass(frozen=True)
class Placeholder:
    name: str
    format: str
    where: str
    formula: Formula | None = None

    def __str__(self) -> str:
        return f"{self.where}: {{{{{self.name}{self.format and ':'}{self.format}}}}}"

    @property
    def is_argument(self) -> bool:
        return bool(re.fullmatch(r"(.*, )?argument \d+", self.where))

    @property
    def names(self) -> frozenset[str]:
        return self.formula.names if self.formula else frozenset([self.name])

    def fill(self, values: Mapping[str, Any]) -> str:
        if self.formula is None:
            return self.render(values[self.name])
        value = self.formula.evaluate(values)
        if math.isnan(value):
            raise Undefined(f"{self} has no value at this point")
        if self.format:
            # Ten digits also undo the rounding error that keeps 0.1 * 30 from being whole.
            return self.render(float(f"{value:.10g}") if self.format.endswith("d") else value)
        text = f"{value + 0.0:.10g}"
        return text if len(text) <= LONGEST_NUMBER else f"{value:.9g}"

    def render(self, value: Any) -> str:
        if not self.format:
            return exact(value)
        if isinstance(value, float) and value.is_integer() and self.format.endswith("d"):
            value = int(value)
        try:
            text = format(value, self.format)
        except (ValueError, TypeError) as error:
            raise InvalidInput(
                f"{self} cannot write {value!r} ({error}): use a format such as 10.4f, 12.5E or 8d"
            ) from None
        width = _WIDTH.match(self.format)
        if width and width["width"] and len(text) > int(width["width"]):
            raise InvalidInput(
                f"{self} is too narrow for {text}, which would shift the columns after it: "
                "widen the field or write fewer digits"
            )
        return text


def parse_placeholder(
    inside: str, names: Collection[str], quantities: Collection[str], where: str
) -> Placeholder | None:
    """None for braces that belong to the deck's own language, as in `{{1, 2}}`."""
    known = {composed(name): name for name in [*names, *quantities]}
    name, format_spec = split_format(inside)
    for written, spec in ((inside.strip(), ""), (name, format_spec)):
        if found := written if written in known.values() else known.get(composed(written)):
            return Placeholder(
                found, spec, where, Formula(found, found) if found in quantities else None
            )
    if name.startswith("="):
        formula = _formula(name[1:].strip(), list(known.values()), f"{where}: {{{{{inside}}}}}")
        return Placeholder(name, format_spec, where, formula)
    if not re.match(r"[^\W\d]", name):
        return None
    remedy = f'use one of {", ".join(known)}, or {{{{"{{{{"}}}} for two plain braces'
    if re.search(r"[-+*/(]", name) and set(re.findall(r"\w+", name)) & known.keys():
        remedy = f"a formula is written {{{{= {name}}}}}"
    elif meant := closest(name, known):
        remedy = f"did you mean {{{{{meant}}}}}?"
    raise InvalidInput(f"{where}: {{{{{inside}}}}} is not a parameter; {remedy}")


def split_format(inside: str) -> tuple[str, str]:
    name, colon, format_spec = inside.rpartition(":")
    has_format = colon and "`" not in format_spec
    return (name.strip(), format_spec.rstrip()) if has_format else (inside.strip(), "")


def _formula(text: str, known: Collection[str], where: str) -> Formula:
    try:
        formula = parse_formula(text, known)
    except ValueError as error:
        raise InvalidInput(f"{where}: {error}") from None
    for name in sorted(formula.names - set(known)):
        meant = "3.141592653589793" if name == "pi" else closest(name, known)
        remedy = f"did you mean {meant}?" if meant else f"use {', '.join(known)}"
        raise InvalidInput(f"{where}: {name} is not known before the run; {remedy}")
    return formula
