"""Lets a loop clean up when the process is asked to end."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator

# SIGHUP is a closed terminal on POSIX, and SIGBREAK is Ctrl-Break on Windows.
_ENDING = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
_CONSOLE_CLOSED = 2
_CLOSING_SECONDS = 4.5  # Windows allows five


@contextlib.contextmanager
def cleaning_up_on_termination() -> Iterator[None]:
    """Unwind the block with SystemExit on SIGTERM, and then let the signal take its course.

    Signals that the program handles itself, or ignores as under nohup, are left alone.
    """
    owner = os.getpid()
    received: list[int] = []

    def unwind(number: int, _frame: object) -> None:
        if os.getpid() != owner:  # a forked pool worker has inherited this handler
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        received.append(number)
        if len(received) == 1:  # schedulers signal twice; the second must not cut the clean-up
            raise SystemExit(128 + number)

    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [n for n in _ENDING if in_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, unwind)
    try:
        with _closed_console_as_break(bool(taken)):
            yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


@contextlib.contextmanager
def _closed_console_as_break(wanted: bool) -> Iterator[None]:
    """Windows ends the process as soon as its console handler returns, so this one waits."""
    if sys.platform == "win32" and wanted:
        import ctypes

        cleaned_up = threading.Event()

        def on_event(event: int) -> bool:
            if event == _CONSOLE_CLOSED:
                signal.raise_signal(signal.SIGBREAK)
                cleaned_up.wait(_CLOSING_SECONDS)
            return False

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            cleaned_up.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
