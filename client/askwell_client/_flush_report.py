"""The outcome of sending the results that wait on this machine."""

from dataclasses import dataclass, field


@dataclass
class FlushReport:
    """What a flush did. The lists hold one sentence for each result."""

    delivered: int = 0
    waiting: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    elsewhere: list[str] = field(default_factory=list)
