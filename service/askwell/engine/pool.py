"""Worker processes for model fitting.

In a thread, a fit would hold Python's global lock and slow every tell. The workers start when
first needed and leave when idle, since a lab's server mostly waits.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Protocol, TypeVar, TypeVarTuple

from askwell.errors import BusyError

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")

IDLE_SECONDS = 60
WORKERS = min(max((os.cpu_count() or 1) - 1, 1), 4)  # one core stays free for tells


class Compute(Protocol):
    def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T: ...

    def close(self) -> None: ...


class InProcess:
    def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        return function(*arguments)

    def close(self) -> None:
        """There is nothing to stop."""


class WorkerPool:
    def __init__(self, prepare: Callable[[], None]) -> None:
        """`prepare` runs first in each worker, and should see that it ends with the server."""
        self._prepare = prepare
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
        raise BusyError("the process that fits models was killed, perhaps for memory; try again")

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
                    WORKERS,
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
