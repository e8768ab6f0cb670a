"""New trials for an ask: the optimiser's suggestions, made sure to be untried."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from askwell.engine.encoding import PackedCurves, is_calibration
from askwell.engine.fallback import Attempt, suggest
from askwell.engine.step import Step, decode
from askwell.optimizers import registry
from askwell.problem.fields import Values
from askwell.problem.space import Space, point_key
from askwell.problem.stored import read_definition
from askwell.problem.untried import untried_near
from askwell.sessions import pausing, trial_states
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.sessions.transaction import SERVER, Transaction
from askwell.storage.log import Log
from askwell.storage.records import Session, Trial, TrialState

TRIED = frozenset(TrialState) - {TrialState.RETRACTED}


@dataclass(frozen=True)
class NewTrials:
    trials: list[Trial] = field(default_factory=list)
    attempt: Attempt | None = None

    def save_search(self, transaction: Transaction) -> None:
        """Store what the optimiser learnt, in the transaction that stores its trials."""
        if self.attempt is None:
            return
        transaction.session.epoch = self.attempt.epoch
        if self.attempt.suggested.search is not None:
            transaction.log.save_search(self.attempt.suggested.search)
        transaction.log.add_generations(self.attempt.suggested.adaptation)
        if self.attempt.trouble is not None:
            transaction.record("optimizer restarted", reason=self.attempt.trouble, by=SERVER)


def results_for_models(
    transaction: Transaction, since: int = 0
) -> tuple[list[Trial], PackedCurves | None]:
    """In the order told, less the failures of the set-up. In a calibration, all, with curves."""
    log, until = transaction.log, transaction.session.set_up_until
    calibrating = is_calibration(transaction.definition)
    told = log.results_since(0 if calibrating else since)
    results = [trial for trial in told if not pausing.is_suspect(trial, until)]
    return results, log.curves([trial.number for trial in results]) if calibrating else None


def step_of(
    transaction: Transaction,
    pending: list[Values],
    unspent: int,
    count: int,
    room: float = 0,
    afresh: bool = False,
) -> Step:
    session, search = transaction.session, transaction.log.search()
    if afresh or (search is not None and search.epoch != session.epoch):
        search = None
    since = search.told_count if search else 0
    if registry.ALGORITHMS[transaction.definition.algorithm].fits_models:
        results, curves = results_for_models(transaction, since)
    else:
        results, curves = transaction.log.results_since(since), None
    return Step(
        definition=session.definition,
        epoch=session.epoch,
        told_count=session.told_count,
        search=search,
        results=results,
        curves=curves,
        pending=pending,
        unspent=unspent,
        count=count,
        room=room,
        sources=tuple(transaction.log.sources()) if transaction.definition.learn_from else (),
    )


def new_trials(service: Service, session: Session, step: Step) -> NewTrials:
    """Fewer trials than the step asks for means that the space has no more."""
    definition = read_definition(step.definition)
    space = Space.of(definition)
    rng = np.random.default_rng([definition.seed or 0, step.epoch, session.ask_count, 1])

    def afresh() -> Step:
        with reading(service, session.name) as transaction:
            whole = step_of(
                transaction, step.pending, step.unspent, step.count, step.room, afresh=True
            )
        return replace(whole, definition=step.definition, epoch=step.epoch + 1)

    def tried(keys: Collection[str]) -> set[str]:
        with service.database.read() as connection:
            return Log(connection, session).keys_in(keys, TRIED) | (set(keys) & pending_keys)

    pending_keys = {point_key(values) for values in step.pending}
    attempt = suggest(service.compute, step, afresh, rng)
    made = attempt.suggested
    settings = decode(definition, made)
    if not definition.noisy:
        settings = untried_near(space, made.points, settings, tried, rng)
    trials = []
    for values, origin, ticket in zip(settings, made.origins, made.tickets, strict=False):
        trials.append(trial := trial_states.queued(values, origin))
        trial.ticket, trial.ticket_epoch = ticket, attempt.epoch
    return NewTrials(trials, attempt)
