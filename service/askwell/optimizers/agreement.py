"""How well each earlier session and each cheap level agrees with the real results."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.bayesian.sources import tuning
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.bayesian.sources.trust import Notes, Trust, Verdict
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Results, Source, Task


@dataclass(frozen=True)
class Agreement:
    checked: int
    """How many real results it was compared with."""
    share: float | None
    """Of their variation, that it explains once shifted and scaled. None if too early to say."""
    trusted: bool
    """Whether the search may follow it. Until it is checked, it has the benefit of the doubt."""


@np.errstate(all="ignore")
def agreement(task: Task, results: Results) -> list[Agreement]:
    """For each source and then each cheap level, on the first metric that it shares."""
    sessions = [Findings.of(task, source) for source in task.sources]
    trust = Trust(task, sessions + _levels(task, results), Notes())
    real = len(trust.findings) - 1
    found: dict[int, Agreement] = {}
    for metric, told in enumerate(trust.findings[real].metrics):
        if len(found) == real:
            break
        points, values = trust.evidence(real, metric)
        checked = int(np.isfinite(told).all(1).sum())
        for verdict in trust.verdicts(real, metric):
            share = _share(verdict, points, values)
            found.setdefault(verdict.source, Agreement(checked, share, verdict.trusted))
    return [found.get(source, Agreement(0, None, trusted=False)) for source in range(real)]


def _levels(task: Task, results: Results) -> list[Findings]:
    count = max(len(task.costs), 1)
    levels = np.full(len(results), count - 1) if results.levels is None else results.levels
    today = True if results.context is None else ~results.context.any(1)
    findings = []
    for level in range(count):
        rows = (levels == level) & today
        points = results.points[rows]
        residuals = None if results.residuals is None else results.residuals[rows]
        told = results.objectives[rows], results.constraints[rows], residuals
        findings.append(Findings.of(task, Source(points, points[:, :0], *told)))
    return findings


def _share(verdict: Verdict, points: Floats, values: Floats) -> float | None:
    """The squared correlation, taken one standard error lower (Fisher's z); 0 if negative.

    A shift fits any few results, so it is allowed for only once there are many.
    """
    (count, axes), source = points.shape, verdict.relation.source
    if count < tuning.FIRST_SHARE or source is None:
        return None
    expected = source.mean(points + verdict.relation.shift * (verdict.trusted and count > 2 * axes))
    ours, theirs = values - values.mean(0), expected - expected.mean(0)
    correlation = np.vdot(ours, theirs) / np.linalg.norm(ours) / np.linalg.norm(theirs)
    lower = np.tanh(np.arctanh(min(correlation, 1 - 1e-9)) - (count - 3) ** -0.5)
    return float(lower**2) if lower > 0 else 0.0
