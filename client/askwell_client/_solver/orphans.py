"""Trials that an earlier `askwell run` on this machine was running when it was killed."""

import contextlib
import logging
import socket
from pathlib import Path

import psutil

from .._errors import Conflict
from .._session import Session
from .evaluator import folder_label

log = logging.getLogger(__package__)


def hand_back_orphans(session: Session, folder: Path) -> None:
    """Without a lease they would stay running, and a resumed run would wait for them for ever."""
    for trial in session.trials("running"):
        host, _, pid = (trial.raw.get("worker") or "").rpartition(":")
        has_ended = (
            host == socket.gethostname() and pid.isdecimal() and not psutil.pid_exists(int(pid))
        )
        # `askwell ask` ends at once too, but its trials run elsewhere and have no folder here.
        if has_ended and (folder / folder_label(trial.id)).is_dir():
            with contextlib.suppress(Conflict):  # another worker was quicker
                session.tell(trial.id, failed="its worker was killed", retry=True)
                log.info(
                    "Trial %d was left by a run that was killed, and is handed back.", trial.id
                )
