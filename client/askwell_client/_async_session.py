"""`Session`, for asyncio."""

from collections.abc import AsyncIterator

from ._async_trial import AsyncTrial, async_trial
from ._awaiting import Wrapper, converted, in_thread, threaded
from ._batch import Batch
from ._running.polling import Poller
from ._session import Session
from ._trial import Trial


def _async_trial_or_none(trial: Trial | None) -> AsyncTrial | None:
    return async_trial(trial) if trial else None


def _async_batch(batch: Batch[Trial]) -> Batch[AsyncTrial]:
    trials = [async_trial(trial) for trial in batch]
    return Batch(batch.status, trials, batch.retry_after, batch.message, batch.raw)


class AsyncSession(Wrapper[Session]):
    """A `Session` whose methods are awaited. For parallel work, run one loop in each task."""

    def __init__(self, session: Session) -> None:
        self._blocking = session

    @property
    def name(self) -> str:
        return self._blocking.name

    def __aiter__(self) -> AsyncIterator[AsyncTrial]:
        return self.loop()

    async def loop(self, *, wait_through_pauses: bool = False) -> AsyncIterator[AsyncTrial]:
        """Trials until the budget is spent, waiting out other workers and server outages."""
        import asyncio

        poller = Poller(self._blocking._asker, wait_through_pauses=wait_through_pauses)
        while not poller.finished:
            await asyncio.sleep(poller.delay)
            for trial in await in_thread(poller.poll):
                with poller.untold.watching(trial):
                    yield async_trial(trial)

    ask = converted(Session.ask, _async_trial_or_none)
    ask_batch = converted(Session.ask_batch, _async_batch)
    tell = threaded(Session.tell)
    add = threaded(Session.add)
    heartbeat = threaded(Session.heartbeat)
    retract = threaded(Session.retract)
    info = threaded(Session.info)
    trial = threaded(Session.trial)
    trials = threaded(Session.trials)
    best = threaded(Session.best)
    pareto = threaded(Session.pareto)
    recommended = threaded(Session.recommended)
    events = threaded(Session.events)
    predict = threaded(Session.predict)
    importance = threaded(Session.importance)
    curves = threaded(Session.curves)
    what_if = threaded(Session.what_if)
    margins = threaded(Session.margins)
    sources = threaded(Session.sources)
    fit = threaded(Session.fit)
    outlook = threaded(Session.outlook)
    edit = threaded(Session.edit)
    pause = threaded(Session.pause)
    resume = threaded(Session.resume)
    import_file = threaded(Session.import_file)
    export = threaded(Session.export)
    delete = threaded(Session.delete)
