"""Simulated curves: the Fit tab, and those of one trial."""

from itertools import islice

from askwell.analysis.fit import fit_of
from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.contents.common import Context, Query
from askwell.dashboard.figures import curves
from askwell.dashboard.figures.common import Json, thinned
from askwell.problem.curves import Curves, unpack
from askwell.problem.measured import MISFIT
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

MOST_CURVES = 24
MOST_FAINT_RUNS = 20


def fit_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    measured = snapshot.definition.measured_curves
    if not snapshot.definition.measured:
        return {}
    fit = fit_of(service, snapshot)
    best = snapshot.numbered(fit.trial or 0)
    runs = [trial for trial in snapshot.completed if MISFIT in trial.metrics and trial is not best]
    runs = [trial for trial in runs if not snapshot.cheap_level(trial)]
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
