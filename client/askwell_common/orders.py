"""The value of an `order` parameter, as a list and as text.

The list names each item once. In a reversible order each has a sign: ["+B", "-A", "+C"].
"""

import json
from collections.abc import Iterator, Sequence

from askwell_common.accents import spelled_as

_SEPARATORS = (",", ";", "→", "->", ">", None)
_DIRECTIONS = {"+": 1, "-": -1, "\N{MINUS SIGN}": -1}


def item_and_direction(entry: str, items: Sequence[str]) -> tuple[str, int]:
    """The direction is 1 or -1. An entry without a sign runs forwards."""
    if entry in items or entry[:1] not in _DIRECTIONS:
        return entry, 1
    return entry[1:].lstrip(), _DIRECTIONS[entry[0]]


def signed(item: str, direction: int) -> str:
    return ("+" if direction > 0 else "-") + item


def order_text(order: Sequence[str]) -> str:
    """On one line, as `read_order` reads it: +B -A +C."""
    joined = "".join(order)
    if joined.startswith("[") or any(mark in joined for mark in _SEPARATORS if mark):
        return json.dumps(list(order), ensure_ascii=False)
    return (", " if any(character.isspace() for character in joined) else " ").join(order)


def read_order(value: object, items: Sequence[str], reversible: bool) -> list[str]:
    """From a list, or from text with spaces, commas or arrows between the items."""
    entries = value if isinstance(value, list | tuple) else _entries(str(value), len(items))
    directions: dict[str, int] = {}
    for entry in entries:
        text = str(entry).removesuffix(".0") if isinstance(entry, float) else str(entry)
        item, direction = item_and_direction(text.strip(), items)
        item = spelled_as(item, items)
        if item not in items:
            raise ValueError(f"{item[:80]!r} is none of its items, {', '.join(items)}")
        if item in directions:
            raise ValueError(f"{item!r} comes twice; list each item once")
        if direction < 0 and not reversible:
            raise ValueError(f"{text!r} has a direction, but the order is not reversible")
        directions[item] = direction
    if missing := [item for item in items if item not in directions]:
        raise ValueError(f"{missing[0]!r} is missing; list all of {', '.join(items)}")
    return [signed(item, way) if reversible else item for item, way in directions.items()]


def _entries(text: str, count: int) -> list[object]:
    """Of the ways to split the text, the one that comes closest to the count."""
    return min(_splittings(text.strip()), key=lambda parts: abs(len(parts) - count))


def _splittings(text: str) -> Iterator[list[object]]:
    if text.startswith("["):
        try:
            yield list(json.loads(text))
        except (ValueError, RecursionError):
            text = text.strip("[]").replace("'", "")  # as Python prints a list
    for separator in _SEPARATORS:
        yield list(text.split(separator))
