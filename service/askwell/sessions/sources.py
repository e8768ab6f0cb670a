"""Copying the results of the earlier sessions that one learns from."""

from collections.abc import Sequence
from heapq import nsmallest

from askwell import limits
from askwell.engine.sources import pack_source, why_useless
from askwell.errors import InvalidError, NotFoundError
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fidelity import is_real
from askwell.sessions import pausing
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.sessions.views import worked_out
from askwell.storage.records import Source, Trial


def copy_sources(
    service: Service, definition: Definition, earlier: Sequence[Source] = ()
) -> list[Source]:
    """A session that has been deleted is served by its `earlier` copy."""
    copies = []
    for name in definition.learn_from:
        try:
            copy = _copy(service, name)
        except NotFoundError as error:
            if not (kept := [copy for copy in earlier if copy.name == name]):
                raise InvalidError(f"learn_from: {error}") from None
            (copy,) = kept
        if reason := why_useless(definition, copy):
            raise InvalidError(f"learn_from: nothing can be learned from {name!r}, as {reason}")
        copies.append(copy)
    return copies


def _copy(service: Service, name: str) -> Source:
    with reading(service, name) as transaction:
        session, definition = transaction.session, transaction.definition
        results = [
            trial
            for trial in transaction.log.results_since(0)
            if is_real(definition, trial.parameters)
            and not pausing.is_suspect(trial, session.set_up_until)
        ]
        results = _thinned(definition, results)
        curves = transaction.log.curves([trial.number for trial in results])
    return pack_source(name, session.definition, results, curves)


def _thinned(definition: Definition, results: list[Trial]) -> list[Trial]:
    """Of very many: the best, and an even share of all."""
    if len(results) <= limits.SOURCE_RESULTS:
        return results
    half = limits.SOURCE_RESULTS // 2
    feasible = losses.contenders(definition, [worked_out(definition, trial) for trial in results])
    best = nsmallest(half, feasible, key=lambda trial: losses.losses(definition, trial.metrics))
    kept = {trial.number for trial in best + results[:: -(-len(results) // half)]}
    return [trial for trial in results if trial.number in kept]
