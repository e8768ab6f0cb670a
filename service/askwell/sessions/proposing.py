"""New points for an ask: the optimiser's, made sure to be untried, whatever goes wrong with it."""

import logging
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from askwell.engine.step import Proposal, Turn, suggest
from askwell.errors import BusyError
from askwell.optimizers import registry
from askwell.problem.fields import Values
from askwell.problem.space import Space
from askwell.problem.untried import untried_near
from askwell.sessions.service import Service
from askwell.sessions.transaction import SERVER, Transaction, stored_definition
from askwell.storage.log import Log
from askwell.storage.records import Session, Trial, TrialState

TRIED = frozenset(TrialState) - {TrialState.RETRACTED}

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fresh:
    trials: list[Trial] = field(default_factory=list)
    proposal: Proposal | None = None
    epoch: int = 0
    trouble: str | None = None

    def keep(self, transaction: Transaction) -> None:
        """Store what the optimiser learnt, in the transaction that stores its trials."""
        if self.proposal is None:
            return
        transaction.session.epoch = self.epoch
        if self.proposal.search is not None:
            transaction.log.save_search(self.proposal.search)
        transaction.log.add_generations(self.proposal.adaptation)
        if self.trouble is not None:
            transaction.record("optimizer restarted", reason=self.trouble, by=SERVER)


def turn_of(transaction: Transaction, pending: list[Values], unspent: int, count: int) -> Turn:
    session, search = transaction.session, transaction.log.search()
    if search is not None and search.epoch != session.epoch:
        search = None
    return Turn(
        definition=session.definition,
        epoch=session.epoch,
        told_count=session.told_count,
        search=search,
        results=transaction.log.results_since(search.told_count if search else 0) if count else [],
        pending=pending,
        unspent=unspent,
        count=count,
    )


def propose(service: Service, session: Session, turn: Turn) -> Fresh:
    """Fewer trials than the turn asks for means that the space has no more."""
    if not turn.count:
        return Fresh()
    definition = stored_definition(turn.definition)
    space = Space.of(definition)
    rng = np.random.default_rng([definition.seed or 0, turn.epoch, session.ask_count, 1])

    proposal, trouble = _attempt(service, session, turn)
    if proposal is None:
        with service.database.read() as connection:
            results = Log(connection, session.id).results_since(0)
        results = [trial for trial in results if (trial.told_order or 0) <= turn.told_count]
        turn = replace(turn, epoch=turn.epoch + 1, search=None, results=results)
        proposal, _ = _attempt(service, session, turn)
    if proposal is None:
        points = space.sample(turn.count, rng)
        proposal = Proposal(points, [None] * turn.count, ["fallback"] * turn.count)

    def tried(keys: Collection[str]) -> set[str]:
        with service.database.read() as connection:
            return Log(connection, session.id).keys_in(keys, TRIED)

    points = proposal.points
    settings = space.decode(points) if definition.noisy else untried_near(space, points, tried, rng)
    trials = [
        Trial(
            state=TrialState.RUNNING,
            origin=origin,
            parameters=values,
            ticket=ticket,
            ticket_epoch=turn.epoch,
        )
        for values, origin, ticket in zip(
            settings, proposal.origins, proposal.tickets, strict=False
        )
    ]
    return Fresh(trials, proposal, turn.epoch, trouble)


def _attempt(service: Service, session: Session, turn: Turn) -> tuple[Proposal | None, str | None]:
    """The optimiser's proposal, or what went wrong. A cluster must not idle over one bad fit."""
    algorithm = stored_definition(turn.definition).algorithm
    try:
        if algorithm in registry.MODEL_BASED:
            return service.compute.run(suggest, turn), None
        return suggest(turn), None
    except BusyError:
        raise
    except registry.UnreadableStateError as error:
        trouble = f"its saved state cannot be read: {error}"
        logger.warning("Session %r: restarting %s, as %s", session.name, algorithm, trouble)
    except Exception as error:
        trouble = f"it failed with {error!r}"
        logger.exception("Session %r: %s failed", session.name, algorithm)
    return None, trouble
