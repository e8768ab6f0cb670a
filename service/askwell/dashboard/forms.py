"""Reading what people type."""

from collections.abc import Mapping
from contextlib import suppress
from urllib.parse import parse_qsl

from fastapi import Request
from starlette.datastructures import ImmutableMultiDict

from askwell import limits
from askwell.api.bodies import read_body
from askwell.errors import ConflictError, InvalidError
from askwell.problem.definition import Definition
from askwell.problem.fields import Values, shown

Form = ImmutableMultiDict[str, str]

CORRECTABLE = InvalidError, ConflictError
"""Refusals after which a form is shown again, as it was typed."""


async def read_form(request: Request) -> Form:
    body = await read_body(request, limits.BODY_BYTES)
    fields = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    return Form([(name, text.strip()) for name, text in fields])


def as_number(text: str) -> int | float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text.replace("−", "-"))
    return None


def read_number(text: str, field: str) -> int | float | None:
    """None for a blank. A comma is refused, since 1,250 means different things to people."""
    number = as_number(text)
    if text and number is None:
        raise InvalidError(f"{field}: {shown(text)} is not a number; write it as 0.42 or 1.5e-3")
    return number


def prefixed(form: Mapping[str, str], prefix: str) -> dict[str, str]:
    """The fields called `prefix.name` that are filled in, by name."""
    start = f"{prefix}."
    return {key[len(start) :]: text for key, text in form.items() if key.startswith(start) and text}


def read_parameters(form: Form, definition: Definition) -> Values:
    values: Values = {}
    for name, text in prefixed(form, "parameter").items():
        choices = definition.by_name[name].choices if name in definition.by_name else None
        if choices:
            values[name] = next((c for c in choices if str(c).strip() == text), text)
        elif (number := read_number(text, name)) is not None:
            values[name] = number
    return values
