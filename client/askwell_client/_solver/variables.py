"""The names that a template may use, and their values at a point."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from askwell_common.accents import composed
from askwell_common.orders import item_and_direction

from .._json import Json
from .quantities import Quantities

_OF_A_POSITION = ("", ".position", ".direction", ".sign", ".number")


@dataclass(frozen=True)
class Scope:
    """An order `seq` also has names such as `seq[1]`, `seq[1].direction` and `seq.A.position`."""

    names: Collection[str]
    quantities: Collection[str] = ()
    inputs: Mapping[str, Collection[str]] = field(default_factory=dict)  # if not the name itself
    orders: Mapping[str, int] = field(default_factory=dict)  # how many items each has
    maybe_absent: frozenset[str] = frozenset()
    aliases: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def known(self) -> dict[str, str]:
        """By each spelling, the name that it stands for."""
        own = [*self.names, *self.quantities]
        return {**{composed(name): name for name in own}, **{n: n for n in own}, **self.aliases}

    def inputs_of(self, names: Iterable[str]) -> set[str]:
        """The parameters behind `names`."""
        return {one for name in names for one in self.inputs.get(name, [name])}

    def with_present(self, parameters: Collection[str]) -> "Scope":
        return dataclasses.replace(self, maybe_absent=self.maybe_absent.difference(parameters))

    def at_position(self, alias: str, order: str, position: int) -> "Scope":
        aliases = {alias + part: f"{order}[{position}]{part}" for part in _OF_A_POSITION}
        return dataclasses.replace(self, aliases={**self.aliases, **aliases})


class Variables:
    def __init__(self, parameters: list[Json], quantities: Quantities) -> None:
        self._quantities = quantities
        self._orders = [one for one in parameters if one.get("items")]
        names = [one["name"] for one in parameters]
        derived = quantities.following_from(names)
        inputs = {name: quantities.inputs_of([name]) for name in derived}
        of_orders = {
            name: [order["name"]]
            for order in self._orders
            for name in _of_order(order, order["items"])
            if name not in names
        }
        self.scope = Scope(
            [*names, "trial_id", *of_orders],
            derived,
            inputs | of_orders,
            {order["name"]: len(order["items"]) for order in self._orders},
            frozenset(one["name"] for one in parameters if one.get("when")),
        )

    def values(self, trial_id: int, point: Json) -> Json:
        """Without those that follow from a parameter that is absent."""
        values: Json = {"trial_id": trial_id}
        for order in self._orders:
            values |= _of_order(order, point.get(order["name"]) or [])
        return values | point | self._quantities.evaluate(point)


def _of_order(order: Json, entries: list[str]) -> Json:
    name, items = order["name"], order["items"]
    values: Json = {}
    for position, entry in enumerate(entries, start=1):
        item, direction = item_and_direction(entry, items)
        sign, number = "+" if direction > 0 else "-", items.index(item) + 1
        facts = dict(zip(_OF_A_POSITION, (item, position, direction, sign, number), strict=True))
        values |= {f"{name}[{position}]{part}": fact for part, fact in facts.items()}
        values |= {f"{name}.{item}{part}": fact for part, fact in facts.items() if part}
    return values
