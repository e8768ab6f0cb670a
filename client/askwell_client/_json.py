"""Python values as the strict JSON that the server takes."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, SupportsFloat

from ._errors import InvalidInput

Json = dict[str, Any]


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


def known_fields(record_type: type[Any], answer: Json) -> Json:
    names = {part.name for part in dataclasses.fields(record_type)}
    return {name: value for name, value in answer.items() if name in names} | {"raw": answer}
