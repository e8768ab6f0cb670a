"""Reading a table of a session file key by key, so that a mistake names its key."""

import argparse
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .._errors import InvalidInput
from .._json import Json
from .._text import closest
from .arguments import as_list

T = TypeVar("T")
Convert = Callable[[Any], Any]

SESSION_FIELDS = {
    "budget",
    "algorithm",
    "seed",
    "noisy",
    "lease_seconds",
    "max_failures",
    "parameter_constraints",
    "outcome_constraints",
    "stop",
    "learn_from",
}
"""In TOML, a line added at the end of the file belongs to the last block. These never do."""


def read_keys(table: Any, where: str, converters: Mapping[str, Convert]) -> Json:
    """A converter raises ValueError with what it takes instead."""
    if not isinstance(table, dict):
        raise InvalidInput(f"{where} is {table!r}: write a table of {', '.join(converters)}")
    values = {}
    for key, value in table.items():
        if key not in converters:
            meant = closest(key, converters)
            remedy = f"did you mean {meant}?" if meant else f"use {', '.join(converters)}"
            remedy = "move it to the top of the file" if key in SESSION_FIELDS else remedy
            raise InvalidInput(f"{where}.{key} is unknown; {remedy}")
        try:
            if value is not None:
                values[key] = converters[key](value)
        except (ValueError, argparse.ArgumentTypeError) as error:
            raise InvalidInput(f"{where}.{key}: {error}") from None
    return values


def a_text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError(f"write text in quotes, not {value!r}")
    if re.search("[\b\f]", value):
        raise ValueError(f"{value!r} has lost a backslash: put it in 'single quotes'")
    return value


def a_path(value: Any) -> Path:
    return Path(a_text(value)).expanduser()


def a_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"write true or false, not {value!r}")
    return value


def a_count(value: Any) -> int:
    if type(value) is not int or value < 1:
        raise ValueError(f"write a whole number from 1, not {value!r}")
    return value


def a_pattern(value: Any, flags: int = 0) -> re.Pattern[str]:
    try:
        pattern = re.compile(a_text(value), flags)
    except re.error as error:
        raise ValueError(
            f"'{value}' is no regular expression ({error}); a plain * or ( is written \\* or \\("
        ) from None
    if pattern.search("\n"):
        raise ValueError(f"'{value}' matches even an empty line")
    return pattern


def list_of(convert: Callable[[Any], T]) -> Callable[[Any], list[T]]:
    return lambda value: [convert(item) for item in as_list(value)]


def one_of(*choices: str) -> Convert:
    def convert(value: Any) -> Any:
        if value not in choices:
            raise ValueError(f"{value!r} is none of {', '.join(choices)}")
        return value

    return convert
