"""A session and its trials at one moment."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from askwell.problem import losses
from askwell.problem.definition import Definition, Objective
from askwell.sessions.service import Service
from askwell.sessions.transaction import reading
from askwell.sessions.views import SessionView
from askwell.storage.records import Trial, TrialState

MOST_METRICS = 16
INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Snapshot:
    session: SessionView
    definition: Definition
    trials: list[Trial]

    @classmethod
    def take(cls, service: Service, name: str) -> "Snapshot":
        with reading(service, name) as transaction:
            session = SessionView.of(transaction.session, transaction.log.tally())
            return cls(session, transaction.definition, transaction.log.trials())

    @cached_property
    def results_version(self) -> int:
        """Changes with the results and the definition, but not with an ask or a heartbeat."""
        told = tuple((trial.number, trial.finished_at) for trial in self.completed)
        return hash((self.session.uid, self.definition.model_dump_json(exclude={"budget"}), told))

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
    def metric_names(self) -> list[str]:
        """Those that the search needs, then as many of the others as a table has room for."""
        needed = self.definition.metric_names
        told = dict.fromkeys(name for trial in self.trials for name in trial.metrics)
        others = (name for name in told if name not in needed)
        return needed + list(islice(others, max(MOST_METRICS - len(needed), 0)))

    @cached_property
    def units(self) -> dict[str, str | None]:
        """By the name of each objective. Other metrics have none."""
        return {objective.name: objective.unit for objective in self.definition.objectives}

    def limits_on(self, metric: str) -> list[str]:
        """Each constraint on a metric, without the name if it starts with it: `≥ 3`."""
        limits = self.definition.outcome_inequalities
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

    def standing(self, trial: Trial) -> str:
        """The trial's state, or `infeasible`."""
        return INFEASIBLE if self.violations(trial) else trial.state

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
