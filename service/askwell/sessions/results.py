"""What a report means for a trial, by a definition."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from askwell.errors import InvalidError
from askwell.problem.curves import Curve, Curves
from askwell.problem.definition import Definition
from askwell.problem.fields import Value, Values, listed, suggestion
from askwell.problem.measured import MISFIT
from askwell.problem.outcomes import curve_distance, metrics_of, why_failed
from askwell.problem.presence import missing_names, without_absent
from askwell.problem.scales import identity
from askwell.sessions.reports import Report, ToldCurve
from askwell.storage.records import Trial, TrialState


@dataclass(frozen=True)
class Result:
    parameters: Values
    """As run."""
    metrics: dict[str, float]
    non_finite: dict[str, str]
    std_errors: dict[str, float]
    curves: Curves
    curve_distance: float | None
    state: TrialState = TrialState.COMPLETED
    reason: str | None = None

    def copy_to(self, trial: Trial) -> None:
        """All but the state, which is for `trial_states` to change, and the point."""
        trial.metrics, trial.non_finite = self.metrics, self.non_finite
        trial.std_errors, trial.curve_distance = self.std_errors, self.curve_distance


def result_of(report: Report, as_run: Values, today: Definition, meant: Definition) -> Result:
    """`meant` is the definition that the worker went by, which may since have been edited."""
    told = _measurements(report, meant)
    metrics = {name: v for name, v in told.items() if v is not None and isfinite(v)}
    # MATLAB writes NaN as null.
    non_finite = {k: "nan" if v is None else str(v) for k, v in told.items() if k not in metrics}
    curves = {meant.spelt(k): _curve(meant, k, curve) for k, curve in report.curves.items()}
    std_errors = _std_errors(report, meant, told)
    result = Result(as_run, metrics, non_finite, std_errors, curves, curve_distance(today, curves))

    lack = _lack(meant, told, curves)
    if report.failed or (report.failed is not None and (lack or report.retry)):
        state = TrialState.EXPIRED if report.retry else TrialState.FAILED
        return replace(result, state=state, reason=report.failed or "no reason given")
    if lack:
        raise InvalidError(f'{lack}, or report {{"failed": "why"}}')
    reason = why_failed(today, metrics_of(today, result), non_finite, curves)
    if meant.objective_names != today.objective_names:
        reason = reason or why_failed(meant, metrics_of(meant, result), non_finite, {})
    return replace(result, state=TrialState.FAILED, reason=reason) if reason else result


def _lack(definition: Definition, told: dict[str, float | None], curves: Curves) -> str | None:
    """What is missing for this to be a result. One of several objectives is enough."""
    given = {name for name, value in told.items() if value is not None}
    got = f" (metrics has {listed(told)})" if told else ""
    if absent := [name for name in definition.measured_curves if name not in curves]:
        example = json.dumps({"curves": {absent[0]: {"x": [0, 1], "y": [20, 410]}}})
        return f"curves: {listed(absent)} is measured, but was not told; send it as in {example}"
    for_misfit = definition.told_behind([MISFIT]) if definition.measured else []
    if absent := [name for name in for_misfit if name not in told]:
        return f"no value for the measured {listed(absent)}{got}; send it in metrics"
    objectives = definition.objective_names
    if any(name in given or given >= set(definition.told_behind([name])) for name in objectives):
        return None
    needed = definition.told_behind(objectives)
    if needed != sorted(objectives):
        if told.keys() >= set(needed):
            return None  # a null among them fails the trial
        absent = [name for name in needed if name not in given]
        return f"no value for {listed(absent)}{got}, which {listed(objectives)} needs; send it"
    fields = {"metrics": dict.fromkeys(objectives, 1.5)} if objectives[1:] else {"value": 1.5}
    example = json.dumps(fields, ensure_ascii=False)
    return f"no value for the objective {listed(objectives)}{got}; send it as in {example}"


def _curve(definition: Definition, name: str, told: ToldCurve) -> Curve:
    measured, y = definition.measured_curves.get(definition.spelt(name)), np.array(told.y)
    if told.x is not None:
        x = np.array(told.x)
        steps = np.diff(x[np.isfinite(x)])
        as_measured = measured is not None and np.array_equal(x, measured.curve.x)
        if measured and (steps > 0).any() and (steps < 0).any() and not as_measured:
            turn = max(np.argmax(steps > 0), np.argmax(steps < 0)) + 2
            raise InvalidError(
                f"curves.{name}: x turns back at point {turn}, so it cannot be interpolated; "
                "send the points in order"
            )
        return Curve(x, y)
    if measured is None:
        remedy = suggestion(name, definition.measured_curves)
        raise InvalidError(f"curves.{name}: no such curve is measured; send its x too, or {remedy}")
    if len(y) != measured.size:
        raise InvalidError(
            f"curves.{name}: y has {len(y)} points, but {measured.size} are measured; send x too"
        )
    return Curve(measured.curve.x, y)


def _measurements(report: Report, definition: Definition) -> dict[str, float | None]:
    told = {definition.spelt(name): value for name, value in report.metrics.items()}
    names = definition.objective_names
    if report.value is None:
        return told
    if len(names) > 1:
        raise InvalidError(f"value: there are several objectives; send metrics for {listed(names)}")
    also = told.get(names[0], report.value)
    if repr(also) != repr(report.value):
        raise InvalidError(f"value is {report.value} but metrics.{names[0]} is {also}; send one")
    return {names[0]: report.value, **told}


def _std_errors(
    report: Report, definition: Definition, told: dict[str, float | None]
) -> dict[str, float]:
    errors = {}
    for name, error in report.std_errors.items():
        is_short = name == "value" and name not in told
        metric = definition.objective_names[0] if is_short else definition.spelt(name)
        if told and metric not in told and metric not in definition.worked_out:
            raise InvalidError(f"std_errors: no metric {name!r} was told; {suggestion(name, told)}")
        if error is not None and isfinite(error):
            errors[metric] = error
    return errors


def read_point(
    definition: Definition,
    given: Mapping[str, Value | None],
    base: Values,
    field: str = "parameters",
) -> Values:
    """`base` with the given values in their place. They must set each parameter that exists there.

    A value for one that does not makes no difference, and is dropped.
    """
    values = dict(base)
    for written, value in given.items():
        name = definition.spelt(written)
        if value is None or value == []:
            if name in definition.conditions:
                continue
            raise InvalidError(f"{field}: {name!r} has no value; give a number, text or a boolean")
        if name in base and identity(base[name]) == identity(value):
            continue  # perhaps a choice, or a whole parameter, that an edit has removed since
        if name not in definition.by_name:
            remedy = suggestion(name, definition.by_name)
            raise InvalidError(f"{field}: there is no parameter {name!r}; {remedy}")
        try:
            values[name] = definition.by_name[name].read(value)
        except ValueError as error:
            raise InvalidError(f"{field}: {error}") from None
    if missing := missing_names(definition, values):
        raise InvalidError(f"{field}: no value for {listed(missing)}; give every parameter")
    values = values if values == base else without_absent(definition, values)
    return {name: values[name] for name in {**definition.by_name, **values} if name in values}
