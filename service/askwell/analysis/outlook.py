"""Can the search stop? It is answered from the estimate that `stop.gain` goes by."""

from dataclasses import replace
from math import isfinite
from statistics import median

from askwell.analysis.caching import cached_by_results
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.trend import FEWEST_RESULTS, Outlook, trend_of
from askwell.engine import estimates
from askwell.problem.fidelity import is_real
from askwell.sessions.new_trials import results_for_models
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.wording import quantity

LITTLE_IS_LEFT = "Little is left"
SMALL_SHARE = 0.01


@cached_by_results
def outlook_of(service: Service, snapshot: Snapshot) -> Outlook:
    """With several objectives there is no such estimate, and it is the trend alone."""
    trend = trend_of(snapshot)
    if snapshot.best is None or len(snapshot.completed) < FEWEST_RESULTS:
        return trend
    with reading(service, snapshot.session.name) as transaction:
        known = transaction.session.definition, *results_for_models(transaction)
    remaining = service.compute.run("analysis", estimates.remaining_gain, *known)
    if not isfinite(remaining):
        return replace(trend, advice=trend.advice or "It is too early to rule out a larger gain.")
    unit, small = snapshot.units.get(snapshot.definition.objective_names[0]), small_gain(snapshot)
    if remaining < small:
        evidence = f"A further gain of {quantity(small, unit, digits=2)} is unlikely."
        advice = "You can stop, unless less than that matters."
        return Outlook(LITTLE_IS_LEFT, evidence, advice, remaining_gain=remaining)
    amount = quantity(remaining, unit, digits=2)
    advice = f"More runs could gain up to about {amount}, unless they find another basin."
    return replace(trend, advice=advice, remaining_gain=remaining)


def small_gain(snapshot: Snapshot) -> float:
    """`stop.gain`, or else 1% of the best value or of the progress so far, whichever is less.

    A best value near 0 would make every gain large, so a hundredth of the latter is always small.
    """
    definition = snapshot.definition
    if definition.stop and definition.stop.gain:
        return definition.stop.gain
    name = definition.objective_names[0]
    best = snapshot.front[0].metrics[name]
    real = [
        t for t in snapshot.completed if name in t.metrics and is_real(definition, t.parameters)
    ]
    # From a typical early result, so that one huge penalty does not dwarf every later gain.
    progress = median(abs(t.metrics[name] - best) for t in real[: len(definition.parameters) + 2])
    return SMALL_SHARE * min(progress, max(abs(best), SMALL_SHARE * progress))
