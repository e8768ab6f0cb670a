"""The service behind a request, and the threads on which its use cases run.

Asks and other slow work have threads of their own, so that a tell always finds one free. Their
numbers add up to no more database connections than the pool holds.
"""

import asyncio
from collections.abc import Callable
from typing import Annotated, TypeVar, TypeVarTuple
from weakref import WeakValueDictionary

import anyio
from fastapi import Depends, Request

from askwell.sessions import asking
from askwell.sessions.service import Service

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")

QUICK_THREADS = 12
ASK_THREADS = 8  # two connections each on Postgres, one of them for the lock
SLOW_THREADS = 4
MODELLING_THREADS = 4  # they wait for a worker process, and hold no connection meanwhile


class Runner:
    """Create it inside the event loop. Each method calls a use case with the service first."""

    def __init__(self, service: Service) -> None:
        self.service = service
        anyio.to_thread.current_default_thread_limiter().total_tokens = QUICK_THREADS
        self._asks = anyio.CapacityLimiter(ASK_THREADS)
        self._slow = anyio.CapacityLimiter(SLOW_THREADS)
        self._modelling = anyio.CapacityLimiter(MODELLING_THREADS)
        self._queues: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def quick(
        self, use_case: Callable[[Service, *Arguments], T], *arguments: *Arguments
    ) -> T:
        return await anyio.to_thread.run_sync(lambda: use_case(self.service, *arguments))

    async def slow(self, use_case: Callable[[Service, *Arguments], T], *arguments: *Arguments) -> T:
        return await anyio.to_thread.run_sync(
            lambda: use_case(self.service, *arguments), limiter=self._slow
        )

    async def modelling(
        self, use_case: Callable[[Service, *Arguments], T], *arguments: *Arguments
    ) -> T:
        """For what waits on a fit, so that other reads and edits never do."""
        return await anyio.to_thread.run_sync(
            lambda: use_case(self.service, *arguments), limiter=self._modelling
        )

    async def ask(
        self, name: str, request: asking.Ask, actor: str, old_worker: bool = False
    ) -> asking.Answer:
        # Queueing here keeps one session's asks from filling every thread while they wait.
        async with self._queues.setdefault(name, asyncio.Lock()):
            return await anyio.to_thread.run_sync(
                asking.ask, self.service, name, request, actor, old_worker, limiter=self._asks
            )


async def runner_of(request: Request) -> Runner:
    runner: Runner = request.state.runner
    return runner


Run = Annotated[Runner, Depends(runner_of)]
