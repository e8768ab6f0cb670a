"""Running a solver, and ending it together with everything that it started."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path

import psutil

STDOUT_LOG = "stdout.log"
STDERR_LOG = "stderr.log"

# Inherited by every descendant, so that even one that has left the tree can be found.
_MARK = "ASKWELL_RUN_ID"
# Time for a solver to return its licence between the request to end and the kill.
_GRACE_SECONDS = 5.0
_POLL_SECONDS = 0.1


class TimedOut(Exception):
    pass


class Stopped(Exception):
    pass


def run_process(
    command: Sequence[str],
    folder: Path,
    variables: Mapping[str, str],
    timeout: float | None,
    stop: threading.Event,
) -> int:
    """The exit code of `command`, run in `folder` with its output in the logs there."""
    mark = uuid.uuid4().hex
    with (folder / STDOUT_LOG).open("wb") as stdout, (folder / STDERR_LOG).open("wb") as stderr:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **variables, "PWD": str(folder), _MARK: mark},
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            # A group of its own, so that Ctrl-C reaches only us and is not taken for a crash.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    deadline = time.monotonic() + timeout if timeout else float("inf")
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(_POLL_SECONDS)
        if stop.is_set() or time.monotonic() >= deadline:
            reason = Stopped if stop.is_set() else TimedOut
            _end_tree(process, mark)
            raise reason


def _end_tree(root: "subprocess.Popen[bytes]", mark: str) -> None:
    members = _members(root, mark)
    for member in members:
        with contextlib.suppress(psutil.Error):
            member.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(map(_is_alive, members)) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    # Looking again catches those that were started meanwhile.
    for member in members | _members(root, mark):
        with contextlib.suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(root.pid, signal.SIGKILL)
    root.wait()


def _members(root: "subprocess.Popen[bytes]", mark: str) -> set[psutil.Process]:
    """`root` has not been waited for, so its id cannot have passed to another process."""
    members = set()
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(root.pid)
        members = {parent, *parent.children(recursive=True)}
    born = min((member.create_time() for member in members if member.pid == root.pid), default=0)
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if process.create_time() >= born and process.environ().get(_MARK) == mark:
                members.add(process)
    return members


def _is_alive(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
