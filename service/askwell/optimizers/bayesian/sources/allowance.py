"""How much the cheap levels may spend, and on what."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.bayesian.sources import tuning
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.domain import Ints
from askwell.optimizers.protocol import Task


@dataclass(frozen=True)
class Allowance:
    task: Task
    counts: Ints
    """Of the runs at each level, told or pending."""
    room: float

    @property
    def spent(self) -> float:
        return float(self.counts[:-1] @ np.array(self.task.costs[:-1]))

    def most_runs(self, level: int) -> int:
        affordable = tuning.MOST_CHEAP_SHARE * self.task.budget / max(self.task.costs[level], 1e-9)
        useful = tuning.MOST_CHEAP_RUNS_PER_AXIS * (self.task.domain.dimension + 4)
        return int(min(affordable, useful))

    def covers(self, level: int, log_odds: float, checks: int) -> bool:
        """Little at first, so that a useless level wastes little, and more as real runs vouch."""
        task, cost = self.task, self.task.costs[level]
        allowed = tuning.FIRST_ALLOWANCE + tuning.ALLOWANCE_PER_AXIS * task.domain.dimension
        # A level that is judged on too thin a model would be given up for good.
        modelled = tuning.OWN_MODEL_PER_AXIS * task.domain.dimension * cost
        allowed = min(max(allowed, modelled), 2 * allowed)
        allowed += tuning.ALLOWANCE_PER_ODDS * min(max(log_odds, 0), checks)
        return bool(
            log_odds >= np.log(tuning.LEAST_ODDS)
            and self.spent + cost <= min(allowed, tuning.MOST_CHEAP_SHARE * task.budget)
            and self.counts[level] < self.most_runs(level)
            and self.room - cost >= min(tuning.RESERVE, task.budget // 2 + 1)
        )

    def covers_exploring(self, log_odds: float) -> bool:
        within = self.spent < tuning.EXPLORING_PER_RUN * self.counts[-1]
        return bool(within and log_odds >= np.log(tuning.PROVEN_ODDS))


def has_settled(findings: Findings) -> bool:
    """Whether the latest runs have stopped improving the best result by anything that matters."""
    dimension = findings.points.shape[1]
    recent = int(tuning.SETTLED_RUNS_PER_AXIS * dimension) + 2
    calibrating = findings.residuals is not None
    if calibrating:
        recent = 2
    if len(findings) < recent + (1 if calibrating else 2) * dimension + 2:
        return False
    if findings.failed.all():
        return True
    if findings.objectives.shape[1] > 1:
        return False
    values = np.where(findings.feasible, findings.objectives[:, 0], np.inf)
    best, before = values.min(), values[:-recent].min()
    if not np.isfinite(before):
        return False
    first = findings.objectives[~findings.failed, 0][: dimension + 2]
    scale = 10 * best if calibrating else np.median(np.abs(first - best))
    return bool(before - best <= tuning.SETTLED_GAIN * scale)
