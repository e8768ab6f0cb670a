"""Hyperparameters that carry over from one ask to the next, so that a fit takes few steps."""

from dataclasses import dataclass, field

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.protocol import State


@dataclass
class LastFits:
    """Of one view of the results, such as the local one."""

    settings: dict[str, Hyperparameters] = field(default_factory=dict)
    """By metric."""
    fits: int = 0
    told: int = 0
    """How many results there were at the last fit."""
    thorough: bool = False
    """For a single look, which no later fit will refine."""

    @property
    def frame(self) -> Floats | None:
        """The objective's, if there has been a fit."""
        learned = self.settings.get("objective 0")
        return learned.frame if learned else None

    @property
    def restart_due(self) -> bool:
        return self.fits % tuning.RESTART_FIT_EVERY == 0

    def catch_up(self, told: int) -> bool:
        """Whether there are enough new results for the hyperparameters to need refitting."""
        stale = abs(told - self.told) > tuning.REFIT_AFTER * min(self.told, tuning.LARGEST_MODEL)
        if stale:
            self.fits, self.told = self.fits + 1, told
        return stale

    def dump(self) -> State:
        settings = {metric: learned.dump() for metric, learned in self.settings.items()}
        return {"settings": settings, "fits": self.fits, "told": self.told}

    @classmethod
    def load(cls, state: State) -> "LastFits":
        settings = {metric: Hyperparameters.load(s) for metric, s in state["settings"].items()}
        return cls(settings, state["fits"], state["told"])
