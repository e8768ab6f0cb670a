"""What all commands share: exit codes, and values as people type them."""

import argparse
import json
import re
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any

from askwell_common.accents import spelled_as

from .._errors import InvalidInput
from .._json import Json, without_none
from .._numbers import parse_number
from .._session_info import SessionInfo, listed_values
from .._text import exact

Arguments = argparse.Namespace
Declare = Callable[..., argparse.ArgumentParser]

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


class Exit(IntEnum):
    OK = 0
    ERROR = 1
    USAGE = 2
    WAIT = 3
    DONE = 4
    PAUSED = 5
    INTERRUPTED = 130


def number(text: str, what: str) -> float:
    value = parse_number(text.strip())
    if value is None:
        raise InvalidInput(f"{what} is {text.strip()!r}: write a number such as 1.5 or -7.5e-05")
    return value


def pairs(words: Iterable[str]) -> dict[str, str]:
    """`NAME=VALUE` words. The value may hold further equals signs."""
    found: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (name and equals):
            raise InvalidInput(f"expected NAME=VALUE without spaces, not {word.strip()!r}")
        if name in found:
            raise InvalidInput(f"{name} is given twice: keep one")
        found[name] = value
    return found


def numbers(words: Iterable[str]) -> dict[str, float] | None:
    return {name: number(text, name) for name, text in pairs(words).items()} or None


def json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def positive(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is not a whole number from 1")
    return int(text)


def seconds(text: str) -> float:
    """`90`, `90s`, `15m`, `2.5h`, `1d`, or `2:30:00` as schedulers write it."""
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?([a-z]*)", text)
    if not match or match[2] not in _SECONDS:
        raise argparse.ArgumentTypeError(f"{text.strip()!r} is no time: write 90s, 15m or 2.5h")
    return float(match[1]) * _SECONDS[match[2]]


def regular_expression(text: str, flags: int = re.IGNORECASE) -> re.Pattern[str]:
    try:
        return re.compile(text, flags)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from None


def parameter_values(given: dict[str, str], info: SessionInfo | None) -> Json:
    """Only the definition can say whether `1` is a number or a choice's label."""
    choices = {p["name"]: listed_values(p) for p in info.parameters} if info else {}
    named = {spelled_as(name, choices): text for name, text in given.items()}
    return {name: _parameter_value(text, choices.get(name, [])) for name, text in named.items()}


def _parameter_value(text: str, choices: list[Any]) -> Any:
    for choice in choices:
        if exact(choice) == text:
            return choice
    value = parse_number(text)
    return text if value is None else value


def as_list(value: Any) -> list[Any]:
    """One item may stand for a list of it."""
    return value if isinstance(value, list) else [] if value is None else [value]


def declare_overrides(option: Callable[..., object]) -> None:
    option("--name", help="instead of the file's")
    option("--budget", type=positive, metavar="N", help="instead of the file's")
    declare_set(option)


def declare_set(option: Callable[..., object]) -> None:
    summary = "any field of the definition, such as seed=7 or lease_seconds=null"
    option("--set", action="append", default=[], metavar="FIELD=VALUE", help=summary)


def overrides(arguments: Arguments, *options: str) -> Json:
    """The fields of a definition that `--set` and the named options give."""
    named = without_none({option: getattr(arguments, option) for option in options})
    return {field: json_or_text(text) for field, text in pairs(arguments.set).items()} | named
