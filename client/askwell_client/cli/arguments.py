"""What all commands share: exit codes, the client, and values as people type them."""

import argparse
import contextlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from typing import Any

from .._client import Client
from .._errors import InvalidInput
from .._session import Session
from .._solver.metrics import parse_number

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


def connect(arguments: Arguments) -> Client:
    return Client(
        arguments.url,
        arguments.token,
        worker=getattr(arguments, "worker", None),
        retry_seconds=arguments.retry_seconds,
    )


@contextlib.contextmanager
def opened_session(arguments: Arguments) -> Iterator[Session]:
    with connect(arguments) as client:
        yield client.session(arguments.session)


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


def regular_expression(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text, re.IGNORECASE)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from None
