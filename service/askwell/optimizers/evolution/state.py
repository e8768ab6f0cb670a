"""Saving and loading for the parts of a search, each of which names what it must remember."""

from typing import Any, ClassVar

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.protocol import State


class Stateful:
    remembered: ClassVar[tuple[str, ...]] = ()
    """Attributes to save, besides those of the base classes. Their names are a stored format.

    Each holds strict JSON, an array, a dict of arrays, or another `Stateful`.
    """

    stored_as: ClassVar[dict[str, str]] = {}
    """For an attribute that has been renamed: its name in the stored format."""

    def dump(self) -> State:
        return {key: _encode(getattr(self, name)) for name, key in self._remembered().items()}

    def load(self, state: State) -> None:
        for name, key in self._remembered().items():
            setattr(self, name, _decode(state[key], like=getattr(self, name)))

    def _remembered(self) -> dict[str, str]:
        names = [name for cls in type(self).__mro__ for name in vars(cls).get("remembered", ())]
        return {name: self.stored_as.get(name, name) for name in names}


def pack_columns(columns: dict[str, Any]) -> State:
    return {name: pack(column) for name, column in columns.items()}


def unpack_columns(state: State) -> dict[str, Any]:
    return {name: unpack(column) for name, column in state.items()}


def _encode(value: Any) -> Any:
    if isinstance(value, Stateful):
        return value.dump()
    if isinstance(value, np.ndarray):
        return pack(value)
    if isinstance(value, dict):
        return pack_columns(value)
    return list(value) if isinstance(value, list) else value


def _decode(stored: Any, like: Any) -> Any:
    if isinstance(like, Stateful):
        like.load(stored)
        return like
    if isinstance(like, np.ndarray):
        return unpack(stored)
    if isinstance(like, dict):
        return unpack_columns(stored)
    return type(like)(stored)
