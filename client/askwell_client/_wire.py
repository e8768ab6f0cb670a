"""Python values as the strict JSON that the server takes."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, SupportsFloat

from ._errors import InvalidInput

Json = dict[str, Any]
Result = SupportsFloat | Mapping[str, SupportsFloat]


def plain(value: Any, field: str = "the request") -> Any:
    """`value` in JSON's types. NaN and infinity, which JSON lacks, become text."""
    if hasattr(value, "tolist"):  # numpy and its kin, without importing them
        value = value.tolist()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, SupportsFloat):
        number = float(value)
        return number if math.isfinite(number) else str(number)
    if isinstance(value, date | os.PathLike):
        return str(value)
    if dataclasses.is_dataclass(value):
        value = {part.name: getattr(value, part.name) for part in dataclasses.fields(value)}
        value = without_none(value)
    if isinstance(value, Mapping):
        return {str(name): plain(item, str(name)) for name, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item, field) for item in value]
    raise InvalidInput(
        f"{field} holds a {type(value).__name__}, which JSON cannot carry: "
        "use numbers, text, lists and dicts"
    )


def without_none(fields: Mapping[str, Any]) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def result_body(value: Any = None, **fields: Any) -> Json:
    """The body of a tell. `value` is the objective's value, or a mapping of metrics."""
    if isinstance(value, Mapping):
        value, fields["metrics"] = None, {**value, **(fields.get("metrics") or {})}
    if isinstance(fields.get("failed"), BaseException):
        fields["failed"] = describe_exception(fields["failed"])
    for name in ("metrics", "metadata"):
        if isinstance(fields.get(name), Mapping):
            fields[name] = _lenient(fields[name])
    fields["retry"] = fields.get("retry") or None
    body: Json = plain(without_none({"value": value, **fields}))
    if isinstance(body.get("value"), list) and len(body["value"]) == 1:
        body["value"] = body["value"][0]  # an array of one, as vectorised code returns
    return body


def describe_exception(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")[:1000]


def _lenient(entries: Mapping[str, Any]) -> Json:
    """One odd object must not keep the rest of a result from reaching the disk."""
    converted = {}
    for name, entry in entries.items():
        try:
            converted[name] = plain(entry)
        except (InvalidInput, TypeError):
            converted[name] = repr(entry)
    return converted
