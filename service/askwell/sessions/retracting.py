"""Taking trials out of the search and the budget."""

from typing import Annotated

from pydantic import Field

from askwell.problem.fields import Input, Prose
from askwell.problem.losses import why_not_allowed
from askwell.problem.presence import without_absent
from askwell.sessions import pausing, trial_states
from askwell.sessions.scope import writing
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction
from askwell.sessions.views import TrialView


class Retraction(Input):
    reason: Annotated[Prose, Field(min_length=1, examples=["told the wrong run's result"])]


def retract(service: Service, name: str, number: int, request: Retraction, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        trial = transaction.trial(number)
        trial_states.retract(transaction, trial, request.reason)
        return TrialView.of(trial, transaction.definition)


def rerun_suspects(transaction: Transaction) -> None:
    """Refund the failures that came before any success, and queue their points."""
    for failed in pausing.suspects(transaction):
        trial_states.retract(transaction, failed, f"to be run again; it failed: {failed.reason}")
        if why_not_allowed(transaction.definition, failed.parameters) is None:
            present = without_absent(transaction.definition, failed.parameters)
            values = {k: v for k, v in present.items() if k in transaction.definition.by_name}
            trial = trial_states.queued(values, "rerun")
            trial.retry_of = failed.number
            transaction.add([trial])
