"""The body of a tell, from what a program hands over."""

from collections.abc import Mapping
from typing import Any, SupportsFloat

from ._errors import InvalidInput
from ._json import Json, plain, without_none

Result = SupportsFloat | Mapping[str, SupportsFloat]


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
