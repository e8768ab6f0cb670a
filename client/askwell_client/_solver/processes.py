"""Running a program, waiting for all that it started, and ending all of that when asked to."""

import contextlib
import logging
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import psutil

log = logging.getLogger(__package__)

STDOUT_LOG = "stdout.log"
STDERR_LOG = "stderr.log"

# Inherited by every descendant, so that even one that has left the tree can be found.
_MARK = "ASKWELL_RUN_ID"
# Time for a solver to return its licence between the request to end and the kill.
_GRACE_SECONDS = 5.0
_POLL_SECONDS = 0.1
_NOTICEABLE_SECONDS = 2.0
# What is left running counts as a helper, not as the job, after so long below this load.
_IDLE_SECONDS = 10.0
_IDLE_LOAD = 0.05


class TimedOut(Exception):
    pass


class Stopped(Exception):
    pass


def own_process_group() -> dict[str, Any]:
    """For Popen: Ctrl-C then reaches only us. Not a session, which PBS would lose track of."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0} if sys.version_info >= (3, 11) else {"preexec_fn": os.setpgrp}


class ProcessTree:
    """A command that runs in `folder`, and adds its output to the logs there."""

    def __init__(
        self,
        command: Sequence[str],
        folder: Path,
        variables: Mapping[str, str],
        deadline: float,
        stop: threading.Event,
    ) -> None:
        self._mark = uuid.uuid4().hex
        self._deadline = deadline
        self._stop = stop
        with _opened(folder / STDOUT_LOG) as stdout, _opened(folder / STDERR_LOG) as stderr:
            self._root = subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, **variables, "PWD": str(folder), _MARK: self._mark},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                **own_process_group(),
            )
        self._born = 0.0
        with contextlib.suppress(psutil.Error):
            self._born = psutil.Process(self._root.pid).create_time()

    def wait(self) -> int:
        """The command's own exit code."""
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                return self._root.wait(_POLL_SECONDS)
            self._end_if_due()

    def wait_for_rest(self, results: Callable[[], object]) -> None:
        """A launcher may return while its job runs on. It may also leave a helper that never ends.

        What is left is taken for a helper once it idles, and `results` are there and stay the same.
        """
        started = sampled = time.monotonic()
        cpu, earlier, was_said = 0.0, None, False
        # Twice, as a process may pass the job on and end between being listed and being read.
        while members := self._members() or self._members():
            self._stop.wait(min(_POLL_SECONDS + (time.monotonic() - started) / 20, 1.0))
            self._end_if_due()
            now = time.monotonic()
            if not was_said and now - started >= _NOTICEABLE_SECONDS:
                was_said, earlier = True, results()
                log.info("Waiting for what the solver left running: %s.", _listed(members))
            if now - sampled >= _IDLE_SECONDS:
                before, cpu = cpu, sum(map(_cpu_seconds, members))
                latest = results() if abs(cpu - before) < _IDLE_LOAD * (now - sampled) else None
                if latest and latest == earlier:
                    return
                earlier, sampled = latest, now

    def _end_if_due(self) -> None:
        if self._stop.is_set() or time.monotonic() >= self._deadline:
            reason = Stopped if self._stop.is_set() else TimedOut
            self._end()
            raise reason

    def _end(self) -> None:
        members = self._members()
        for member in members:
            with contextlib.suppress(psutil.Error):
                member.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        while any(map(_is_alive, members)) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        # Looking again catches those that were started meanwhile.
        for member in members | self._members():
            with contextlib.suppress(psutil.Error):
                member.kill()
        if sys.platform != "win32" and self._root.returncode is None:
            with contextlib.suppress(OSError):
                os.killpg(self._root.pid, signal.SIGKILL)
        self._root.wait()

    def _members(self) -> set[psutil.Process]:
        members = set()
        if self._root.returncode is None:  # so its id cannot have passed to another process
            with contextlib.suppress(psutil.Error):
                parent = psutil.Process(self._root.pid)
                members = {parent, *parent.children(recursive=True)}
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if process.create_time() >= self._born and self._includes(process):
                    members.add(process)
        return set(filter(_is_alive, members))

    def _includes(self, process: psutil.Process) -> bool:
        if sys.platform != "win32" and os.getpgid(process.pid) == self._root.pid:
            return True
        return process.environ().get(_MARK) == self._mark


def _opened(log_file: Path) -> IO[bytes]:
    file = log_file.open("ab", buffering=0)
    if file.tell():
        file.write(b"\n")  # the step before may have left its last line open
    return file


def _is_alive(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _cpu_seconds(process: psutil.Process) -> float:
    with contextlib.suppress(psutil.Error):
        return float(sum(process.cpu_times()[:4]))
    return 0.0


def _listed(processes: set[psutil.Process]) -> str:
    names = []
    for process in sorted(processes, key=lambda one: one.pid)[:3]:
        with contextlib.suppress(psutil.Error):
            names.append(f"{process.name()} (process {process.pid})")
    return ", ".join(names)
