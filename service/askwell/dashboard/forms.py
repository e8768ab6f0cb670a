"""Reading what people type."""

import base64
from collections.abc import Mapping, Sequence
from contextlib import suppress
from urllib.parse import parse_qsl

from fastapi import Request
from starlette.datastructures import ImmutableMultiDict, UploadFile
from starlette.types import Message

from askwell import limits
from askwell.api.bodies import read_body
from askwell.errors import ConflictError, InvalidError
from askwell.problem.definition import Definition
from askwell.problem.fields import Value, Values, shown

Form = ImmutableMultiDict[str, str]

CORRECTABLE = InvalidError, ConflictError
"""Refusals after which a form is shown again, as it was typed."""
UPLOAD_BYTES = limits.FILE_BYTES * 4 // 3 + limits.BODY_BYTES
JUST_CHOSEN = "just_chosen"
"""Set if the file came with this request, and not from the page before."""


async def read_form(request: Request) -> Form:
    body = await read_body(request, limits.BODY_BYTES)
    fields = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
    return Form([(name, text.strip()) for name, text in fields])


async def read_form_with_file(request: Request) -> Form:
    """A chosen file becomes the fields `filename` and `content`, which a page can send again."""
    if not request.headers.get("content-type", "").startswith("multipart/"):
        return await read_form(request)
    body = await read_body(request, UPLOAD_BYTES)

    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    fields, chosen = [], []
    parsing = Request(request.scope, replay).form(
        max_fields=limits.TABLE_COLUMNS, max_part_size=UPLOAD_BYTES
    )
    async with parsing as form:
        for name, value in form.multi_items():
            if not isinstance(value, UploadFile):
                fields.append((name, value.strip("\r\n" if name == "pasted" else None)))
            elif value.filename:
                content = base64.b64encode(await value.read()).decode()
                chosen = [("filename", value.filename), ("content", content), (JUST_CHOSEN, "yes")]
    return Form(fields + chosen)  # of two fields with one name, the last counts


def file_in(form: Form) -> bytes:
    try:
        return base64.b64decode(form.get("content", ""))
    except ValueError:
        raise InvalidError("the file arrived damaged; choose it again") from None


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


def read_numbers(form: Mapping[str, str], prefix: str) -> dict[str, int | float | None]:
    return {name: read_number(text, name) for name, text in prefixed(form, prefix).items()}


def read_lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def one_on_each_line(texts: Sequence[str]) -> str:
    """As `read_lines` reads them, though one of them may have been written over several."""
    return "\n".join(" ".join(read_lines(text)) for text in texts)


def prefixed(form: Mapping[str, str], prefix: str) -> dict[str, str]:
    """The fields called `prefix.name` that are filled in, by name."""
    start = f"{prefix}."
    return {key[len(start) :]: text for key, text in form.items() if key.startswith(start) and text}


def read_choice(text: str, choices: Sequence[Value]) -> Value:
    return next((choice for choice in choices if str(choice).strip() == text), text)


def read_parameters(form: Mapping[str, str], definition: Definition) -> Values:
    values: Values = {}
    for name, text in prefixed(form, "parameter").items():
        parameter = definition.by_name.get(name)
        if parameter and (parameter.listed_values or parameter.items):
            values[name] = read_choice(text, parameter.listed_values or [])
        elif (number := read_number(text, name)) is not None:
            values[name] = number
    return values
