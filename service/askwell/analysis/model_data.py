"""The results from which one metric can be modelled, and its model."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import nan
from typing import NamedTuple, TypeVar

import numpy as np

from askwell.analysis.snapshot import Snapshot
from askwell.engine.encoding import calibration_task
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.metric_model import MetricModel, Model, ModelError, representatives
from askwell.optimizers.misfit_model import MisfitModel
from askwell.problem.curves import unpack
from askwell.problem.definition import Definition
from askwell.problem.fidelity import is_real
from askwell.problem.fields import Values, shown, suggestion
from askwell.problem.losses import bad_side
from askwell.problem.measured import MISFIT
from askwell.problem.outcomes import residuals_of
from askwell.problem.space import Space, context_of
from askwell.problem.stored import read_definition
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.storage.records import Trial

T = TypeVar("T")

FEWEST_RESULTS = 5


class Simulated(NamedTuple):
    """What the residuals of the result in `row` follow from."""

    row: int
    metrics: tuple[tuple[str, float], ...]
    curves: bytes | None


@dataclass(frozen=True)
class ModelData:
    """Equal ones give the same model, so a worker process fits each once."""

    stored: str
    metric: str
    numbers: tuple[int, ...]
    keys: tuple[str, ...]
    values: tuple[float, ...]
    std_errors: tuple[float | None, ...]
    simulated: tuple[Simulated, ...]
    """Empty for any metric but the misfit."""
    settings: list[Values] = field(compare=False)

    @classmethod
    def of(cls, service: Service, snapshot: Snapshot, metric: str | None) -> "ModelData":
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
            simulated=_simulated(service, snapshot, trials) if metric == MISFIT else (),
            settings=[trial.parameters for trial in trials],
        )

    @property
    def definition(self) -> Definition:
        return read_definition(self.stored)

    def consult(self, service: Service, question: Callable[["ModelData"], T]) -> T:
        """Put a picklable question in a worker process, where it may use `model`."""
        return service.compute.run("analysis", question, self)

    @property
    def model(self) -> Model:
        try:
            return (_of_residuals if self.simulated else _fitted)(self)
        except ModelError as error:
            raise ConflictError(f"{self.metric!r} cannot be modelled yet: {error}") from None


def _simulated(service: Service, snapshot: Snapshot, trials: list[Trial]) -> tuple[Simulated, ...]:
    """Of only as many results as a model takes, since curves may be long."""
    definition = snapshot.definition
    space = Space.of(definition)
    if not definition.measured or space.orders:
        return ()
    has_curves = [t.curve_distance is not None or not definition.measured_curves for t in trials]
    rows = np.flatnonzero(has_curves)
    points = space.encode([trials[row].parameters for row in rows])
    misfits = np.array([trials[row].metrics[MISFIT] for row in rows])
    chosen = {int(row): trials[row] for row in rows[representatives(points, misfits)]}
    with reading(service, snapshot.session.name) as transaction:
        curves = transaction.log.curves([trial.number for trial in chosen.values()])
    return tuple(
        Simulated(row, tuple(trial.metrics.items()), curves.get(trial.number))
        for row, trial in chosen.items()
    )


@lru_cache(maxsize=4)  # few, as each holds on to its curves
def _of_residuals(data: ModelData) -> Model:
    definition = data.definition
    space = Space.of(definition)
    with suppress(*FIT_ERRORS):
        return MisfitModel(
            space,
            space.encode(data.settings),
            np.array(data.values),
            {
                row: residuals_of(definition, dict(metrics), unpack(curves))
                for row, metrics, curves in data.simulated
            },
            calibration_task(definition, len(data.values)).measured,
            definition.noisy,
            context=context_of(definition, data.settings),
        )
    return _fitted(replace(data, simulated=()))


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
