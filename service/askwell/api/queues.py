"""A share of the threads for each session, so that one that is stuck cannot take them all."""

import asyncio
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from fastapi import Depends, Request

from askwell.storage.database import LockTimeoutError

AT_ONCE = 2
"""Requests of one session on one route. Its writers take turns in the database anyway."""


@dataclass
class _Queue:
    places: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(AT_ONCE))
    timed_out_at: float = float("-inf")


_queues: WeakValueDictionary[tuple[str, str], _Queue] = WeakValueDictionary()


async def _wait_in_queue(request: Request) -> AsyncIterator[None]:
    if "name" not in request.path_params:
        yield
        return
    key = request.path_params["name"], request.scope["route"].name
    queue, arrived_at = _queues.setdefault(key, _Queue()), time.monotonic()
    async with queue.places:
        if queue.timed_out_at > arrived_at:  # each would wait as long again, one after the other
            raise LockTimeoutError("an earlier request has just waited in vain for this lock")
        try:
            yield
        except LockTimeoutError:
            queue.timed_out_at = time.monotonic()
            raise


QUEUED = Depends(_wait_in_queue, scope="function")
