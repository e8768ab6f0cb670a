"""What relaxing each binding limit or bound would buy, by the models, near the best design.

The design is optimised on the models' means twice, with the limit as it is and relaxed. The gain
is the difference, so an error that both share drops out.
"""

from math import floor, hypot, log10

import numpy as np
from pydantic import BaseModel
from scipy.optimize import minimize

from askwell.analysis.best import recommended
from askwell.analysis.caching import cached_by_results
from askwell.analysis.estimates import Estimator
from askwell.analysis.margins import Margin, Relaxation, inequalities_of, margins_of
from askwell.analysis.snapshot import Snapshot
from askwell.optimizers.domain import Floats
from askwell.problem.fields import Values
from askwell.sessions.service import Service

SHARE = 0.05
"""Of a limit's size: enough to show above the models' errors, and still near the runs."""
REACH = 0.15
"""Of each range: how far the design may follow."""
NUDGE = 1e-4
LEAST_DOUBT = 0.05
"""Of a gain: it rests on slopes, which a model knows less well than values."""


class Margins(BaseModel):
    trial: int | None
    margins: list[Margin]


@cached_by_results
def with_relaxations(service: Service, snapshot: Snapshot) -> Margins:
    """Of the recommended trial. There is none with several objectives."""
    if (trial := recommended(service, snapshot)) is None:
        return Margins(trial=None, margins=[])
    margins = margins_of(snapshot.definition, trial, snapshot.completed)
    # The local search would move shares one by one, and across the edges of conditions.
    is_plain = not (snapshot.definition.equalities or snapshot.definition.conditions)
    if is_plain and any(margin.binds for margin in margins):
        estimator = Estimator.of(service, snapshot, snapshot.definition.metric_names)
        margins = service.compute.run("analysis", _relax_each, estimator, trial.parameters, margins)
    return Margins(trial=trial.number, margins=margins)


def _relax_each(estimator: Estimator, design: Values, margins: list[Margin]) -> list[Margin]:
    estimator.beliefs([design])
    local = _LocalProblem(estimator, design, margins)
    if estimator.unmodelled or not local.free or (today := local.solve(None, 0)) is None:
        return margins
    return [
        margin.model_copy(update={"relaxation": _relax(local, today, margin)})
        if margin.binds and margin.size and margin.name not in local.whole
        else margin
        for margin in margins
    ]


def _relax(local: "_LocalProblem", today: Values, margin: Margin) -> Relaxation | None:
    by = round(SHARE * margin.size, -floor(log10(SHARE * margin.size)))
    if (relaxed := local.solve(margin, by)) is None:
        return None
    objective = local.estimator.definition.objectives[0]
    before, after = local.estimator.estimates([today, relaxed])
    if objective.name not in before or objective.name not in after:
        return None
    gain = max(objective.sign * (before[objective.name].mean - after[objective.name].mean), 0)
    # Doubt about the limited metric is doubt about how far the design may really go.
    limited = after.get(margin.name or "")
    doubts = before[objective.name].std, after[objective.name].std, LEAST_DOUBT * gain
    reach = 1.96 * hypot(*doubts, gain / by * limited.std if limited else 0)
    extrapolated = any(estimate.extrapolated for estimate in after.values())
    return Relaxation(
        by=by, gain=gain, low=max(gain - reach, 0), high=gain + reach, extrapolated=extrapolated
    )


class _LocalProblem:
    """Its variables are the moves of the continuous parameters, as shares of their ranges."""

    def __init__(self, estimator: Estimator, design: Values, margins: list[Margin]) -> None:
        self.estimator, self.design = estimator, design
        parameters = estimator.definition.parameters
        self.whole = {p.name for p in parameters if p.type != "float"}
        self.free = [
            p for p in parameters if p.type == "float" and p.low != p.high and p.name in design
        ]
        self.low, self.high, self.origin = (
            np.array([pick(p) for p in self.free], dtype=np.float64)
            for pick in (lambda p: p.low, lambda p: p.high, lambda p: design[p.name])
        )
        self.beyond = np.where([p.periodic for p in self.free], np.inf, 0)
        is_log = np.array([p.log for p in self.free], dtype=np.bool_)
        with np.errstate(all="ignore"):
            self.range = np.where(
                is_log, self.origin * np.log(self.high / self.low), self.high - self.low
            )
        self.floor = np.where(is_log, self.origin / 2, -np.inf)
        self._seen: dict[bytes, tuple[Floats, Floats]] = {}
        self.sizes = np.ones(len(inequalities_of(estimator.definition)))
        for margin in margins:
            if margin.inequality is not None and margin.size:
                self.sizes[margin.inequality] = margin.size

    def solve(self, relaxed: Margin | None, by: float) -> Values | None:
        low, high, slack = (
            self.low - self.beyond,
            self.high + self.beyond,
            np.zeros(len(self.sizes)),
        )
        if relaxed and relaxed.inequality is not None:
            slack[relaxed.inequality] = by
        elif relaxed:
            column = [p.name for p in self.free].index(relaxed.name or "")
            low[column] -= by * (relaxed.limit == low[column])
            high[column] += by * (relaxed.limit == high[column])
        ends = (np.array([np.maximum(low, self.floor), high]) - self.origin) / self.range
        still = np.zeros(len(self.free))
        unit = np.abs(self._around(still)[1][0]).max() or 1.0
        limits = {
            "type": "ineq",
            "fun": lambda move: (slack - self._around(move)[0][1:]) / self.sizes,
            "jac": lambda move: -self._around(move)[1][1:] / self.sizes[:, None],
        }
        with np.errstate(all="ignore"):
            found = minimize(
                lambda move: (self._around(move)[0][0] / unit, self._around(move)[1][0] / unit),
                still,
                jac=True,
                method="SLSQP",
                bounds=ends.clip(-REACH, REACH).T,
                constraints=[limits] if len(slack) else [],
                options={"maxiter": 30, "ftol": 1e-5},
            )
        is_valid = (
            np.isfinite(found.fun)
            and ((slack - self._around(found.x)[0][1:]) / self.sizes > -1e-3).all()
        )
        return self._values(found.x) if is_valid else None

    def _values(self, move: Floats) -> Values:
        moved = (self.origin + move * self.range).tolist()
        return self.design | {p.name: value for p, value in zip(self.free, moved, strict=True)}

    def _around(self, move: Floats) -> tuple[Floats, Floats]:
        """The loss and then each excess, (1 + c,), and their slopes, (1 + c, k)."""
        if (key := move.tobytes()) not in self._seen:
            definition = self.estimator.definition
            settings = [
                self._values(m) for m in move + NUDGE * np.eye(len(move) + 1, len(move), -1)
            ]
            numbers = self.estimator.known(settings)
            numbers |= {k: belief.mean for k, belief in self.estimator.beliefs(settings).items()}
            objective = definition.objectives[0]
            rows = [objective.sign * numbers[objective.name]]
            rows += [part.excess(numbers) for part in inequalities_of(definition)]
            table = np.array(np.broadcast_arrays(*rows))
            self._seen[key] = table[:, 0], (table[:, 1:] - table[:, :1]) / NUDGE
        return self._seen[key]
