"""Handing out trials.

An ask plans on a snapshot, runs the optimiser outside any transaction, and then commits its trials
and the optimiser's state together, unless something that it relied on has changed. Asks of one
session take turns; tells never wait for them.
"""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from askwell import limits
from askwell.engine.step import Turn
from askwell.errors import BusyError
from askwell.problem.fields import Input, IsWhole, Label
from askwell.sessions.proposing import TRIED, Fresh, propose, turn_of
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction, reading, writing
from askwell.sessions.views import TrialView
from askwell.storage.records import Session, Trial, TrialState

Status = Literal["ok", "wait", "done", "exhausted", "paused"]

MOST_PLANS = 10
WAIT_SECONDS = 1, 60
PAUSED_SECONDS = 30
GRACE_SECONDS = 60  # twice the longest time between the SDK's heartbeats


class Ask(Input):
    model_config = ConfigDict(json_schema_extra={"examples": [{"count": 1, "worker": "node-07"}]})

    count: Annotated[int, Field(ge=1, le=limits.BATCH), IsWhole] = 1
    key: Label | None = Field(None, description="A key seen before returns the same trials.")
    worker: Label | None = None


class Answer(BaseModel):
    status: Status
    trials: list[TrialView]
    retry_after: int | None = Field(description="Seconds, when asking again later makes sense.")
    message: str | None
    session_uid: str


@dataclass(frozen=True)
class Plan:
    session: Session
    waiting: list[Trial]
    """Queued and expired trials to hand out first."""
    turn: Turn


def ask(service: Service, name: str, request: Ask, actor: str) -> Answer:
    with reading(service, name) as transaction:
        lock = transaction.session.id
    with service.database.exclusive(lock):
        for _ in range(MOST_PLANS):
            with reading(service, name) as transaction:
                plan = _plan(transaction, request, service.database.available_since)
            if isinstance(plan, Answer):
                return plan
            fresh = propose(service, plan.session, plan.turn)
            with writing(service, name, actor) as transaction:
                if _still_holds(transaction, plan, fresh):
                    return _hand_out(transaction, request, plan, fresh)
    raise BusyError("the session kept changing during this ask; ask again")


def _plan(transaction: Transaction, request: Ask, available_since: float) -> Plan | Answer:
    if request.key and (earlier := transaction.log.trials_of_ask(request.key)):
        return _answer(transaction, "ok", earlier)
    open_trials, room = transaction.log.open_trials(), transaction.room()
    running = [trial for trial in open_trials if trial.state == TrialState.RUNNING]
    unspent = room + len(running)
    if unspent <= 0:
        return _answer(
            transaction, "done", message=f"the budget of {transaction.definition.budget} is spent"
        )
    if transaction.session.pause_reason is not None:
        return _answer(
            transaction, "paused", message=_paused(transaction), retry_after=PAUSED_SECONDS
        )

    unheard = [trial for trial in open_trials if _cut_off(transaction, trial, available_since)]
    out = running + unheard
    count = min(request.count, unspent - len(out))
    if count <= 0:
        message = f"the rest of the budget is out with {len(out)} running trial(s)"
        return _answer(
            transaction, "wait", message=message, retry_after=_patience(transaction, out)
        )
    heard = [trial for trial in open_trials if not _cut_off(transaction, trial, available_since)]
    waiting = _waiting(transaction, heard)[:count]
    pending = [trial.parameters for trial in out + waiting]
    return Plan(
        transaction.session, waiting, turn_of(transaction, pending, unspent, count - len(waiting))
    )


def _cut_off(transaction: Transaction, trial: Trial, available_since: float) -> bool:
    """Whether its lease ran out while the server was away, and its worker may yet be heard."""
    grace = min(transaction.definition.lease_seconds or 0, GRACE_SECONDS)
    return (
        trial.state == TrialState.EXPIRED
        and trial.lease_expires_at is not None
        and trial.lease_expires_at < available_since
        and transaction.now < available_since + grace
    )


def _waiting(transaction: Transaction, open_trials: Sequence[Trial]) -> list[Trial]:
    expired = [trial for trial in open_trials if trial.state == TrialState.EXPIRED]
    if not transaction.definition.noisy:  # an earlier try may have reported late
        covered_by = TRIED - {TrialState.EXPIRED}
        covered = transaction.log.keys_in({trial.point_key for trial in expired}, covered_by)
        expired = list({t.point_key: t for t in expired if t.point_key not in covered}.values())
    return [trial for trial in open_trials if trial.state == TrialState.QUEUED] + expired


def _paused(transaction: Transaction) -> str:
    name = transaction.session.name
    return (
        f"the session is paused ({transaction.session.pause_reason}). Resume it with "
        f'`askwell resume {shlex.quote(name)}`, or PATCH it with {{"paused": false}}'
    )


def _patience(transaction: Transaction, running: Sequence[Trial]) -> int:
    """Runs that have taken hours need no asking after every few seconds."""
    youngest = min(transaction.now - (trial.started_at or transaction.now) for trial in running)
    shortest, longest = WAIT_SECONDS
    return round(min(max(youngest / 10, shortest), longest))


def _still_holds(transaction: Transaction, plan: Plan, fresh: Fresh) -> bool:
    now, then = transaction.session, plan.session
    count = len(plan.waiting) + len(fresh.trials)
    keys = (
        []
        if transaction.definition.noisy
        else [transaction.key_of(t.parameters) for t in fresh.trials]
    )
    return (
        (now.id, now.epoch, now.ask_count) == (then.id, then.epoch, then.ask_count)
        and now.pause_reason is None
        and count <= transaction.room()
        and all(transaction.trial(trial.number) == trial for trial in plan.waiting)
        and not transaction.log.keys_in(keys, TRIED)
    )


def _hand_out(transaction: Transaction, request: Ask, plan: Plan, fresh: Fresh) -> Answer:
    queued = [trial for trial in plan.waiting if trial.state == TrialState.QUEUED]
    new = [
        _retry(transaction, t) for t in plan.waiting if t.state == TrialState.EXPIRED
    ] + fresh.trials
    if not queued and not new:
        return _answer(
            transaction, "exhausted", message="no valid point is left that has not been handed out"
        )
    for trial in queued + new:
        trial.state, trial.started_at = TrialState.RUNNING, transaction.now
        trial.worker, trial.ask_key = request.worker, request.key or None
        transaction.renew_lease(trial)
    for trial in queued:
        transaction.save(trial)
    transaction.add(new)
    transaction.session.ask_count += 1
    fresh.keep(transaction)
    return _answer(transaction, "ok", queued + new)


def _retry(transaction: Transaction, expired: Trial) -> Trial:
    expired.awaits_retry = False
    transaction.save(expired)
    return Trial(
        state=TrialState.RUNNING,
        origin="retry",
        parameters=expired.parameters,
        attempt=expired.attempt + 1,
        retry_of=expired.number,
        ticket=expired.ticket,
        ticket_epoch=expired.ticket_epoch,
    )


def _answer(
    transaction: Transaction,
    status: Status,
    trials: Sequence[Trial] = (),
    message: str | None = None,
    retry_after: int | None = None,
) -> Answer:
    return Answer(
        status=status,
        trials=[TrialView.of(trial, transaction.definition) for trial in trials],
        retry_after=retry_after,
        message=message,
        session_uid=transaction.session.uid,
    )
