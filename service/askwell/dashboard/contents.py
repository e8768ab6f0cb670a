"""What each of a session's tabs shows. The report gathers them all."""

import time
from collections.abc import Callable, Mapping
from itertools import combinations, islice
from typing import Any

from askwell.analysis.best import recommended
from askwell.analysis.fit import fit_of
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.summary import Summary
from askwell.dashboard import trial_table
from askwell.dashboard.figures import activity, curves, model, parallel, progress
from askwell.dashboard.figures.common import MOST_POINTS, Json, thinned
from askwell.dashboard.figures.value_axis import Scale
from askwell.dashboard.forms import as_number
from askwell.dashboard.sweeps import model_panels
from askwell.errors import ConflictError, InvalidError, NotFoundError
from askwell.problem.curves import Curves, unpack
from askwell.problem.measured import MISFIT
from askwell.problem.space import Space
from askwell.sessions.generations import generations
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

Query = Mapping[str, str]
Context = dict[str, Any]
Contents = Callable[[Service, Snapshot, Query], Context]

LATEST_TRIALS = 5
MOST_CURVES = 24
MOST_FAINT_RUNS = 20


def scale_of(query: Query) -> Scale:
    scales: dict[str | None, Scale] = {"log": "log", "linear": "linear"}
    return scales.get(query.get("scale"), "auto")


def _page_of(query: Query) -> int:
    number = as_number(query.get("page", ""))
    return number if isinstance(number, int) else 1


def overview_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    objectives = snapshot.definition.objectives
    axes = [(o, progress.metric_axis(snapshot, o.name, scale_of(query))) for o in objectives]
    return {
        "summary": Summary.of(snapshot),
        "choice": recommended(service, snapshot),
        "convergence": [
            (objective, axis, progress.convergence(snapshot, objective, axis))
            for objective, axis in (axes if snapshot.results else [])
        ],
        "fronts": [progress.pareto(snapshot, *pair) for pair in combinations(objectives, 2)],
        "is_thinned": len(snapshot.completed) > MOST_POINTS,
        "columns": trial_table.columns_of(snapshot),
        "latest": snapshot.results[: -LATEST_TRIALS - 1 : -1],
    }


def trials_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    columns = trial_table.columns_of(snapshot)
    sort = query.get("sort") or "-trial"
    column = next((c for c in columns if c.key == sort.removeprefix("-")), columns[0])
    try:
        found, fault = (
            trial_table.matching(snapshot, query.get("state", ""), query.get("q", "")),
            None,
        )
    except ValueError as error:
        found, fault = snapshot.trials, str(error)
    return {
        "columns": columns,
        "sort": sort,
        "page": trial_table.Page.of(
            trial_table.ordered(found, column, sort.startswith("-")), _page_of(query)
        ),
        "filter_fault": fault,
        "parallel": parallel.parallel_coordinates(snapshot, found),
    }


def model_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    metric = query.get("metric") or snapshot.definition.objectives[0].name
    context = {"metric": metric, "axes": Space.of(snapshot.definition).axes}
    try:
        fitted = model_panels(service, snapshot, metric, query.get("x", ""), query.get("y", ""))
    except (ConflictError, InvalidError) as refusal:
        return context | {"model": None, "no_model": str(refusal)}
    sweep = fitted.surface
    return context | {
        "model": fitted,
        "slices": model.slices(snapshot, fitted),
        "expected": sweep and model.surface(snapshot, fitted, sweep, uncertainty=False),
        "uncertainty": sweep and model.surface(snapshot, fitted, sweep, uncertainty=True),
        "held_out": model.accuracy(snapshot, fitted),
    }


def fit_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    measured = snapshot.definition.measured_curves
    if not snapshot.definition.measured:
        raise NotFoundError("this session has no measurements to fit")
    fit = fit_of(service, snapshot)
    best = snapshot.trials[fit.trial - 1] if fit.trial else None
    runs = [trial for trial in snapshot.completed if MISFIT in trial.metrics and trial is not best]
    others = [trial.number for trial in thinned(runs, MOST_FAINT_RUNS)]
    told = _curves_of(service, snapshot, [*others, *([best.number] if best else [])])
    own = told.pop(best.number, {}) if best else {}
    figures = {
        name: curves.against_measured(
            measured[name],
            f"Trial {best.number}" if best else "",
            own.get(name),
            {number: of_run[name] for number, of_run in told.items() if name in of_run},
        )
        for name in islice(measured, MOST_CURVES)
    }
    return {"fit": fit, "fitted": best, "curves": figures}


def trial_curves(service: Service, snapshot: Snapshot, number: int) -> dict[str, Json]:
    measured = snapshot.definition.measured_curves
    told = _curves_of(service, snapshot, [number]).get(number, {})
    return {
        name: curves.against_measured(measured[name], "Simulated", curve, {})
        if name in measured
        else curves.told_curve(name, curve)
        for name, curve in islice(told.items(), MOST_CURVES)
    }


def _curves_of(service: Service, snapshot: Snapshot, numbers: list[int]) -> dict[int, Curves]:
    with reading(service, snapshot.session.name) as transaction:
        packed = transaction.log.curves(numbers)
    return {number: unpack(curves) for number, curves in packed.items()}


def activity_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    with reading(service, snapshot.session.name) as transaction:
        events, records = transaction.log.events(), generations(transaction)
    return {
        "timeline": activity.timeline(snapshot, time.time()),
        "adaptation": activity.adaptation(records),
        "events": trial_table.Page.of(events[::-1], _page_of(query)),
    }


def nothing(service: Service, snapshot: Snapshot, query: Query) -> Context:
    return {}
