"""How a differential evolution algorithm has adapted, by generation."""

import logging

from askwell.engine.step import caught_up
from askwell.optimizers.protocol import Adaptation
from askwell.sessions.new_trials import step_of
from askwell.sessions.transaction import Transaction

logger = logging.getLogger(__name__)


def generations(
    transaction: Transaction, after: int = 0, limit: int | None = None
) -> list[Adaptation]:
    stored = transaction.log.generations(after, limit)
    full = len(stored) == limit
    beyond_end = after and not stored and not transaction.log.generations(after - 1, 1)
    return stored if full or beyond_end else stored + closing_generation(transaction)


def closing_generation(transaction: Transaction) -> list[Adaptation]:
    """Its record, if the budget is spent. Asks store the others, and none follows this one."""
    if transaction.budget().room > 0:
        return []
    step = step_of(transaction, pending=[], unspent=0, count=1)
    try:
        return caught_up(step).take_adaptation() if step.search else []
    except Exception:  # a broken optimiser must not stand in the way of reading or editing
        logger.exception("Session %r: no record of its last generation", transaction.session.name)
        return []
