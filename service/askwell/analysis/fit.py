"""The best fit to a session's measured data, and how well it is known, in the user's units."""

from math import isfinite

import numpy as np
from pydantic import BaseModel, Field

from askwell.analysis.caching import cached_by_results
from askwell.analysis.fit_warnings import ASSUMPTIONS, warnings_about
from askwell.analysis.snapshot import Snapshot
from askwell.engine.encoding import PackedCurves, calibration_task, encode_results
from askwell.errors import ConflictError
from askwell.optimizers.fit_uncertainty import Group, Uncertainty, uncertainty
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Value
from askwell.problem.measured import MISFIT
from askwell.problem.parameters import Parameter
from askwell.problem.periodic import Periodic
from askwell.problem.space import Space
from askwell.problem.stored import read_definition
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.storage.records import Trial

WIDEST_RATIO = 10
"""Of an interval's ends on a log scale, whose range may be so wide that its share says little."""


class FittedParameter(BaseModel):
    value: Value
    std: float | None = Field(None, description="Null if the runs or the data do not give one.")
    low: float | None = Field(None, description="The 95% interval, cut off at the bounds.")
    high: float | None = None
    unit: str | None = None
    determined: bool | None = Field(None, description="Null for a choice or a held parameter.")
    at_bound: bool = False


class Fit(BaseModel):
    trial: int | None = Field(None, description="The feasible trial with the least misfit.")
    misfit: float | None = None
    parameters: dict[str, FittedParameter] = {}
    correlation: dict[str, dict[str, float | None]] = {}
    scatter: dict[str, float | None] = Field(
        {}, description="Of each measurement about the fit, in its own unit."
    )
    warnings: list[str] = []
    assumptions: str = ASSUMPTIONS


@cached_by_results
def fit_of(service: Service, snapshot: Snapshot) -> Fit:
    """Raises `ConflictError` if nothing was measured."""
    definition = snapshot.definition
    if not definition.measured:
        raise ConflictError("this session has no measured data to fit; add `measured` by an edit")
    fitting = [trial for trial in snapshot.completed if MISFIT in trial.metrics]
    contenders = losses.contenders(definition, fitting)
    if not contenders:
        return Fit(warnings=["No feasible trial has a misfit yet."])
    best = min(contenders, key=lambda trial: trial.metrics[MISFIT])
    with reading(service, snapshot.session.name) as transaction:
        curves = transaction.log.curves([trial.number for trial in fitting])
    found = service.compute.run(
        "analysis", _uncertainty, snapshot.stored, snapshot.results, curves, best.number
    )
    axes = {p.name: axis for axis, p in enumerate(Space.of(definition).axes) if _is_numeric(p)}
    answer = Fit(trial=best.number, misfit=best.metrics[MISFIT])
    answer.parameters = {
        p.name: FittedParameter(
            value=best.parameters[p.name], unit=p.unit, determined=False if p.name in axes else None
        )
        for p in definition.parameters
        if p.name in best.parameters
    }
    if isinstance(found, str):
        answer.warnings = [f"The uncertainty cannot be worked out yet: {found}."]
    else:
        _add_uncertainty(answer, definition, axes, found)
    return answer


def _is_numeric(parameter: Parameter) -> bool:
    return parameter.type in ("float", "int") and parameter.scale.levels != 1


def _uncertainty(
    stored: str, trials: list[Trial], curves: PackedCurves, best: int
) -> Uncertainty | str:
    """Or else the reason. For a worker process."""
    definition = read_definition(stored)
    results, used = encode_results(definition, trials, curves)
    groups = [Group(measured.size, measured.sigma is not None) for measured in definition.measured]
    row = [trial.number for trial in used].index(best)
    try:
        return uncertainty(calibration_task(definition, len(used)), results, row, groups)
    except FIT_ERRORS as error:
        return str(error)


def _add_uncertainty(
    answer: Fit, definition: Definition, axes: dict[str, int], found: Uncertainty
) -> None:
    axes = {name: axis for name, axis in axes.items() if name in answer.parameters}
    for name, axis in axes.items():
        _fill_in(answer.parameters[name], definition.by_name[name], found, axis)
    answer.correlation = {
        one: {other: _finite(found.correlation[i, j]) for other, j in axes.items()}
        for one, i in axes.items()
    }
    answer.scatter = {
        measured.name: _finite(scatter.seen * np.sqrt(np.mean(measured.sigmas**2)))
        for measured, scatter in zip(definition.measured, found.scatters, strict=True)
    }
    vague = [name for name in axes if not answer.parameters[name].determined]
    answer.warnings = warnings_about(found, definition.measured, axes, vague)


def _fill_in(
    estimate: FittedParameter, parameter: Parameter, found: Uncertainty, axis: int
) -> None:
    scale = parameter.scale.turn if isinstance(parameter.scale, Periodic) else parameter.scale
    near = (parameter.scale.unit(estimate.value) + np.array([-1e-4, 1e-4])).clip(0, 1)
    per_range = np.ptp(scale.unrounded(near)) / np.ptp(near)
    estimate.std = _finite(found.deviations[axis] * per_range)
    ends = scale.unrounded(np.array([found.low[axis], found.high[axis]]))
    low, high = np.clip(ends, parameter.low, parameter.high).tolist()
    estimate.low, estimate.high, estimate.at_bound = low, high, bool(found.at_bound[axis])
    if parameter.periodic:  # the interval may pass the seam, and lies around the value as told
        ends = np.array([found.low[axis], found.high[axis]]) - parameter.scale.unit(estimate.value)
        ends = (ends - np.rint(ends.clip(-2, 2).mean())).clip(-0.5, 0.5)  # they may be infinite
        estimate.low, estimate.high = (estimate.value + ends * per_range).tolist()
    too_wide = parameter.log and high > WIDEST_RATIO * low
    estimate.determined = bool(found.determined[axis] and not too_wide)


def _finite(number: float) -> float | None:
    return float(number) if isfinite(number) else None
