"""What a session improves."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True)
class Objective:
    """A metric to minimise or maximise."""

    name: str
    goal: Literal["minimize", "maximize"] = "minimize"
    _: KW_ONLY
    unit: str | None = None
