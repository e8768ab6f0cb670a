"""One run of one optimiser on one function, a generation at a time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from askwell.optimizers.protocol import Optimizer, Results
from benchmarks.papers.functions.common import Function

# A run is over once this many evaluations in a row equal its best but for rounding: the whole
# population then sits on one point, from which differences lead nowhere.
_COLLAPSED_FOR = 5000
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Column:
    """An algorithm as one column of a paper's table has it."""

    algorithm: str
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    best: float
    evaluations: int


def evaluate(
    optimizer: Optimizer, function: Function, count: int, target: float = -math.inf
) -> Run:
    """Spend `count` evaluations, or fewer if one reaches `target` or the population collapses."""
    nothing_pending = np.empty((0, optimizer.task.domain.dimension))
    best, spent, last_varied = math.inf, 0, 0
    while spent < count and spent - last_varied < _COLLAPSED_FOR:
        asked = optimizer.ask(count - spent, nothing_pending)
        values = function(asked.points)
        optimizer.tell(Results.of(asked, values))
        listed = values.tolist()
        best = min(best, *listed)
        if best <= target:
            first = int(np.argmax(values <= target))
            return Run(listed[first], spent + first + 1)
        spent += len(listed)
        if max(listed) - best > _ROUNDING * abs(best):
            last_varied = spent
    return Run(best, spent)
