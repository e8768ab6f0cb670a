"""What follows from a told result and today's definition: quantities, residuals and the misfit."""

from collections.abc import Mapping
from math import hypot, isfinite, nan, sqrt
from typing import Protocol

import numpy as np

from askwell.problem.curves import Curves
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.measured import MISFIT
from askwell.problem.scales import Floats

Metrics = Mapping[str, float]


class Evaluation(Protocol):
    @property
    def parameters(self) -> Values: ...
    @property
    def metrics(self) -> Metrics: ...


class Told(Evaluation, Protocol):
    @property
    def curve_distance(self) -> float | None:
        """What `curve_distance` gives for its curves, which are too long to read every time."""


def metrics_of(definition: Definition, told: Told) -> dict[str, float]:
    """Those told, and those worked out. A told one stands in for a formula that has no value."""
    return _with_worked_out(definition, told.parameters, told.metrics, told.curve_distance)


def known_beforehand(definition: Definition, parameters: Values) -> dict[str, float]:
    return _with_worked_out(definition, parameters, {}, None)


def _with_worked_out(
    definition: Definition, parameters: Values, told: Metrics, distance: float | None
) -> dict[str, float]:
    metrics = dict(told)
    for name in definition.worked_out:
        if name in definition.formulas:
            value = definition.formulas[name].evaluate({**metrics, **parameters})
        else:
            value = _misfit(definition, metrics, distance)
        if isfinite(value):
            metrics[name] = value
    return metrics


def _misfit(definition: Definition, metrics: Metrics, distance: float | None) -> float:
    values = [m for m in definition.measured if not m.is_curve]
    parts = [m.residuals(metrics.get(m.name, nan))[0] for m in values]
    if definition.measured_curves:
        parts.append(nan if distance is None else distance)
    return hypot(*parts) / sqrt(definition.measured_points)


def curve_distance(definition: Definition, curves: Curves) -> float | None:
    """The Euclidean length of all the curves' residuals. None unless each can be compared."""
    measured = definition.measured_curves.values()
    parts = [m.residuals(m.at_measured_points(curves.get(m.name))) for m in measured]
    distance = float(np.hypot.reduce(np.abs(np.concatenate(parts)))) if parts else nan
    return distance if isfinite(distance) else None


def residuals_of(definition: Definition, metrics: Metrics, curves: Curves) -> Floats:
    """For every measured point, in the definition's order. NaN where nothing compares."""
    parts = [
        m.residuals(
            m.at_measured_points(curves.get(m.name)) if m.is_curve else metrics.get(m.name, nan)
        )
        for m in definition.measured
    ]
    residuals = np.concatenate(parts)
    return np.where(np.isfinite(residuals), residuals, nan)


def why_failed(
    definition: Definition, metrics: Metrics, non_finite: Mapping[str, str], curves: Curves
) -> str | None:
    """Why something that was told as a result is none. `metrics` has the worked-out ones too."""
    for name, measured in definition.measured_curves.items():
        if name in curves and (fault := measured.fault_in(curves[name])):
            return fault
    for name in definition.objective_names + ([MISFIT] if definition.measured else []):
        if name in metrics:
            continue
        inputs = definition.told_behind([name])
        for cause in (cause for cause in (name, *inputs) if cause in non_finite):
            return f"{cause} was {non_finite[cause]}"
        lacks_curves = name == MISFIT and definition.measured_curves.keys() - curves.keys()
        if name in definition.worked_out and metrics.keys() >= set(inputs) and not lacks_curves:
            return f"{name} is undefined or infinite for this result"
    return None
