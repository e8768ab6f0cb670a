"""`take`: many numbers as one, without holding them all."""

import collections
import itertools
import math
from collections.abc import Callable, Iterable, Iterator

Found = tuple[float, int | None]
"""A number, and the line that it came from."""


def _total(found: Iterator[Found], *, mean: bool) -> Found:
    total, count, first_line = 0.0, 0, None
    for value, line in found:
        total, count, first_line = total + value, count + 1, first_line or line
    return total / count if mean else total, first_line


def _first(found: Iterator[Found]) -> Found:
    first = next(found)
    collections.deque(found, 0)  # a fault in a later row counts too
    return first


def _extreme(found: Iterable[Found], sign: int) -> Found:
    # NaN compares with nothing, and must not be passed over.
    return max(found, key=lambda one: (math.isnan(one[0]), sign * one[0]))


REDUCTIONS: dict[str, Callable[[Iterator[Found]], Found]] = {
    "last": lambda found: collections.deque(found, 1)[0],
    "first": _first,
    "min": lambda found: _extreme(found, -1),
    "max": lambda found: _extreme(found, 1),
    "max_abs": lambda found: _extreme(((abs(value), line) for value, line in found), 1),
    "mean": lambda found: _total(found, mean=True),
    "sum": lambda found: _total(found, mean=False),
}


def reduced(found: Iterable[Found], take: str) -> Found | None:
    """None if there is nothing to take."""
    rest = iter(found)
    first = next(rest, None)
    return first and REDUCTIONS[take](itertools.chain([first], rest))
