"""The results from which one metric can be modelled."""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from askwell.analysis.snapshot import Snapshot
from askwell.engine.encoding import near_bounds
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.problem.definition import Definition
from askwell.problem.fidelity import is_real
from askwell.problem.fields import shown, suggestion
from askwell.problem.losses import bad_side
from askwell.problem.space import Space, context_of
from askwell.problem.stored import read_definition
from askwell.sessions.service import Service
from askwell.storage.records import Trial

FEWEST_RESULTS = 5


@dataclass(frozen=True)
class ModelData:
    stored: str
    metric: str
    trials: list[Trial]

    @classmethod
    def of(cls, snapshot: Snapshot, metric: str | None) -> "ModelData":
        """Raises `ConflictError` if there are too few results."""
        definition = snapshot.definition
        metric = definition.spelt(metric or definition.objectives[0].name)
        # A failed run's objective is often a placeholder, but its other numbers are real.
        told = snapshot.completed if metric in definition.objective_names else snapshot.results
        known = {*snapshot.metric_names, *(name for trial in told for name in trial.metrics)}
        if metric not in known:
            remedy = suggestion(metric, sorted(known))
            raise InvalidError(f"metric: no {shown(metric)} was ever told; {remedy}")
        having = [t for t in told if metric in t.metrics and is_real(definition, t.parameters)]
        having.sort(key=lambda trial: trial.number)
        points = Space.of(definition).encode([trial.parameters for trial in having])
        trials = [
            t
            for t, usable in zip(
                having,
                near_bounds(points)
                & ~context_of(definition, [t.parameters for t in having]).any(axis=1),
                strict=True,
            )
            if usable
        ]
        if len(trials) < FEWEST_RESULTS:
            raise ConflictError(
                f"a model of {metric!r} needs {FEWEST_RESULTS} results, and there are "
                f"{len(trials)}; tell more first"
            )
        return cls(snapshot.stored, metric, trials)

    @property
    def definition(self) -> Definition:
        return read_definition(self.stored)

    def consult(self, service: Service, question: Callable[[MetricModel], Any]) -> Any:
        """Fit the model in a worker process, and put a picklable question to it."""
        try:
            return service.compute.run("analysis", self._answer, question)
        except ModelError as error:
            raise ConflictError(f"{self.metric!r} cannot be modelled yet: {error}") from None

    def _answer(self, question: Callable[[MetricModel], Any]) -> Any:
        definition, metric = self.definition, self.metric
        space, settings = Space.of(definition), [trial.parameters for trial in self.trials]
        model = MetricModel(
            space,
            space.encode(settings),
            np.array([trial.metrics[metric] for trial in self.trials]),
            np.array([trial.std_errors.get(metric, nan) for trial in self.trials]),
            definition.noisy,
            sign=bad_side(definition, metric),
        )
        return question(model)
