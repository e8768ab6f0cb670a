"""The answer to an ask."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from ._json import Json

AskStatus = Literal["ok", "wait", "done", "exhausted", "paused"]


T = TypeVar("T")


@dataclass(frozen=True)
class Batch(Generic[T]):
    """The answer to an ask. It iterates over its trials, and is false without any."""

    status: AskStatus
    trials: list[T]
    retry_after: float | None
    message: str | None
    raw: Json = field(repr=False)

    def __iter__(self) -> Iterator[T]:
        return iter(self.trials)

    def __len__(self) -> int:
        return len(self.trials)
