"""A session and its trials at one moment."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from askwell.analysis.digits import digits_for
from askwell.analysis.margins import inequalities_of
from askwell.problem import losses
from askwell.problem.definition import Definition, Objective
from askwell.problem.fidelity import is_real
from askwell.problem.space import key_of
from askwell.problem.start import start_of
from askwell.problem.stored import read_definition
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.sessions.views import SessionView, worked_out
from askwell.storage.records import Trial, TrialState
from askwell.wording import exact, heading, shortened

MOST_METRICS = 16
INFEASIBLE, PARTIAL = "infeasible", "partial"


@dataclass(frozen=True)
class Snapshot:
    """The trials have their worked-out metrics."""

    session: SessionView
    stored: str
    """The definition, as a worker process is given it."""
    trials: list[Trial]

    @classmethod
    def take(cls, service: Service, name: str) -> "Snapshot":
        with reading(service, name) as transaction:
            session, told = SessionView.within(transaction), transaction.log.trials()
        trials = [worked_out(transaction.definition, trial) for trial in told]
        return cls(session, transaction.session.definition, trials)

    @cached_property
    def results_version(self) -> int:
        """Changes with the results and the definition, but not with an ask or a heartbeat."""
        told = tuple((trial.number, trial.state, trial.finished_at) for trial in self.results)
        return hash((self.session.uid, self.stored, told))

    @cached_property
    def definition(self) -> Definition:
        return read_definition(self.stored)

    def numbered(self, number: int) -> Trial | None:
        return next((trial for trial in self.trials if trial.number == number), None)

    def having(self, *states: TrialState) -> list[Trial]:
        return [trial for trial in self.trials if trial.state in states]

    @cached_property
    def completed(self) -> list[Trial]:
        return self.having(TrialState.COMPLETED)

    @cached_property
    def results(self) -> list[Trial]:
        """Completed and failed trials, in the order in which they were told."""
        told = self.having(TrialState.COMPLETED, TrialState.FAILED)
        return sorted(told, key=lambda trial: trial.told_order or 0)

    @cached_property
    def front(self) -> list[Trial]:
        """The best trial, or with several objectives the Pareto front."""
        return losses.pareto(self.definition, self.completed)

    @cached_property
    def _leading(self) -> set[int]:
        return {trial.number for trial in self.front}

    def leads(self, trial: Trial) -> bool:
        return trial.number in self._leading

    @cached_property
    def best(self) -> Trial | None:
        """None with several objectives."""
        return next(iter(self.front), None) if len(self.definition.objectives) == 1 else None

    @cached_property
    def start(self) -> Trial | None:
        """The result that gains are shown against."""
        start = start_of(self.definition)
        key = start and key_of(self.definition, start)
        return next(
            (t for t in self.completed if key and key in (t.point_key, t.suggested_key)), None
        )

    @cached_property
    def metric_names(self) -> list[str]:
        """Those that the search needs, then as many of the others as a table has room for."""
        needed = self.definition.metric_names
        told = dict.fromkeys(quantity.name for quantity in self.definition.quantities)
        told |= dict.fromkeys(name for trial in self.trials for name in trial.metrics)
        others = (name for name in told if name not in needed)
        return needed + list(islice(others, max(MOST_METRICS - len(needed), 0)))

    @cached_property
    def told_names(self) -> list[str]:
        """What a form asks for: the metrics that must be told, then others that can be."""
        definition = self.definition
        names = [*definition.required_metrics, *definition.told_behind(self.metric_names)]
        return list(dict.fromkeys(names))

    @property
    def units(self) -> dict[str, str]:
        return self.definition.units

    def heading(self, name: str) -> str:
        return heading(shortened(name, 30), self.units.get(name))

    def limits_on(self, metric: str) -> list[str]:
        """Each constraint on a metric, without the name if it starts with it: `≥ 3`."""
        limits = inequalities_of(self.definition)
        texts = dict.fromkeys(limit.text for limit in limits if metric in limit.names)
        short = (re.sub(rf"^{re.escape(metric)}\s*(?=[<>])", "", text) for text in texts)
        return [text.replace(">=", "≥").replace("<=", "≤") for text in short]

    @cached_property
    def _contending(self) -> set[int]:
        return {trial.number for trial in losses.contenders(self.definition, self.completed)}

    def contends(self, trial: Trial) -> bool:
        return trial.number in self._contending

    def violations(self, trial: Trial) -> list[str]:
        if trial.state != TrialState.COMPLETED or self.contends(trial):
            return []
        return losses.violations(self.definition, trial)

    def lacking(self, trial: Trial) -> list[str]:
        """The objectives that a completed trial has no value for."""
        names = self.definition.objective_names if trial.state == TrialState.COMPLETED else []
        return [name for name in names if name not in trial.metrics]

    def standing(self, trial: Trial) -> str:
        """The trial's state, `infeasible`, or `partial` if it lacks an objective."""
        if self.violations(trial):
            return INFEASIBLE
        return PARTIAL if self.lacking(trial) else trial.state

    def remarks(self, trial: Trial) -> list[str]:
        """Why a trial cannot be the best."""
        if trial.state != TrialState.COMPLETED:
            return [trial.reason] if trial.reason else []
        outside = losses.outside_bounds(self.definition, trial.parameters)
        return [
            *(f"breaks {text}" for text in self.violations(trial)),
            *(f"no value for {name}" for name in self.lacking(trial)),
            *(f"{name} is out of bounds" for name in outside),
        ]

    def cheap_level(self, trial: Trial) -> str | None:
        """`mesh = 4`, unless the trial is at the real level."""
        fidelity = self.definition.fidelity
        if fidelity is None or is_real(self.definition, trial.parameters):
            return None
        return f"{fidelity.name} = {exact(trial.parameters.get(fidelity.name, '?'))}"

    def penalties(self, metric: str) -> set[float]:
        """The values of a metric that only stand in for a failure."""
        return {
            t.metrics[metric] for t in losses.penalised(self.definition, self.completed, metric)
        }

    def digits(self, trial: Trial) -> dict[str, int]:
        """By name, enough for the trial's numbers to bear out every verdict on it."""
        return digits_for(self.definition, trial.parameters, trial.metrics)

    @cached_property
    def gain_on_start(self) -> float | None:
        """How much better the best is than the start. It can be negative if that broke a limit."""
        objective = self.definition.objectives[0]
        if self.best is None or self.start is None or objective.name not in self.start.metrics:
            return None
        before, after = (trial.metrics[objective.name] for trial in (self.start, self.best))
        return (
            None if before in self.penalties(objective.name) else objective.sign * (before - after)
        )

    def record_breakers(self, objective: Objective, trials: Iterable[Trial]) -> list[Trial]:
        """Those of the trials that beat all before them."""
        name, sign = objective.name, objective.sign
        records: list[Trial] = []
        for trial in filter(self.contends, trials):
            if not records or sign * trial.metrics[name] < sign * records[-1].metrics[name]:
                records.append(trial)
        return records


def run_time(trial: Trial) -> float | None:
    """In seconds, for a trial that was handed out and has ended."""
    if trial.started_at is None or trial.finished_at is None:
        return None
    return trial.finished_at - trial.started_at
