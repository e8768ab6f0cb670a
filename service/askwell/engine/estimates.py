"""What models say about a search as a whole, whichever algorithm runs it. For a worker process."""

from dataclasses import dataclass, replace

from askwell.engine.encoding import PackedCurves, encode_results, task_of
from askwell.engine.sources import encode_sources
from askwell.optimizers import agreement as agreements
from askwell.optimizers import recommend
from askwell.optimizers import remaining_gain as gain
from askwell.optimizers.protocol import Results, Task
from askwell.problem.fidelity import is_real
from askwell.problem.stored import read_definition
from askwell.storage.records import Source, Trial


@dataclass(frozen=True)
class Recommendation:
    trial: int
    expected: float
    """The objective there, without the luck of that run."""
    is_feasible: bool
    """More likely than not. If it is not, no result is."""


def recommendation(stored: str, trials: list[Trial]) -> Recommendation | None:
    """The trial whose point the models of noisy results rate best, if one is feasible."""
    task, results, used = _at_real_level(stored, trials, None)
    choice = recommend.recommended(task, results)
    if choice is None:
        return None
    sign = read_definition(stored).objectives[0].sign
    return Recommendation(used[choice.row].number, sign * choice.expected, choice.chance >= 0.5)


def remaining_gain(stored: str, trials: list[Trial], curves: PackedCurves | None) -> float:
    """A further gain in the first objective that is unlikely to be exceeded. It may be infinite."""
    task, results, _ = _at_real_level(stored, trials, curves)
    return gain.remaining_gain(task, results)


def agreement(
    stored: str, trials: list[Trial], curves: PackedCurves | None, copies: tuple[Source, ...]
) -> list[agreements.Agreement]:
    """Of each source, and then of each cheap level."""
    definition = read_definition(stored)
    task = task_of(definition, definition.budget, encode_sources(stored, copies))
    return agreements.agreement(task, encode_results(definition, trials, curves)[0])


def _at_real_level(
    stored: str, trials: list[Trial], curves: PackedCurves | None
) -> tuple[Task, Results, list[Trial]]:
    definition = read_definition(stored)
    real = [trial for trial in trials if is_real(definition, trial.parameters)]
    results, used = encode_results(definition, real, curves)
    task = task_of(definition, definition.budget)
    return replace(task, costs=()), replace(results, levels=None), used
