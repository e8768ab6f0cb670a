"""`--local`: a server that lives as long as one command, on SQLite beside the session file."""

import contextlib
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .._errors import AskwellError
from .output import note

_STOP_SECONDS = 30.0
_START_SECONDS = 180.0
# It ends when its standard input closes, which happens however the command ends.
_LAUNCHER = """\
import os, runpy, signal, threading
threading.Thread(
    target=lambda: (os.read(0, 1), signal.raise_signal(signal.SIGTERM)), daemon=True
).start()
runpy.run_module("askwell.server", run_name="__main__")
"""


@contextlib.contextmanager
def local_server(database: Path) -> Iterator[str]:
    """Its address, once it answers."""
    from .._solver.processes import own_process_group

    if not _is_installed():
        raise AskwellError(
            "--local needs the server, and only the client is installed here. Install the whole "
            "of askwell (`pip install .` in its checkout, with Python 3.11 or later), or set "
            "ASKWELL_URL to a server and leave out --local"
        )
    options = ["--host", "127.0.0.1", "--port", "0", "--database", str(database.absolute())]
    environment = {name: v for name, v in os.environ.items() if not name.startswith("ASKWELL_")}
    with tempfile.TemporaryDirectory(prefix="askwell-", ignore_cleanup_errors=True) as folder:
        log = Path(folder, "server.log")
        with log.open("ab") as output:
            server = subprocess.Popen(
                # -P: a user's random.py beside the deck must not stand in for Python's.
                [sys.executable, "-P", "-c", _LAUNCHER, "serve", *options],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                **own_process_group(),
            )
        try:
            yield _address(server, log)
        finally:
            try:
                server.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                server.kill()
                server.wait()
            _keep_errors(log, database.with_name(f"{database.name}.log"))


def _keep_errors(log: Path, kept: Path) -> None:
    content = log.read_bytes()
    if re.search(rb" ERROR |^Traceback", content, re.MULTILINE):
        with contextlib.suppress(OSError), kept.open("ab") as file:
            file.write(content)
            note(f"The local server logged an error: see {kept}")


def _is_installed() -> bool:
    """A folder called askwell, such as a checkout, is no installation."""
    found = importlib.util.find_spec("askwell")
    return bool(found and found.origin)


def _address(server: "subprocess.Popen[bytes]", log: Path) -> str:
    import socket

    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"http://127\.0\.0\.1:(\d+)(?=/)", log.read_text(errors="replace")):
            address = ("127.0.0.1", int(found[1]))
            with contextlib.suppress(OSError), socket.create_connection(address, 1):
                return found[0]
        time.sleep(0.05)
    last_words = log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise AskwellError(f"the local server did not start: {last_words or 'it said nothing'}")
