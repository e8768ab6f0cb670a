"""The SDK for asyncio. Each method is its blocking twin, run in a thread.

A tell has to wait for the disk in any case, and heartbeats must go on while the event loop is
busy, so threads are needed either way. Waiting between asks holds none.
"""

import dataclasses
import functools
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from ._client import Client
from ._feed import Feed, abandon
from ._link import Trial
from ._records import Batch, TrialRecord, known_fields
from ._session import Session

P = ParamSpec("P")
Twin = TypeVar("Twin")
Blocking = TypeVar("Blocking")
Returned = TypeVar("Returned")

AsyncMethod = Callable[Concatenate[Any, P], Coroutine[Any, Any, Returned]]


async def _in_thread(call: Callable[[], Returned]) -> Returned:
    """A thread cannot be cancelled. If the task is, trials that the call obtains go back."""
    import asyncio  # already loaded wherever this runs, and slow to load for the command line

    work = asyncio.get_running_loop().run_in_executor(None, call)
    try:
        return await asyncio.shield(work)
    except asyncio.CancelledError:
        work.add_done_callback(_abandon_obtained)
        raise


def _abandon_obtained(work: Any) -> None:
    obtained = None if work.cancelled() or work.exception() else work.result()
    for item in obtained if isinstance(obtained, Batch | list) else [obtained]:
        if isinstance(item, Trial):
            abandon(item)


def _converted(
    method: Callable[Concatenate[Any, P], Blocking], convert: Callable[[Blocking], Returned]
) -> AsyncMethod[P, Returned]:
    @functools.wraps(method)
    async def threaded(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> Returned:
        return convert(await _in_thread(lambda: method(self._twin, *args, **kwargs)))

    return threaded


def _threaded(method: Callable[Concatenate[Any, P], Returned]) -> AsyncMethod[P, Returned]:
    return _converted(method, lambda returned: returned)


class _Wrapper(Generic[Twin]):
    _twin: Twin

    def __repr__(self) -> str:
        return repr(self._twin).replace("<", "<Async", 1)


def _constructor(make: Callable[P, Any]) -> Callable[Concatenate[Any, P], None]:
    def initialise(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> None:
        self._twin = make(*args, **kwargs)

    return initialise


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class AsyncTrial(TrialRecord):
    """A `Trial` whose `tell` is awaited."""

    _twin: Trial = dataclasses.field(repr=False)

    tell = _threaded(Trial.tell)


def _async_trial(trial: Trial) -> AsyncTrial:
    return AsyncTrial(**known_fields(TrialRecord, trial.raw), _info=trial._info, _twin=trial)


def _async_trial_or_none(trial: Trial | None) -> AsyncTrial | None:
    return _async_trial(trial) if trial else None


def _async_batch(batch: Batch[Trial]) -> Batch[AsyncTrial]:
    trials = [_async_trial(trial) for trial in batch]
    return Batch(batch.status, trials, batch.retry_after, batch.message, batch.raw)


class AsyncSession(_Wrapper[Session]):
    """A `Session` whose methods are awaited. For parallel work, run one loop in each task."""

    def __init__(self, session: Session) -> None:
        self._twin = session

    @property
    def name(self) -> str:
        return self._twin.name

    def __aiter__(self) -> AsyncIterator[AsyncTrial]:
        return self.loop()

    async def loop(self, *, wait_through_pauses: bool = False) -> AsyncIterator[AsyncTrial]:
        """Trials until the budget is spent, waiting out other workers and server outages."""
        import asyncio

        feed = Feed(self._twin._link, wait_through_pauses=wait_through_pauses)
        while not feed.finished:
            await asyncio.sleep(feed.delay)
            for trial in await _in_thread(feed.poll):
                with feed.lending(trial):
                    yield _async_trial(trial)

    ask = _converted(Session.ask, _async_trial_or_none)
    ask_batch = _converted(Session.ask_batch, _async_batch)
    tell = _threaded(Session.tell)
    add = _threaded(Session.add)
    heartbeat = _threaded(Session.heartbeat)
    retract = _threaded(Session.retract)
    info = _threaded(Session.info)
    trial = _threaded(Session.trial)
    trials = _threaded(Session.trials)
    best = _threaded(Session.best)
    pareto = _threaded(Session.pareto)
    recommended = _threaded(Session.recommended)
    events = _threaded(Session.events)
    predict = _threaded(Session.predict)
    importance = _threaded(Session.importance)
    edit = _threaded(Session.edit)
    pause = _threaded(Session.pause)
    resume = _threaded(Session.resume)
    import_file = _threaded(Session.import_file)
    export = _threaded(Session.export)
    delete = _threaded(Session.delete)


class AsyncClient(_Wrapper[Client]):
    """A `Client` whose methods are awaited. It takes the same arguments."""

    __init__ = _constructor(Client)

    @property
    def url(self) -> str:
        return self._twin.url

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    create_session = _converted(Client.create_session, AsyncSession)
    session = _converted(Client.session, AsyncSession)
    import_session = _threaded(Client.import_session)
    sessions = _threaded(Client.sessions)
    algorithms = _threaded(Client.algorithms)
    flush = _threaded(Client.flush)
    close = _threaded(Client.close)
