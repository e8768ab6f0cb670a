"""Reading what a session has done, a page at a time."""

from typing import Any

from pydantic import BaseModel, Field

from askwell import limits
from askwell.problem.curves import CurveLists, as_lists, unpack
from askwell.sessions.generations import generations
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.sessions.views import EventView, TrialView
from askwell.storage.records import TrialState


class Page(BaseModel):
    next: int | None = Field(description="Pass it as `after` for the next page; null on the last.")


class TrialPage(Page):
    trials: list[TrialView]


class EventPage(Page):
    events: list[EventView]


class GenerationPage(Page):
    generations: list[dict[str, Any]]


class ToldCurves(BaseModel):
    curves: CurveLists = Field(description="Each one's x and y. What is not finite is text.")


def trial(service: Service, name: str, number: int) -> TrialView:
    with reading(service, name) as transaction:
        return TrialView.of(transaction.trial(number), transaction.definition)


def curves(service: Service, name: str, number: int) -> ToldCurves:
    with reading(service, name) as transaction:
        packed = transaction.log.curves([transaction.trial(number).number])
    return ToldCurves(curves=as_lists(unpack(packed.get(number))))


def trials(
    service: Service,
    name: str,
    state: TrialState | None = None,
    after: int = 0,
    limit: int = limits.PAGE,
) -> TrialPage:
    with reading(service, name) as transaction:
        found = transaction.log.trials(state, after, limit + 1)
    views = [TrialView.of(trial, transaction.definition) for trial in found[:limit]]
    return TrialPage(trials=views, next=views[-1].id if found[limit:] else None)


def events(service: Service, name: str, after: int = 0, limit: int = limits.PAGE) -> EventPage:
    with reading(service, name) as transaction:
        found = transaction.log.events(after, limit + 1)
    views = [EventView.of(event) for event in found[:limit]]
    return EventPage(events=views, next=after + limit if found[limit:] else None)


def adaptation(
    service: Service, name: str, after: int = 0, limit: int = limits.PAGE
) -> GenerationPage:
    with reading(service, name) as transaction:
        found = generations(transaction, after, limit + 1)
    return GenerationPage(generations=found[:limit], next=after + limit if found[limit:] else None)
