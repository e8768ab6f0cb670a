"""Makes the SDK's methods awaitable: each is the blocking one, run in a thread.

A tell has to wait for the disk in any case, and heartbeats must go on while the event loop is
busy, so threads are needed either way. Waiting between asks holds none.
"""

import functools
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from ._batch import Batch
from ._running.untold import abandon
from ._trial import Trial

P = ParamSpec("P")
Wrapped = TypeVar("Wrapped")
Blocking = TypeVar("Blocking")
Returned = TypeVar("Returned")

AsyncMethod = Callable[Concatenate[Any, P], Coroutine[Any, Any, Returned]]


async def in_thread(call: Callable[[], Returned]) -> Returned:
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


def converted(
    method: Callable[Concatenate[Any, P], Blocking], convert: Callable[[Blocking], Returned]
) -> AsyncMethod[P, Returned]:
    @functools.wraps(method)
    async def call(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> Returned:
        return convert(await in_thread(lambda: method(self._blocking, *args, **kwargs)))

    return call


def threaded(method: Callable[Concatenate[Any, P], Returned]) -> AsyncMethod[P, Returned]:
    return converted(method, lambda returned: returned)


class Wrapper(Generic[Wrapped]):
    _blocking: Wrapped

    def __repr__(self) -> str:
        return repr(self._blocking).replace("<", "<Async", 1)


def constructor(make: Callable[P, Any]) -> Callable[Concatenate[Any, P], None]:
    def initialise(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> None:
        self._blocking = make(*args, **kwargs)

    return initialise
