"""Whether what a solver will be given is what the session means."""

import contextlib
import logging
import math
from collections.abc import Sequence
from typing import Any

from .._errors import InvalidInput
from .._json import Json
from .._numbers import parse_number
from .._session_info import listed_values
from .placeholders import LONGEST_NUMBER, Placeholder, Undefined
from .points import telling_values
from .templates import Template
from .variables import Scope

log = logging.getLogger(__package__)


class PlaceholderChecks:
    def __init__(self, templates: Sequence[Template], parameters: list[Json], scope: Scope) -> None:
        self._templates = templates
        self._placeholders = [one for template in templates for one in template.placeholders]
        self._parameters = parameters
        formulas = [one.formula for one in self._placeholders if one.formula]
        self._in_formulas = scope.inputs_of(name for one in formulas for name in one.names)
        used = scope.inputs_of(name for one in self._placeholders for name in one.names)
        self.unused = [one["name"] for one in parameters if one["name"] not in used]
        self._pointed_out: set[str] = set()

    def check_formats(self, points: Sequence[Json]) -> None:
        """Before any run. `points` hold the values that are likeliest to break a format."""
        by_name = {parameter["name"]: parameter for parameter in self._parameters}
        for placeholder in self._placeholders:
            if parameter := by_name.get(placeholder.name):
                for value in telling_values(parameter):
                    _check_digits(placeholder, parameter, value)
            elif not [point for point in points if _has_value(placeholder, point)]:
                raise InvalidInput(f"{placeholder} has no value at any point that was tried")

    def check_lengths(self, values: Json, longest_read: int | None) -> None:
        """Before each run. A solver that reads 1.33e-05 only up to its exponent says nothing."""
        for placeholder in (p for one in self._templates for p in one.placeholders_at(values)):
            text = placeholder.fill(values).strip()
            if len(text) <= LONGEST_NUMBER or parse_number(text) is None:
                continue
            fact = f"{placeholder} writes {text}, which has {len(text)} characters"
            remedy = f"give it a format, as in {{{{{placeholder.name}:.10g}}}}"
            if longest_read and len(text) > longest_read and not placeholder.is_argument:
                raise InvalidInput(f"{fact}, and the solver reads only {longest_read}: {remedy}")
            if placeholder.name not in self._pointed_out:
                self._pointed_out.add(placeholder.name)
                log.warning("%s. If the solver reads only 16 or 20, %s.", fact, remedy)

    def as_written(self, point: Json) -> Json | None:
        """The parameters that a format rounded: the solver ran with those digits."""
        as_run = {}
        for parameter in self._parameters:
            name = parameter["name"]
            uses = [one for one in self._placeholders if one.name == name]
            is_number = name in point and parameter["type"] in ("float", "int")
            if not (uses and is_number) or name in self._in_formulas:
                continue
            written, *others = {parse_number(use.render(point[name]).strip()) for use in uses}
            if others or written is None or written == point[name]:
                continue
            if parameter["low"] <= written <= parameter["high"]:
                as_run[name] = written
        return as_run or None


def _has_value(placeholder: Placeholder, values: Json) -> bool:
    with contextlib.suppress(Undefined):
        placeholder.fill(values)
        return True
    return False


def _check_digits(placeholder: Placeholder, parameter: Json, value: Any) -> None:
    """Refuse a format that would have the solver run a value that the session does not allow."""
    text = placeholder.render(value).strip()
    written = parse_number(text)
    if written is None or isinstance(value, str | bool | list):
        return
    if listed_values(parameter):
        suits = written == value
    elif parameter.get("step") and value != parameter["high"]:  # which need not be a step
        suits = math.isclose(written, value, abs_tol=1e-6 * parameter["step"])
    else:
        low, high = parameter["low"], parameter["high"]
        sliver = 1e-3 * (value if parameter.get("log") else high - low)
        suits = low - sliver <= written <= high + sliver
    if not suits:
        raise InvalidInput(f"{placeholder} would write {value!r} as {text}: give it more digits")
