"""Follow the sources while they prove right, and be plain `auto` when they do not."""

import logging
from dataclasses import replace

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.bayesian.auto import Auto
from askwell.optimizers.bayesian.search import MOST_PENDING
from askwell.optimizers.bayesian.sources import steps, tuning
from askwell.optimizers.bayesian.sources.allowance import Allowance, has_settled
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.bayesian.sources.level import Level, select
from askwell.optimizers.bayesian.sources.trust import SURE, Notes, Trust
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.protocol import (
    NO_TICKET,
    Optimizer,
    Options,
    Results,
    State,
    Suggestions,
    Task,
)

logger = logging.getLogger(__name__)

KINDS, GUIDED, UNGUIDED = 16, 14, 15
"""A ticket's remainder by the first is one of the others, or the level whose search gave it."""

Step = tuple[int, Floats, int, str]
"""A level, a point, its ticket and its origin."""


class Learning(Optimizer):
    name = "auto"
    summary = "Steps on the models of related problems, for as long as they prove right."
    citation = "askwell's own method, described in docs/sources.md"
    options_type = Auto.options_type
    fits_models = learns_from_all = learns_from_sources = True

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        self.costs = np.array(task.costs or [1.0])
        self.levels = [Level(task, options, rng) for _ in self.costs]
        self.real = len(self.levels) - 1
        self.notes = Notes()
        self.told = np.zeros(0, dtype=np.int8)
        """The level of each result."""
        self.asked = 0
        self.reviewed = 0
        """How many real results there were when the levels were last checked."""
        self._trust: Trust | None = None

    def ask(self, count: int, pending: Floats) -> Suggestions:
        asked = self.ask_at_levels(count, pending, np.full(len(pending), self.real), np.inf)
        return asked if self.task.costs else replace(asked, levels=None)

    def ask_at_levels(
        self, count: int, pending: Floats, pending_levels: Ints, room: float
    ) -> Suggestions:
        self._trust = None
        running = [pending[pending_levels == level] for level in range(len(self.levels))]
        chosen: list[Step] = []
        while len(chosen) < count and (room >= 1 or not chosen):
            with np.errstate(all="ignore"):
                step = self._start(running[self.real]) or self._cheap_step(running, room)
                step = step or self._real_step(running, room)
            level, point, *_ = step
            running[level] = np.concatenate([running[level], point[None]])
            room -= self.costs[level]
            chosen.append(step)
            self.asked += 1
        levels, points, tickets, origins = zip(*chosen, strict=True)
        return Suggestions(np.array(points), np.array(tickets), origins, np.array(levels))

    def tell(self, results: Results) -> None:
        levels = np.full(len(results), self.real) if results.levels is None else results.levels
        self.told = np.concatenate([self.told, levels.astype(np.int8)])
        for index in np.unique(levels):
            told = select(results, levels == index)
            kinds = np.where(told.tickets == NO_TICKET, UNGUIDED, told.tickets % KINDS)
            tickets = np.where(kinds == index, told.tickets // KINDS, NO_TICKET)
            self.levels[index].tell(replace(told, tickets=tickets, levels=None), kinds == GUIDED)
            if index < self.real and self._has_news(index, len(told)):
                for finer in self.levels[index + 1 :]:
                    finer.resting = 0

    def recall(self, residuals: Floats) -> None:
        if len(residuals) != len(self.told):
            raise ValueError(f"{len(self.told)} results were told, not {len(residuals)}")
        for index, level in enumerate(self.levels):
            level.search.recall(residuals[self.told == index])
            level.forget_findings()

    def dump(self) -> State:
        return {
            "asked": self.asked,
            "reviewed": self.reviewed,
            "told": pack(self.told),
            "levels": [level.dump() for level in self.levels],
            "notes": self.notes.dump(),
        }

    def load(self, state: State) -> None:
        self.asked, self.reviewed = state["asked"], state["reviewed"]
        self.told = unpack(state["told"])
        for level, saved in zip(self.levels, state["levels"], strict=True):
            level.load(saved)
        self.notes = Notes.load(state["notes"])

    @property
    def trust(self) -> Trust:
        """For this ask."""
        if self._trust is None:
            sessions = [Findings.of(self.task, source) for source in self.task.sources]
            findings = sessions + [level.findings for level in self.levels]
            self._trust = Trust(self.task, findings, self.notes)
        return self._trust

    def _has_news(self, index: int, count: int) -> bool:
        findings = self.levels[index].findings
        return bool((findings.leaders >= len(findings) - count).any()) and not has_settled(findings)

    def _cheap_step(self, running: list[Floats], room: float) -> Step | None:
        """At the cheapest level that has something left to find, and the means to."""
        if not self.real:
            return None
        counts = np.bincount(self.told, minlength=len(running)) + np.array(list(map(len, running)))
        allowance, real = Allowance(self.task, counts, room), self.levels[self.real]
        for index, level in enumerate(self.levels[:-1]):
            if allowance.covers(index, level.log_odds, len(real.findings)):
                self._review_levels()
            if not allowance.covers(index, level.log_odds, len(real.findings)):
                continue
            if step := self._guided_step(index, running):
                return step
            exploring = real.rests and allowance.covers_exploring(level.log_odds)
            if exploring or not self._has_settled(index):
                return self._plain_step(index, running, allowance.most_runs(index))
        return None

    def _real_step(self, running: list[Floats], room: float) -> Step:
        pending = running[self.real]
        count = int((self.told == self.real).sum()) + len(pending)
        budget = count + int(room) if self.task.costs else self.task.budget
        # Two curves show at once whether a source is right. Two numbers must lie far apart.
        due = count == 1 and not self.task.outputs and budget > tuning.RESERVE
        step = (self._check(pending) if due else None) or self._guided_step(self.real, running)
        if not step and count <= tuning.LAST_CHECK:
            step = self._check(pending)
        return step or self._plain_step(self.real, running, budget)

    def _has_settled(self, index: int) -> bool:
        level, target = self.levels[index], len(self.task.sources) + index
        return has_settled(level.findings) or bool(level.rests and self.trust.leader(target, 0))

    def _start(self, pending: Floats) -> Step | None:
        if self.task.start is None or self.asked:
            return None
        return self._check(pending, gap=1e-3)

    def _check(self, pending: Floats, gap: float = tuning.CHECK_GAP) -> Step | None:
        point = steps.check_point(self.trust, pending, gap, self.rng)
        ticket = self.asked * KINDS + UNGUIDED
        return None if point is None else (self.real, point, ticket, "initial")

    def _guided_step(self, index: int, running: list[Floats]) -> Step | None:
        level, target = self.levels[index], len(self.task.sources) + index
        if not target or level.resting or len(running[index]) >= MOST_PENDING // 2:
            return None
        if index == self.real:
            self._review_levels()
        try:
            point = steps.guided_point(self.trust, target, running[index], self.rng)
        except FIT_ERRORS as error:
            logger.warning("The sources could not be related to the results (%s)", error)
            point = None
        if point is not None:
            return index, point, self.asked * KINDS + GUIDED, "guided"
        if len(level.findings) and not len(running[index]):
            level.rest()
        return None

    def _review_levels(self) -> None:
        checked, first = len(self.levels[self.real].findings), len(self.task.sources)
        if not self.real or checked < 2 or checked == self.reviewed:
            return
        self.reviewed = checked
        for index, level in enumerate(self.levels[:-1]):
            # Many runs that gave no model have failed, or are all alike.
            hopeless = len(level.findings) > self.task.domain.dimension + 2
            odds = self.trust.log_odds(first + index, first + self.real)
            level.log_odds = -SURE * hopeless if odds is None else odds

    def _plain_step(self, index: int, running: list[Floats], budget: int) -> Step:
        asked = self.levels[index].ask(running[index], budget)
        return index, asked.points[0], int(asked.tickets[0]) * KINDS + index, asked.origins[0]
