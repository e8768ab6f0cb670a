"""What every optimiser is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from askwell.optimizers.domain import Bools, Domain, Floats, Ints

State = dict[str, Any]
"""Strict JSON. `askwell.optimizers.arrays` packs arrays into it."""

Adaptation = dict[str, int | float | str]
"""One generation's settings and progress, such as {"generation": 3, "F": 0.52}. Strict JSON."""

NO_TICKET = -1


@dataclass(frozen=True)
class Source:
    """The results of an earlier session on a related problem. They never go into a state."""

    points: Floats
    """(n, d), perhaps outside the box. A column is NaN if that session lacked the parameter."""
    extras: Floats
    """(n, k), from 0 to 1: the parameters that only that session varied."""
    objectives: Floats
    constraints: Floats
    residuals: Floats | None = None
    """These three as in `Results`, and NaN wherever that session did not measure them."""


@dataclass(frozen=True)
class Task:
    """What stays fixed for an optimiser's life. When any of it changes, the optimiser restarts."""

    domain: Domain
    budget: int
    """All the results that the optimiser is to see, those of a warm start included."""
    objectives: int = 1
    constraints: int = 0
    noisy: bool = False
    start: Floats | None = None
    """(d,): the design in use today, or a best guess. The search begins around it."""
    context: int = 0
    """How many parameters are held at one value. Earlier results may have had others."""
    outputs: int = 0
    """How many residuals each result has. If any, the objective is their root mean square."""
    measured: Floats | None = None
    """(outputs,): measured / sigma, which added to the residuals gives the simulation."""
    sources: Sequence[Source] = ()
    costs: Sequence[float] = ()
    """Of a run at each level, if there are several: rising to 1, that of the real level."""


@dataclass(frozen=True)
class Suggestions:
    points: Floats
    """(n, d), inside the box."""
    tickets: Ints
    """(n,), non-negative and never reused: how the optimiser recognises each result."""
    origins: Sequence[str]
    """For each point, one word on where it came from."""
    levels: Ints | None = None
    """(n,): indices into `Task.costs`, if it has any."""


@dataclass(frozen=True)
class Results:
    """Finished evaluations, in the order in which they were told.

    A point is the one really run. It may differ from the one suggested under its ticket, and may
    lie outside the domain (an imported run, or bounds that moved since). A ticket that is
    `NO_TICKET`, or was answered before, marks a result that the optimiser did not ask for.
    """

    tickets: Ints
    points: Floats
    """(n, d)"""
    objectives: Floats
    """(n, objectives), to be minimised. NaN where not told, and throughout for a failure."""
    constraints: Floats
    """(n, constraints): measured value beyond its limit, so at most 0 is met. NaN if unknown."""
    std_errors: Floats | None = None
    """(n, objectives), NaN where none was told."""
    context: Floats | None = None
    """(n, context): how far each held parameter was from today's value, in any unit. 0 if not."""
    residuals: Floats | None = None
    """(n, outputs): (simulated - measured) / sigma. NaN throughout where there are none."""
    levels: Ints | None = None
    """(n,): indices into `Task.costs`, if it has any."""
    allowed: Bools | None = None
    """(n,): whether each point obeys today's bounds and parameter constraints, if known."""

    def __len__(self) -> int:
        return len(self.tickets)

    @property
    def failed(self) -> Bools:
        return np.asarray(np.isnan(self.objectives).all(1))

    def within(self, domain: Domain) -> Bools:
        """Which of the points could be suggested today."""
        if self.allowed is not None:
            within = self.allowed
        else:
            inside = (self.points >= domain.lower) & (self.points <= domain.upper)
            within = np.asarray(inside.all(1))
            if domain.constrained:
                within &= (domain.excess(domain.snap(self.points)) <= 0).all(1)
        return np.asarray(within if self.context is None else within & ~self.context.any(1))

    @classmethod
    def of(cls, asked: Suggestions, values: Floats) -> "Results":
        """The results of a batch with one objective and nothing else measured."""
        return cls(asked.tickets, asked.points, values[:, None], np.empty((len(values), 0)))


class Options(BaseModel):
    """An algorithm's settings as users give them. Each field has a default and a description."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


class UnsuitableTaskError(ValueError):
    """The algorithm, or its options, cannot serve this task. The message names a remedy."""


class Optimizer(ABC):
    """A disposable search: rebuilt from its state, told what is new, asked, saved and dropped.

    Results told before the first ask are a warm start, and take the place of the initial design.
    All randomness comes from `rng`, and all that is remembered goes through `dump` and `load`, so
    a round trip between any two calls changes nothing. The constructor is cheap, and raises
    `UnsuitableTaskError` for a task that the algorithm cannot serve.
    """

    name: ClassVar[str]
    summary: ClassVar[str]
    citation: ClassVar[str]
    options_type: ClassVar[type[Options]] = Options

    fits_models: ClassVar[bool] = False
    """An ask takes real CPU time, so the service runs it in another process."""
    learns_from_all: ClassVar[bool] = False
    """It takes results however far outside the box, at other values of held parameters, or with
    only some of the objectives, and the constraints of failed runs. Others are not told these."""
    learns_from_sources: ClassVar[bool] = False
    """It uses `Task.sources`, and chooses among the levels of `Task.costs`."""
    state_version: ClassVar[int] = 1
    """Of what `dump` writes. `upgrade` reads each earlier one."""

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        self.task = task
        self.rng = rng

    @abstractmethod
    def ask(self, count: int, pending: Floats) -> Suggestions:
        """Suggest between 1 and `count` points, without waiting for those that are `pending`.

        Fewer than `count` means that the next ones would profit from these results (the end of a
        generation). A caller that needs more asks again. The caller rounds each point, and moves
        it if it then breaks a constraint or repeats an earlier one.
        """

    def ask_at_levels(
        self, count: int, pending: Floats, pending_levels: Ints, room: float
    ) -> Suggestions:
        """Instead of `ask` if the task has costs. `room` is the cost that is left, at least 1."""
        raise UnsuitableTaskError("it cannot choose a level")

    @abstractmethod
    def tell(self, results: Results) -> None:
        """Learn from results, which come in any order and may never come."""

    def recall(self, residuals: Floats) -> None:  # noqa: B027 (most searches need none)
        """After `load`: the residuals of all results told so far, too many to keep in the state."""

    @abstractmethod
    def dump(self) -> State: ...

    @abstractmethod
    def load(self, state: State) -> None: ...

    def upgrade(self, state: State, version: int) -> State:
        """State of an earlier `version`, as `load` expects it today."""
        return state

    def take_adaptation(self) -> list[Adaptation]:
        """Hand over the records of the generations that ended since the last call."""
        return []
