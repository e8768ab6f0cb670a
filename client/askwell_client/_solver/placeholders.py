"""One `{{...}}`: a parameter, a quantity or a formula, and how its value is written."""

import dataclasses
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from askwell_common.accents import composed
from askwell_common.formulas import Formula, parse_formula

from .._errors import InvalidInput
from .._numbers import parse_number
from .._text import closest, exact
from .variables import Scope

LONGEST_NUMBER = 16
"""Characters. Many solvers read fields of 16 or 20, and drop the rest."""

_DOTTED_NAME = re.compile(r"`[^`]*`|(?<![\w.])[^\W\d]\w*(\[\d+\])?(\.\w+)*")
_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)")


class Undefined(InvalidInput):
    """A formula has no value at this point."""


@dataclass(frozen=True)
class Placeholder:
    name: str
    format: str
    where: str
    formula: Formula | None = None
    in_absence: str | None = None  # the text to write where a parameter does not exist

    def __str__(self) -> str:
        return f"{self.where}: {{{{{self.name}{self.format and ':'}{self.format}}}}}"

    @property
    def is_argument(self) -> bool:
        return bool(re.fullmatch(r"(.*, )?argument \d+", self.where))

    @property
    def names(self) -> frozenset[str]:
        return self.formula.names if self.formula else frozenset([self.name])

    def fill(self, values: Mapping[str, Any]) -> str:
        if self.in_absence is not None and not self.names <= values.keys():
            return self.in_absence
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
        value = exact(value) if isinstance(value, list) else value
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


def parse_placeholder(inside: str, scope: Scope, where: str) -> Placeholder | None:
    """None for braces that belong to the deck's own language, as in `{{1, 2}}`."""
    shown = f"{where}: {{{{{inside}}}}}"
    text, format_spec = split_format(inside)
    if composed(inside.strip()) in scope.known:
        text, format_spec = inside.strip(), ""
    fallback = None
    if scope.maybe_absent and composed(text) not in scope.known:
        text, fallback = split_fallback(text)
    if name := scope.known.get(text) or scope.known.get(composed(text)):
        formula = Formula(name, name) if name in scope.quantities else None
    elif text.startswith("="):
        name, formula = text, _formula(text[1:].strip(), scope, shown)
    elif re.match(r"[^\W\d]", text):
        raise InvalidInput(f"{shown} is not a parameter; {_remedy(text, scope)}")
    else:
        return None
    placeholder = Placeholder(name, format_spec, where, formula)
    if fallback is not None:
        return dataclasses.replace(placeholder, in_absence=_in_absence(placeholder, fallback))
    for absent in sorted(scope.inputs_of(placeholder.names) & scope.maybe_absent):
        raise InvalidInput(
            f"{shown}: {absent} does not always exist. Say what to write then, as in "
            f"{{{{{text} or 0}}}}, or put the lines between {{{{if {absent}}}}} and {{{{end if}}}}"
        )
    return placeholder


def split_fallback(text: str) -> tuple[str, str | None]:
    both = re.fullmatch(r"""(.*?)\s+or\s+("[^"]*"|'[^']*'|[^\s"']+)""", text)
    return (both[1], both[2]) if both else (text, None)


def split_format(inside: str) -> tuple[str, str]:
    name, colon, format_spec = inside.rpartition(":")
    has_format = colon and "`" not in format_spec
    return (name.strip(), format_spec.rstrip()) if has_format else (inside.strip(), "")


def _in_absence(placeholder: Placeholder, fallback: str) -> str:
    """Text fills the field's width too, so that the columns after it stay in place."""
    if placeholder.format and (number := parse_number(fallback)) is not None:
        return placeholder.render(number)
    width = _WIDTH.match(placeholder.format)
    padded = dataclasses.replace(placeholder, format=width["width"] if width else "")
    return padded.render(fallback[1:-1] if fallback[0] in "\"'" else fallback)


def _remedy(text: str, scope: Scope) -> str:
    plain_names = [
        name for name in scope.known if name not in scope.inputs or name in scope.quantities
    ]
    if re.search(r"[-+*/(]", text) and set(re.findall(r"\w+", text)) & scope.known.keys():
        return f"a formula is written {{{{= {text}}}}}"
    if meant := closest(text, scope.known):
        return f"did you mean {{{{{meant}}}}}?"
    return f'use one of {", ".join(plain_names)}, or {{{{"{{{{"}}}} for two plain braces'


def _formula(text: str, scope: Scope, where: str) -> Formula:
    def ticked(word: re.Match[str]) -> str:
        is_plain = word[0] not in scope.aliases and word[0].isidentifier()
        return word[0] if is_plain or word[0] not in scope.known else f"`{scope.known[word[0]]}`"

    known = {*scope.known.values()}
    try:
        formula = parse_formula(_DOTTED_NAME.sub(ticked, text), known)
    except ValueError as error:
        raise InvalidInput(f"{where}: {error}") from None
    for name in sorted(formula.names - known):
        meant = "3.141592653589793" if name == "pi" else closest(name, known)
        remedy = f"did you mean {meant}?" if meant else f"use {', '.join(sorted(known)[:20])}"
        raise InvalidInput(f"{where}: {name} is not known before the run; {remedy}")
    return formula
