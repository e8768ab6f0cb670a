"""The results from which one metric can be modelled, and its model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from math import nan
from typing import TypeVar

import numpy as np

from askwell.analysis.snapshot import Snapshot
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.problem.definition import Definition
from askwell.problem.fidelity import is_real
from askwell.problem.fields import Values, shown, suggestion
from askwell.problem.losses import bad_side
from askwell.problem.space import Space, context_of
from askwell.problem.stored import read_definition
from askwell.sessions.service import Service

T = TypeVar("T")

FEWEST_RESULTS = 5


@dataclass(frozen=True)
class ModelData:
    """Equal ones give the same model, so a worker process fits each once."""

    stored: str
    metric: str
    numbers: tuple[int, ...]
    keys: tuple[str, ...]
    values: tuple[float, ...]
    std_errors: tuple[float | None, ...]
    settings: list[Values] = field(compare=False)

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
        trials = [t for t, point in zip(having, points, strict=True) if np.isfinite(point).all()]
        if len(trials) < FEWEST_RESULTS:
            kind = "real-level results" if definition.fidelity else "results"
            raise ConflictError(
                f"a model of {metric!r} needs {FEWEST_RESULTS} {kind}, and there are "
                f"{len(trials)}; tell more first"
            )
        return cls(
            snapshot.stored,
            metric,
            numbers=tuple(trial.number for trial in trials),
            keys=tuple(trial.point_key for trial in trials),
            values=tuple(trial.metrics[metric] for trial in trials),
            std_errors=tuple(trial.std_errors.get(metric) for trial in trials),
            settings=[trial.parameters for trial in trials],
        )

    @property
    def definition(self) -> Definition:
        return read_definition(self.stored)

    def consult(self, service: Service, question: Callable[["ModelData"], T]) -> T:
        """Put a picklable question in a worker process, where it may use `model`."""
        return service.compute.run("analysis", question, self)

    @property
    def model(self) -> MetricModel:
        try:
            return _fitted(self)
        except ModelError as error:
            raise ConflictError(f"{self.metric!r} cannot be modelled yet: {error}") from None


@lru_cache(maxsize=32)
def _fitted(data: ModelData) -> MetricModel:
    definition = data.definition
    space = Space.of(definition)
    return MetricModel(
        space,
        space.encode(data.settings),
        np.array(data.values),
        np.array([nan if error is None else error for error in data.std_errors]),
        definition.noisy,
        sign=bad_side(definition, data.metric),
        context=context_of(definition, data.settings),
    )
