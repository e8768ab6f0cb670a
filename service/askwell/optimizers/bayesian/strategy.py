"""Whether the next run polishes the best result or looks for a better basin."""

from collections.abc import Callable

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.steps import Suggestion
from askwell.optimizers.protocol import State

LOCAL, GLOBAL = 0, 1
Step = Callable[[], Suggestion | None]


SHELF_LIFE = 5
"""In asks: how long what each kind of step last promised is believed without a new look."""


class Strategy:
    """Takes the step that promises more, trusting each kind less for each that finds nothing.

    A converged basin promises nothing, so the search leaves it. A hard valley keeps promising, so
    few runs are spent elsewhere. Promises are remembered, so most asks fit only one model.
    """

    def __init__(self) -> None:
        self.log_gains = np.full(2, np.inf)
        self.ages = np.zeros(2, dtype=np.int64)
        self.stalls = self.misses = 0
        """Local steps since the last improvement, and global ones since the last of theirs."""
        self.settled = False
        """Whether the best result's basin had only digits left to offer, at the last look."""

    @property
    def finished(self) -> bool:
        """Whether the best result's basin had nothing left to offer, at the last look."""
        return bool(self.log_gains[LOCAL] == -np.inf)

    def choose(
        self, local: Step, distant: Step, *, spent: float, crowded: bool
    ) -> Suggestion | None:
        """`spent` is a share of the budget. `crowded` is whether other runs are pending."""
        self.ages += 1
        if crowded:
            self.log_gains[LOCAL] = np.inf  # it changes with each run that starts or ends
        self.log_gains[self.ages >= SHELF_LIFE] = np.inf
        trust = tuning.TRUST_IN_GLOBAL * (
            tuning.TRUST_IN_LAST_STRETCH if spent > tuning.LAST_STRETCH else 1
        )
        log_trust = np.log([1, trust]) + np.log(tuning.TRUST_AFTER_MISS) * np.array(
            [self.stalls, self.misses]
        )

        fresh: dict[int, Suggestion | None] = {}
        while (kind := int((self.log_gains + log_trust).argmax())) not in fresh:
            fresh[kind] = suggestion = (local, distant)[kind]()
            self.log_gains[kind] = suggestion.log_gain if suggestion else -np.inf
            self.ages[kind] = 0
        if fresh[kind] is None:
            kind = 1 - kind
            return fresh[kind] if kind in fresh else (local, distant)[kind]()
        self.misses += kind == GLOBAL
        self.stalls += kind == LOCAL
        return fresh[kind]

    def note_improvement(self, *, local: bool) -> None:
        self.log_gains[LOCAL] = np.inf
        self.stalls = 0
        if not local:
            self.misses, self.settled = 0, False

    def dump(self) -> State:
        return {
            "log_gains": pack(self.log_gains),
            "ages": pack(self.ages),
            "misses": self.misses,
            "stalls": self.stalls,
            "settled": self.settled,
        }

    def load(self, state: State) -> None:
        self.log_gains, self.ages = unpack(state["log_gains"]), unpack(state["ages"])
        self.misses, self.stalls = state["misses"], state.get("stalls", 0)
        self.settled = state.get("settled", False)
