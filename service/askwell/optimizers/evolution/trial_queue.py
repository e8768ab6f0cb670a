"""Which trials are out, and which results have come back for them."""

from dataclasses import dataclass, replace

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.scoring import Scorer, Scores
from askwell.optimizers.evolution.state import Stateful, pack_columns, unpack_columns
from askwell.optimizers.evolution.trials import NO_PARENT, Trials
from askwell.optimizers.protocol import Results, State, Suggestions

# Some results never come. One that outlasts this many unfinished generations has lost its
# parent, and competes for a place like a result that nobody asked for.
_MAX_BROODS = 16

_RESULT_COLUMNS = ("tickets", "points", "objectives", "constraints")

Scored = tuple[Trials, Scores]


@dataclass(slots=True)
class Brood:
    """One generation's trials, which hold consecutive tickets."""

    first_ticket: int
    trials: Trials
    out: set[int]
    """The tickets that were handed out and not yet answered."""

    def dump(self) -> State:
        return {
            "first_ticket": self.first_ticket,
            "out": sorted(self.out),
            "parents": pack(self.trials.parents),
            "points": pack(self.trials.points),
            "settings": pack_columns(self.trials.settings),
            "origin": self.trials.origin,
        }

    @classmethod
    def load(cls, state: State) -> "Brood":
        parents, points = unpack(state["parents"]), unpack(state["points"])
        trials = Trials(parents, points, unpack_columns(state["settings"]), state["origin"])
        return cls(state["first_ticket"], trials, set(state["out"]))


class TrialQueue(Stateful):
    remembered = ("next_ticket", "unasked")

    def __init__(self) -> None:
        self.next_ticket = 0
        self.unasked = 0
        """How many trials of the newest brood are still to be handed out."""
        self.broods: list[Brood] = []
        self.inbox: list[Results] = []

    @property
    def latest(self) -> Trials:
        return self.broods[-1].trials

    def open(self, trials: Trials) -> None:
        unfinished = [brood for brood in self.broods if brood.out]
        self.broods = [*unfinished[-_MAX_BROODS:], Brood(self.next_ticket, trials, set())]
        self.unasked = len(trials)

    def upcoming(self) -> tuple[Trials, int]:
        """The newest brood's trials, and the row that is handed out next."""
        brood = self.broods[-1]
        return brood.trials, self.next_ticket - brood.first_ticket

    def hand_out(self, count: int) -> Suggestions:
        trials, row = self.upcoming()
        count = min(count, self.unasked)
        first, end = self.next_ticket, self.next_ticket + count
        self.broods[-1].out.update(range(first, end))
        self.next_ticket, self.unasked = end, self.unasked - count
        points = trials.points[row : row + count].copy()
        return Suggestions(points, np.arange(first, end), [trials.origin] * count)

    def collect(self, scorer: Scorer) -> list[Scored]:
        """Empty the inbox: each brood's answered trials at their told points, then all others.

        Trials come in the order of their tickets, so the order of telling changes nothing.
        """
        if not self.inbox:
            return []
        results = self.inbox[0] if len(self.inbox) == 1 else _joined(self.inbox)
        self.inbox = []
        points, scores = scorer.score(results)
        tickets = results.tickets.tolist()
        first, count = tickets[0], len(tickets)
        consecutive = tickets == list(range(first, first + count))
        if consecutive and self.broods and (newest := self.broods[-1]).out.issuperset(tickets):
            newest.out.difference_update(tickets)  # the usual case, which needs no matching
            row = first - newest.first_ticket
            return [(newest.trials.run_at(slice(row, row + count), points), scores)]
        return self._match(tickets, points, scores)

    def _match(self, tickets: list[int], points: Floats, scores: Scores) -> list[Scored]:
        # Reversed, so that of two results for one ticket the first is the answer.
        row_of = dict(zip(reversed(tickets), range(len(tickets) - 1, -1, -1), strict=True))
        unclaimed = set(range(len(tickets)))
        collected = []
        for brood in self.broods:
            if answered := sorted(brood.out.intersection(tickets)):
                brood.out.difference_update(answered)
                claimed = [row_of[ticket] for ticket in answered]
                unclaimed.difference_update(claimed)
                rows = np.array(claimed)
                trials = brood.trials.run_at(np.array(answered) - brood.first_ticket, points[rows])
                collected.append((trials, scores[rows]))
        if unclaimed:
            rows = np.array(sorted(unclaimed))
            collected.append((Trials.without_parents(points[rows], "unasked"), scores[rows]))
        return collected

    def renumber(self, places: Ints) -> None:
        """Follow the parents to their new places, after a deletion."""
        for brood in self.broods:
            parents = brood.trials.parents
            brood.trials.parents = np.where(parents == NO_PARENT, NO_PARENT, places[parents])

    def dump(self) -> State:
        state: State = {
            **super().dump(),
            "broods": [brood.dump() for brood in self.broods],
            "inbox": None,
        }
        if self.inbox:
            results = _joined(self.inbox)
            state["inbox"] = {name: pack(getattr(results, name)) for name in _RESULT_COLUMNS}
            if results.allowed is not None:
                state["inbox"]["allowed"] = pack(results.allowed)
        return state

    def load(self, state: State) -> None:
        super().load(state)
        self.broods = [Brood.load(brood) for brood in state["broods"]]
        self.inbox = [Results(**unpack_columns(state["inbox"]))] if state["inbox"] else []


def _joined(parts: list[Results]) -> Results:
    columns = (np.concatenate([getattr(part, name) for part in parts]) for name in _RESULT_COLUMNS)
    allowed = [part.allowed for part in parts if part.allowed is not None]
    joined = Results(*columns)
    return (
        replace(joined, allowed=np.concatenate(allowed)) if len(allowed) == len(parts) else joined
    )
