"""An earlier session's results in this one's terms. Names match, and units are converted."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from math import nan
from typing import Any

import numpy as np

from askwell.engine.encoding import PackedCurves, is_calibration
from askwell.optimizers import protocol
from askwell.problem import losses
from askwell.problem.curves import Curve, Curves, pack, unpack
from askwell.problem.definition import Definition
from askwell.problem.fields import listed
from askwell.problem.outcomes import curve_distance, metrics_of, residuals_of
from askwell.problem.scales import is_number
from askwell.problem.space import Space
from askwell.problem.stored import read_definition, write_definition
from askwell.storage.records import Source, Trial, TrialState
from askwell_common.units import UnitError, conversion


def pack_source(name: str, stored: str, results: Sequence[Trial], curves: PackedCurves) -> Source:
    definition = read_definition(stored)
    rows = [
        {
            "parameters": trial.parameters,
            "metrics": metrics_of(definition, trial),
            "failed": trial.state == TrialState.FAILED,
        }
        for trial in results
    ]
    joined = {
        f"{index}/{curve_name}": curve
        for index, trial in enumerate(results)
        for curve_name, curve in unpack(curves.get(trial.number)).items()
    }
    return Source(name=name, definition=stored, results=json.dumps(rows), curves=pack(joined))


@lru_cache(maxsize=8)
def encode_sources(stored: str, copies: tuple[Source, ...]) -> list[protocol.Source]:
    return [encode_source(read_definition(stored), copy) for copy in copies]


def blank_sources(definition: Definition) -> list[protocol.Source]:
    """Without results: enough to ask whether an algorithm can use any."""
    blank = pack_source("", write_definition(definition), [], {}) if definition.learn_from else None
    return [encode_source(definition, blank)] * len(definition.learn_from) if blank else []


def encode_source(definition: Definition, copy: Source) -> protocol.Source:
    """Results that have no place in this session's space, such as other choices, are left out."""
    theirs, space = read_definition(copy.definition), Space.of(definition)
    rows, curves = json.loads(copy.results), _curves(definition, copy)
    shared = _shared_parameters(definition, theirs)
    only_theirs = [p for p in Space.of(theirs).axes if p.name not in shared]
    settings = [_converted(row["parameters"], theirs, definition) for row in rows]
    unlike = space.columns.keys() - shared  # the others stay, as a `when` may name them
    points = space.encode([{k: values[k] for k in values.keys() - unlike} for values in settings])
    extras = np.array(
        [[p.scale.unit(row["parameters"].get(p.name, "")) for p in only_theirs] for row in rows]
    ).reshape(len(rows), len(only_theirs))

    inequalities, calibrating = definition.outcome_inequalities, is_calibration(definition)
    objectives = np.full((len(rows), len(definition.objectives)), nan)
    excess = np.full((len(rows), len(inequalities)), nan)
    residuals = np.full((len(rows), definition.measured_points if calibrating else 0), nan)
    for index, (row, values) in enumerate(zip(rows, settings, strict=True)):
        told = _converted(row["metrics"], theirs, definition)
        trial = Trial(state=TrialState.COMPLETED, origin="", parameters=values, metrics=told)
        trial.curve_distance = curve_distance(definition, curves.get(index, {}))
        metrics = metrics_of(definition, trial)
        excess[index] = [losses.excess(part, values, metrics) for part in inequalities]
        if not row["failed"]:
            objectives[index] = losses.losses(definition, metrics)
            if calibrating:
                residuals[index] = residuals_of(definition, metrics, curves.get(index, {}))

    is_shared = np.array([p.name in shared for p in space.axes])
    placed = np.isfinite(points[:, is_shared]).all(axis=1)
    return protocol.Source(
        points[placed],
        np.nan_to_num(extras[placed], nan=0.5),
        objectives[placed],
        excess[placed],
        residuals[placed] if calibrating else None,
    )


def why_useless(definition: Definition, copy: Source) -> str | None:
    theirs = read_definition(copy.definition)
    if not _shared_parameters(definition, theirs):
        names = listed(f"{p.name} [{p.unit}]" if p.unit else p.name for p in theirs.parameters)
        return f"none of its parameters ({names}) matches one that varies here, in name and unit"
    if copy.results == "[]":
        return "it has no results yet"
    source = encode_source(definition, copy)
    if not len(source.points):
        return "all its results are at choices that this session lacks"
    parts = source.objectives, source.constraints, source.residuals
    if all(part is None or np.isnan(part).all() for part in parts):
        wanted = listed([*definition.metric_names, *definition.measured_curves])
        return f"it has no result for {wanted}, in a unit that converts"
    return None


def _shared_parameters(ours: Definition, theirs: Definition) -> set[str]:
    return {
        p.name
        for p in Space.of(ours).axes
        if p.name in theirs.by_name
        and theirs.by_name[p.name].is_numeric == p.is_numeric
        and _conversion(p.name, theirs, ours)
    }


def _conversion(name: str, theirs: Definition, ours: Definition) -> Callable[[float], float] | None:
    try:
        return conversion(theirs.units.get(name), ours.units.get(name))
    except UnitError:
        return None


def _converted(values: Mapping[str, Any], theirs: Definition, ours: Definition) -> dict[str, Any]:
    """Without those whose units do not convert."""
    return {
        name: convert(value) if is_number(value) else value
        for name, value in values.items()
        if (convert := _conversion(name, theirs, ours))
    }


def _curves(definition: Definition, copy: Source) -> dict[int, Curves]:
    theirs, ours = read_definition(copy.definition).measured_curves, definition.measured_curves
    by_result: dict[int, dict[str, Curve]] = {}
    for label, curve in unpack(copy.curves).items():
        index, name = label.split("/", 1)
        with suppress(KeyError, UnitError):  # it is not measured here, or not comparable
            mine = ours[name].in_own_units(curve, theirs.get(name))
            by_result.setdefault(int(index), {})[name] = mine
    return dict(by_result)
