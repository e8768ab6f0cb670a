"""The results from which one metric can be modelled."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from askwell.engine.step import placed
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.problem.definition import Definition
from askwell.problem.fields import shown, suggestion
from askwell.problem.space import Space
from askwell.sessions.service import Service
from askwell.sessions.transaction import stored_definition
from askwell.storage.records import Trial

FEWEST_RESULTS = 5


@dataclass(frozen=True)
class Evidence:
    definition: Definition
    metric: str
    trials: list[Trial]

    @classmethod
    def of(
        cls,
        definition: Definition,
        completed: Sequence[Trial],
        metric: str | None,
        fewest: int = FEWEST_RESULTS,
    ) -> "Evidence":
        """Raises `ConflictError` if there are too few results."""
        metric = metric or definition.objectives[0].name
        known = {*definition.metric_names, *(name for t in completed for name in t.metrics)}
        if metric not in known:
            remedy = suggestion(metric, sorted(known))
            raise InvalidError(f"metric: no {shown(metric)} was ever told; {remedy}")
        measured = [trial for trial in completed if metric in trial.metrics]
        usable = placed(Space.of(definition).encode([trial.parameters for trial in measured]))
        trials = [trial for trial, is_usable in zip(measured, usable, strict=True) if is_usable]
        if len(trials) < fewest:
            raise ConflictError(
                f"a model of {metric!r} needs {fewest} results, and there are {len(trials)}; "
                "tell more first"
            )
        return cls(definition, metric, trials)

    def consult(self, service: Service, question: Callable[[MetricModel], Any]) -> Any:
        """Fit the model in a worker process, and put a picklable question to it."""
        definition = self.definition.model_dump_json()
        try:
            return service.compute.run(_answer, definition, self.metric, self.trials, question)
        except ModelError as error:
            raise ConflictError(f"{self.metric!r} cannot be modelled yet: {error}") from None


def _answer(
    definition_json: str, metric: str, trials: list[Trial], question: Callable[[MetricModel], Any]
) -> Any:
    definition = stored_definition(definition_json)
    space = Space.of(definition)
    points = space.encode([trial.parameters for trial in trials])
    values = np.array([trial.metrics[metric] for trial in trials])
    std_errors = np.array([trial.std_errors.get(metric, nan) for trial in trials])
    return question(MetricModel(space, points, values, std_errors, definition.noisy))
