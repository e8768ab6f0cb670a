"""The tabs about what has happened: Overview, Trials and Activity."""

import logging
import time
from itertools import combinations

from askwell.analysis.best import recommended
from askwell.analysis.fit import fit_of
from askwell.analysis.margins import margins_of
from askwell.analysis.outlook import outlook_of
from askwell.analysis.relaxing import with_relaxations
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.sources import sources_of
from askwell.analysis.summary import Summary
from askwell.dashboard import trial_table
from askwell.dashboard.contents.common import Context, Query, scale_of, whole_number
from askwell.dashboard.figures import activity, parallel, progress
from askwell.dashboard.figures.common import MOST_POINTS
from askwell.problem.measured import MISFIT
from askwell.sessions.generations import generations
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

LATEST_TRIALS = 5

logger = logging.getLogger(__name__)


def first_overview(service: Service, snapshot: Snapshot, query: Query) -> Context:
    """It waits for no model, unless the results are noisy."""
    definition, summary = snapshot.definition, Summary.of(snapshot)
    objectives, choice = definition.objectives, recommended(service, snapshot)
    axes = [(o, progress.metric_axis(snapshot, o.name, scale_of(query))) for o in objectives]
    return {
        "summary": summary,
        "outlook": summary.outlook,
        "choice": choice,
        "margins": margins_of(definition, choice, snapshot.completed) if choice else [],
        "sources": [],
        "undetermined": [],
        "convergence": [
            (objective, axis, progress.convergence(snapshot, objective, axis))
            for objective, axis in (axes if snapshot.completed else [])
        ],
        "fronts": [progress.pareto(snapshot, *pair) for pair in combinations(objectives, 2)],
        "is_thinned": len(snapshot.completed) > MOST_POINTS,
        "columns": trial_table.columns_of(snapshot),
        "latest": snapshot.results[: -LATEST_TRIALS - 1 : -1],
    }


def overview_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    context = first_overview(service, snapshot, query)
    try:
        context["outlook"] = outlook_of(service, snapshot)
        context["margins"] = with_relaxations(service, snapshot).margins
        context["sources"] = sources_of(service, snapshot).sources
        context["undetermined"] = _undetermined(service, snapshot)
    except Exception:  # new results and warnings must go on appearing
        logger.exception("A model for the overview of %r failed", snapshot.session.name)
        context["models_failed"] = True
    return context


def _undetermined(service: Service, snapshot: Snapshot) -> list[str]:
    """The parameters of a calibration whose best values must not be taken for measured ones."""
    if snapshot.definition.objective_names != [MISFIT] or not snapshot.definition.measured:
        return []
    fitted = fit_of(service, snapshot).parameters
    return [name for name, one in fitted.items() if one.determined is False and not one.at_bound]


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
            trial_table.ordered(found, column, sort.startswith("-")), whole_number(query, "page", 1)
        ),
        "filter_fault": fault,
        "parallel": parallel.parallel_coordinates(snapshot, found),
    }


def activity_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    with reading(service, snapshot.session.name) as transaction:
        events, records = transaction.log.events(), generations(transaction)
    return {
        "timeline": activity.timeline(snapshot, time.time()),
        "adaptation": activity.adaptation(records),
        "events": trial_table.Page.of(events[::-1], whole_number(query, "page", 1)),
    }
