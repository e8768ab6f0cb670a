"""Worker processes for model fitting.

In a thread, a fit would hold Python's global lock and slow every tell. The workers start when
first needed and leave when idle, since a lab's server mostly waits. Each kind of work has its own,
so that a page never queues behind an ask, nor an ask behind an import.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Literal, Protocol, TypeVar, TypeVarTuple

from askwell.engine.cores import usable_cores
from askwell.errors import BusyError

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")

IDLE_SECONDS = 60
MOST_WORKERS = 4

Work = Literal["search", "analysis", "import"]


class Compute(Protocol):
    def run(self, work: Work, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T: ...

    def close(self) -> None: ...


class InProcess:
    def run(self, work: Work, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        return function(*arguments)

    def close(self) -> None:
        """There is nothing to stop."""


class WorkerPool:
    def __init__(self, prepare: Callable[[], None]) -> None:
        """`prepare` runs first in each worker, and should see that it ends with the server."""
        size = min(max(usable_cores() - 1, 1), MOST_WORKERS)  # one core stays free for tells
        self._workers: dict[Work, _Workers] = {
            "search": _Workers(size, prepare),
            "analysis": _Workers(size, prepare),
            "import": _Workers(1, prepare),
        }

    def run(self, work: Work, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        return self._workers[work].run(function, *arguments)

    def close(self) -> None:
        for workers in self._workers.values():
            workers.close()


class _Workers:
    def __init__(self, size: int, prepare: Callable[[], None]) -> None:
        self._size, self._prepare = size, prepare
        self._lock = threading.Lock()
        self._executor: ProcessPoolExecutor | None = None
        self._idle_timer: threading.Timer | None = None
        self._users = 0

    def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        for _ in range(2):
            executor = self._borrow()
            try:
                return executor.submit(function, *arguments).result()
            except BrokenProcessPool:
                with self._lock:
                    if self._executor is executor:
                        self._executor = None
            finally:
                self._give_back()
        raise BusyError("a helper process was killed, perhaps for memory; try again")

    def close(self) -> None:
        with self._lock:
            if self._users or self._executor is None:
                return
            executor, self._executor = self._executor, None
        executor.shutdown()

    def _borrow(self) -> ProcessPoolExecutor:
        with self._lock:
            self._users += 1
            if self._idle_timer is not None:
                self._idle_timer.cancel()
            if self._executor is None:
                self._executor = ProcessPoolExecutor(
                    self._size,
                    multiprocessing.get_context("spawn"),
                    _start_worker,
                    (self._prepare,),
                )
            return self._executor

    def _give_back(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._idle_timer = threading.Timer(IDLE_SECONDS, self.close)
                self._idle_timer.daemon = True
                self._idle_timer.start()


def _start_worker(prepare: Callable[[], None]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the server finishes its asks first
    if hasattr(os, "nice"):
        os.nice(5)
    prepare()
