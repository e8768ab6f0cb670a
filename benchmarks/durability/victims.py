"""Processes to kill. Each is forked from one that has done the imports, most of a start's cost."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import httpx
import uvicorn

from askwell.server import process
from askwell.server.app import create_app
from askwell.sessions.service import Service
from tests.support.server import free_port

_forking = multiprocessing.get_context("forkserver")
_forking.set_forkserver_preload(["benchmarks.durability.preload"])


class Victim:
    def __init__(self, log_path: Path, function: Callable[..., None], *arguments: object) -> None:
        self.log_path, self._job = log_path, (log_path, function, arguments)
        self._start()

    def _start(self) -> None:
        self._process = _forking.Process(target=_run, args=self._job)
        self._process.start()

    def check_alive(self) -> None:
        if not self._process.is_alive():
            raise RuntimeError(f"a process died by itself:\n{self.log_path.read_text()}")

    def kill(self) -> None:
        self.check_alive()
        self._process.kill()
        self._process.join()

    def restart(self) -> None:
        self.kill()
        self._start()


class ServerVictim(Victim):
    def __init__(self, folder: Path, database: str) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        super().__init__(folder / f"server-{self.port}.log", _serve, database, self.port)

    def _start(self) -> None:
        super()._start()
        deadline = time.monotonic() + 120
        with httpx.Client(verify=False, trust_env=False, timeout=30) as http:
            while time.monotonic() < deadline:
                self.check_alive()
                try:
                    http.get(f"{self.url}/healthz")
                    return
                except httpx.TransportError:
                    time.sleep(0.05)
        raise TimeoutError(f"the server did not start:\n{self.log_path.read_text()}")


def _run(log_path: Path, function: Callable[..., None], arguments: tuple[object, ...]) -> None:
    with log_path.open("a") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    process.prepare()
    function(*arguments)


def _serve(database: str, port: int) -> None:
    # Models are fitted in this process: one of their own would seldom start before the next kill.
    app = create_app(Service.open(database))
    uvicorn.run(app, port=port, log_config=None, access_log=False, ws="none")
