"""What a session may change. The server checks them, so its rules stand once."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field

Value = float | int | str | bool


@dataclass(frozen=True)
class Float:
    """A number from `low` to `high`, both included, optionally in decimal steps."""

    name: str
    low: float
    high: float
    _: KW_ONLY
    step: float | None = None
    log: bool = False
    unit: str | None = None
    default: float | None = None
    start: float | None = None
    periodic: bool | None = None
    when: str | None = None
    type: str = field(default="float", init=False, repr=False)


@dataclass(frozen=True)
class Int:
    """A whole number from `low` to `high`, both included."""

    name: str
    low: int
    high: int
    _: KW_ONLY
    step: int | None = None
    log: bool = False
    unit: str | None = None
    default: int | None = None
    start: int | None = None
    periodic: bool | None = None
    when: str | None = None
    type: str = field(default="int", init=False, repr=False)


@dataclass(frozen=True)
class Choice:
    """One of `choices`. If they are `ordered`, neighbours are taken to behave alike."""

    name: str
    choices: Iterable[Value]
    _: KW_ONLY
    ordered: bool = False
    unit: str | None = None
    default: Value | None = None
    start: Value | None = None
    when: str | None = None
    type: str = field(default="choice", init=False, repr=False)


@dataclass(frozen=True)
class Order:
    """A sequence of all `items`. In each pair of `before`, the first comes anywhere earlier."""

    name: str
    items: Iterable[str]
    _: KW_ONLY
    reversible: bool = False
    before: Iterable[Iterable[str]] | None = None
    default: Iterable[str] | None = None
    start: Iterable[str] | None = None
    when: str | None = None
    type: str = field(default="order", init=False, repr=False)


@dataclass(frozen=True)
class Fidelity:
    """Versions of the simulation, and what each `costs`. The last level is the real one."""

    name: str
    levels: Iterable[Value]
    costs: Iterable[float]
    _: KW_ONLY
    unit: str | None = None
    default: Value | None = None
    type: str = field(default="fidelity", init=False, repr=False)


Parameter = Float | Int | Choice | Order | Fidelity
