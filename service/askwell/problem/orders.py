"""How the sequences of an `order` parameter lie in the unit cube.

Each item has a key, and sorting the keys gives the sequence (Bean 1994, random keys). A snapped key
is the middle of its position's share of [0, 1]. If the order is reversible, the keys are followed
by a direction for each item: below a half is forwards.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from math import factorial, nan

import numpy as np
from numpy.typing import NDArray

from askwell.problem.fields import Value, listed, repeated, shown, suggestion
from askwell.problem.scales import Floats, Scale
from askwell_common.orders import item_and_direction, read_order, signed

Ints = NDArray[np.int64]
Pairs = Sequence[Sequence[str]]

MOST_LISTED = 50_000
"""Sequences, without their directions. Among more, an untried one is found by chance."""


def check_order(items: Sequence[str], reversible: bool, before: Pairs) -> None:
    if twice := repeated(items):
        raise ValueError(f"items holds {listed(twice)} twice; list each once")
    for item in items:
        if not item or item != item.strip():
            raise ValueError(f"the item {shown(item)} is blank or has spaces around it; mend it")
        if reversible and item_and_direction(item, ())[0] != item:
            raise ValueError(f"the item {shown(item)} starts with a sign, which marks a direction")
    earlier: dict[str, list[str]] = {item: [] for item in items}
    for first, second in before:
        for item in (item for item in (first, second) if item not in earlier):
            raise ValueError(f"before names {shown(item)}, no item; {suggestion(item, items)}")
        earlier[second].append(first)
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        cycle = " before ".join(map(shown, error.args[1]))
        raise ValueError(f"before goes round in a cycle: {cycle}; remove one pair") from None


class Sequences(Scale):
    """Its `units` are (n, width). `levels` counts as if `before` ruled out none, or all but one."""

    def __init__(self, items: Sequence[str], reversible: bool, before: Pairs) -> None:
        self.items, self.reversible, self.size = list(items), reversible, len(items)
        self.width = self.size * (1 + reversible)
        self.precedes = np.zeros((self.size, self.size), dtype=np.bool_)
        for first, second in before:
            self.precedes[self.items.index(first), self.items.index(second)] = True
        is_fixed = len(list(islice(self._permutations([]), 2))) == 1
        self.levels = (1 if is_fixed else factorial(self.size)) * 2 ** (self.width - self.size)

    def numbers(self, units: Floats) -> Floats:
        return np.full(len(units), nan)

    def values(self, units: Floats) -> list[Value]:
        units = np.broadcast_to(units.reshape(len(units), -1), (len(units), self.width))
        sequences = self._sorted(units[:, : self.size]).tolist()
        if not self.reversible:
            return [[self.items[item] for item in sequence] for sequence in sequences]
        directions = np.where(units[:, self.size :] < 0.5, 1, -1).tolist()
        return [
            [signed(self.items[item], ways[item]) for item in sequence]
            for sequence, ways in zip(sequences, directions, strict=True)
        ]

    def unit(self, value: Value) -> float:
        return nan

    def coordinates(self, value: Value) -> list[float]:
        try:
            order = read_order(value, self.items, self.reversible)
        except ValueError:  # an edit has changed the items since
            return [nan] * self.width
        steps = [item_and_direction(entry, self.items) for entry in order]
        keys = {item: (position + 0.5) / self.size for position, (item, _) in enumerate(steps)}
        ways = {item: 0.5 - direction / 4 for item, direction in steps}
        return [part[item] for part in (keys, ways) for item in self.items][: self.width]

    def contains(self, value: Value) -> bool:
        keys = np.array(self.coordinates(value)[: self.size])
        return bool(np.isfinite(keys).all() and (keys[:, None] < keys)[self.precedes].all())

    def canonical(self, value: Value) -> Value:
        try:
            return read_order(value, self.items, self.reversible)
        except ValueError:
            return value

    def snap(self, units: Floats) -> Floats:
        positions = np.argsort(self._sorted(units[:, : self.size]), axis=1)
        directions = np.where(units[:, self.size :] < 0.5, 0.25, 0.75)
        return np.hstack([(positions + 0.5) / self.size, directions])

    @property
    def count(self) -> int:
        """How many values `centres` can list; 0 if there are too many."""
        listable = len(self._positions) <= MOST_LISTED
        return listable * len(self._positions) * int(2 ** (self.width - self.size))

    def centres(self, indices: Ints) -> Floats:
        turns, sequences = np.divmod(indices, len(self._positions))
        backwards = (turns[:, None] >> np.arange(self.width - self.size)) & 1
        return np.hstack([(self._positions[sequences] + 0.5) / self.size, 0.25 + backwards / 2])

    @cached_property
    def _positions(self) -> Ints:
        return np.argsort(list(islice(self._permutations([]), MOST_LISTED + 1)), axis=1)

    @cached_property
    def _earlier(self) -> list[set[int]]:
        return [set(np.flatnonzero(column).tolist()) for column in self.precedes.T]

    def _permutations(self, begun: list[int]) -> Iterator[list[int]]:
        if len(begun) == self.size:
            yield begun
        done = set(begun)
        for item, earlier in enumerate(self._earlier):
            if item not in done and earlier <= done:
                yield from self._permutations([*begun, item])

    def _sorted(self, keys: Floats) -> Ints:
        """The item at each position: of those that may come next, the one with the least key."""
        if not self.precedes.any():
            return np.argsort(keys, axis=1, kind="stable")
        rows, sequences = np.arange(len(keys)), np.empty(keys.shape, dtype=np.int64)
        blocked = np.tile(self.precedes.sum(axis=0), (len(keys), 1))
        for position in range(self.size):
            sequences[:, position] = chosen = np.where(blocked, np.inf, keys).argmin(axis=1)
            blocked -= self.precedes[chosen]
            blocked[rows, chosen] = 1
        return sequences
