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
from askwell.engine.step import Step
from askwell.errors import BusyError
from askwell.problem.fields import Input, IsWhole, Label
from askwell.problem.space import key_of
from askwell.problem.start import start_of
from askwell.sessions import pausing, stopping, trial_states
from askwell.sessions.new_trials import TRIED, NewTrials, new_trials, results_for_models, step_of
from askwell.sessions.old_workers import refuse_if_too_new
from askwell.sessions.scope import reading, writing
from askwell.sessions.service import Service
from askwell.sessions.stopping import StopCheck
from askwell.sessions.transaction import Transaction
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
    """The start, and queued and expired trials, to hand out first."""
    step: Step | None
    stop_check: StopCheck | None


def ask(service: Service, name: str, request: Ask, actor: str, old_worker: bool = False) -> Answer:
    with reading(service, name) as transaction:
        lock = transaction.session.id
        if old_worker:
            refuse_if_too_new(transaction.definition)
    with service.database.exclusive(lock):
        for _ in range(MOST_PLANS):
            with reading(service, name) as transaction:
                plan = _plan(transaction, request, service.database.available_since)
            if isinstance(plan, Answer):
                return plan
            reason = plan.stop_check.reason(service.compute) if plan.stop_check else None
            new = NewTrials()
            if plan.step and reason is None:
                new = new_trials(service, plan.session, plan.step)
            with writing(service, name, actor) as transaction:
                if not _still_holds(transaction, plan, new):
                    continue
                if reason is None:
                    return _hand_out(transaction, request, plan, new)
                stopping.stop(transaction, reason)
                return _answer(transaction, "done", message=reason)
    raise BusyError("the session kept changing during this ask; ask again")


def _plan(transaction: Transaction, request: Ask, available_since: float) -> Plan | Answer:
    session, budget = transaction.session, transaction.budget()
    if request.key and (earlier := transaction.log.trials_of_ask(request.key)):
        return _answer(transaction, "ok", earlier)
    if budget.done_reason is not None:
        return _answer(transaction, "done", message=budget.done_reason)
    if session.pause_reason is not None:
        return _answer(
            transaction, "paused", message=_paused(transaction), retry_after=PAUSED_SECONDS
        )

    open_trials = transaction.log.open_trials()
    running = [trial for trial in open_trials if trial.state == TrialState.RUNNING]
    unheard = [trial for trial in open_trials if _cut_off(transaction, trial, available_since)]
    out = running + unheard
    count = min(request.count, budget.room - len(unheard))
    if count <= 0:
        message = f"the rest of the budget is out with {len(out)} running trial(s)"
        return _answer(
            transaction, "wait", message=message, retry_after=_patience(transaction, out)
        )
    heard = [trial for trial in open_trials if not _cut_off(transaction, trial, available_since)]
    waiting = (_start(transaction) + _waiting(transaction, heard))[:count]
    pending, lacking = [trial.parameters for trial in out + waiting], count - len(waiting)
    room = budget.limit - budget.cost_spent - sum(trial.cost for trial in unheard + waiting)
    step = step_of(transaction, pending, budget.unspent, lacking, room) if lacking else None
    may_stop = transaction.definition.stop is not None
    check = StopCheck(session.definition, *results_for_models(transaction)) if may_stop else None
    return Plan(session, waiting, step, check)


def _start(transaction: Transaction) -> list[Trial]:
    """A trial of the start, unless there is none or it has been run."""
    start = start_of(transaction.definition)
    if start is None or transaction.log.keys_in([key_of(transaction.definition, start)], TRIED):
        return []
    return [trial_states.queued(start, "start")]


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
    session = transaction.session
    message = (
        f"the session is paused ({session.pause_reason}). Resume it with "
        f'`askwell resume {shlex.quote(session.name)}`, or PATCH it with {{"paused": false}}'
    )
    if count := len(pausing.suspects(transaction)):
        message += (
            f'. If the set-up was at fault, add --rerun, or "rerun": true, to run the {count} '
            "failed point(s) again at no cost"
        )
    return message


def _patience(transaction: Transaction, running: Sequence[Trial]) -> int:
    """Runs that have taken hours need no asking after every few seconds."""
    youngest = min(transaction.now - (trial.started_at or transaction.now) for trial in running)
    shortest, longest = WAIT_SECONDS
    return round(min(max(youngest / 10, shortest), longest))


def _still_holds(transaction: Transaction, plan: Plan, new: NewTrials) -> bool:
    now, then, definition = transaction.session, plan.session, transaction.definition
    stored = [trial for trial in plan.waiting if trial.number]
    unstored = [trial for trial in plan.waiting + new.trials if not trial.number]
    keys = [] if definition.noisy else [key_of(definition, t.parameters) for t in unstored]
    return (
        (now.id, now.epoch, now.ask_count) == (then.id, then.epoch, then.ask_count)
        and now.pause_reason is None
        and now.stop_reason is None
        and len(stored) + len(unstored) <= transaction.budget().room
        and all(transaction.trial(trial.number) == trial for trial in stored)
        and not transaction.log.keys_in(keys, TRIED)
    )


def _hand_out(transaction: Transaction, request: Ask, plan: Plan, new: NewTrials) -> Answer:
    trials = [
        trial_states.next_try(transaction, trial) if trial.state == TrialState.EXPIRED else trial
        for trial in plan.waiting + new.trials
    ]
    if not trials:
        message = "no valid point is left that has not been handed out"
        has_order = any(parameter.items for parameter in transaction.definition.parameters)
        return _answer(transaction, "done" if has_order else "exhausted", message=message)
    trial_states.start(transaction, trials, request.worker, request.key or None)
    transaction.session.ask_count += 1
    new.save_search(transaction)
    return _answer(transaction, "ok", sorted(trials, key=lambda trial: trial.number))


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
