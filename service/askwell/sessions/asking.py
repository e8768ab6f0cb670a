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
from askwell.problem.fields import Input, IsWhole, Label
from askwell.sessions.errors import BusyError
from askwell.sessions.ledger import Ledger, reading, writing
from askwell.sessions.proposing import TRIED, Fresh, propose, turn_of
from askwell.sessions.service import Service
from askwell.sessions.suggesting import Turn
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
    with reading(service, name) as ledger:
        lock = ledger.session.id
    with service.database.exclusive(lock):
        for _ in range(MOST_PLANS):
            with reading(service, name) as ledger:
                plan = _plan(ledger, request, service.database.available_since)
            if isinstance(plan, Answer):
                return plan
            fresh = propose(service, plan.session, plan.turn)
            with writing(service, name, actor) as ledger:
                if _still_holds(ledger, plan, fresh):
                    return _hand_out(ledger, request, plan, fresh)
    raise BusyError("the session kept changing during this ask; ask again")


def _plan(ledger: Ledger, request: Ask, available_since: float) -> Plan | Answer:
    if request.key and (earlier := ledger.log.trials_of_ask(request.key)):
        return _answer(ledger, "ok", earlier)
    open_trials, room = ledger.log.open_trials(), ledger.room()
    running = [trial for trial in open_trials if trial.state == TrialState.RUNNING]
    unspent = room + len(running)
    if unspent <= 0:
        return _answer(ledger, "done", message=f"the budget of {ledger.definition.budget} is spent")
    if ledger.session.pause_reason is not None:
        return _answer(ledger, "paused", message=_paused(ledger), retry_after=PAUSED_SECONDS)

    unheard = [trial for trial in open_trials if _cut_off(ledger, trial, available_since)]
    out = running + unheard
    count = min(request.count, unspent - len(out))
    if count <= 0:
        message = f"the rest of the budget is out with {len(out)} running trial(s)"
        return _answer(ledger, "wait", message=message, retry_after=_patience(ledger, out))
    heard = [trial for trial in open_trials if not _cut_off(ledger, trial, available_since)]
    waiting = _waiting(ledger, heard)[:count]
    pending = [trial.parameters for trial in out + waiting]
    return Plan(ledger.session, waiting, turn_of(ledger, pending, unspent, count - len(waiting)))


def _cut_off(ledger: Ledger, trial: Trial, available_since: float) -> bool:
    """Whether its lease ran out while the server was away, and its worker may yet be heard."""
    grace = min(ledger.definition.lease_seconds or 0, GRACE_SECONDS)
    return (
        trial.state == TrialState.EXPIRED
        and trial.lease_expires_at is not None
        and trial.lease_expires_at < available_since
        and ledger.now < available_since + grace
    )


def _waiting(ledger: Ledger, open_trials: Sequence[Trial]) -> list[Trial]:
    expired = [trial for trial in open_trials if trial.state == TrialState.EXPIRED]
    if not ledger.definition.noisy:  # an earlier try may have reported late
        covered_by = TRIED - {TrialState.EXPIRED}
        covered = ledger.log.keys_in({trial.point_key for trial in expired}, covered_by)
        expired = list({t.point_key: t for t in expired if t.point_key not in covered}.values())
    return [trial for trial in open_trials if trial.state == TrialState.QUEUED] + expired


def _paused(ledger: Ledger) -> str:
    name = ledger.session.name
    return (
        f"the session is paused ({ledger.session.pause_reason}). Resume it with "
        f'`askwell resume {shlex.quote(name)}`, or PATCH it with {{"paused": false}}'
    )


def _patience(ledger: Ledger, running: Sequence[Trial]) -> int:
    """Runs that have taken hours need no asking after every few seconds."""
    youngest = min(ledger.now - (trial.started_at or ledger.now) for trial in running)
    shortest, longest = WAIT_SECONDS
    return round(min(max(youngest / 10, shortest), longest))


def _still_holds(ledger: Ledger, plan: Plan, fresh: Fresh) -> bool:
    now, then = ledger.session, plan.session
    count = len(plan.waiting) + len(fresh.trials)
    keys = [] if ledger.definition.noisy else [ledger.key_of(t.parameters) for t in fresh.trials]
    return (
        (now.id, now.epoch, now.ask_count) == (then.id, then.epoch, then.ask_count)
        and now.pause_reason is None
        and count <= ledger.room()
        and all(ledger.trial(trial.number) == trial for trial in plan.waiting)
        and not ledger.log.keys_in(keys, TRIED)
    )


def _hand_out(ledger: Ledger, request: Ask, plan: Plan, fresh: Fresh) -> Answer:
    queued = [trial for trial in plan.waiting if trial.state == TrialState.QUEUED]
    new = [_retry(ledger, t) for t in plan.waiting if t.state == TrialState.EXPIRED] + fresh.trials
    if not queued and not new:
        return _answer(
            ledger, "exhausted", message="no valid point is left that has not been handed out"
        )
    for trial in queued + new:
        trial.state, trial.started_at = TrialState.RUNNING, ledger.now
        trial.worker, trial.ask_key = request.worker, request.key or None
        ledger.renew_lease(trial)
    for trial in queued:
        ledger.save(trial)
    ledger.add(new)
    ledger.session.ask_count += 1
    fresh.keep(ledger)
    return _answer(ledger, "ok", queued + new)


def _retry(ledger: Ledger, expired: Trial) -> Trial:
    expired.awaits_retry = False
    ledger.save(expired)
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
    ledger: Ledger,
    status: Status,
    trials: Sequence[Trial] = (),
    message: str | None = None,
    retry_after: int | None = None,
) -> Answer:
    return Answer(
        status=status,
        trials=[TrialView.of(trial, ledger.definition) for trial in trials],
        retry_after=retry_after,
        message=message,
        session_uid=ledger.session.uid,
    )
