"""A real server process on loopback."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx

COMMAND = [sys.executable, "-m", "askwell.server"]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def clean_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith("ASKWELL_")}


def run_command(*arguments: object, **environment: str) -> "subprocess.CompletedProcess[str]":
    """Run `askwell-server` to its end."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env={**clean_environment(), **environment},
        capture_output=True,
        text=True,
        timeout=120,
    )


class Server:
    """Keeps its port and database over restarts. `database` defaults to SQLite in `folder`."""

    def __init__(
        self, folder: Path, database: str | None = None, *arguments: str, **environment: str
    ) -> None:
        self.database = database or str(folder / "askwell.db")
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_path = folder / f"server-{self.port}.log"
        self._arguments, self._environment = arguments, environment

    def __enter__(self) -> "Server":
        return self.start()

    def __exit__(self, *exception: object) -> None:
        self.stop()

    @property
    def log(self) -> str:
        return self.log_path.read_text()

    def start(self) -> "Server":
        return self.launch().wait_until_ready()

    def launch(self) -> "Server":
        settings = ["--port", str(self.port), "--database", self.database, *self._arguments]
        with self.log_path.open("a") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "serve", *settings],
                env={**clean_environment(), **self._environment},
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        return self

    def wait_until_ready(self) -> "Server":
        deadline = time.monotonic() + 120
        with httpx.Client(verify=False, trust_env=False, timeout=30) as http:
            while self.process.poll() is None and time.monotonic() < deadline:
                try:
                    http.get(f"{self.url}/healthz")
                except httpx.TransportError:
                    time.sleep(0.05)
                else:
                    return self
        self.kill()
        raise RuntimeError(f"the server did not start:\n{self.log}")

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait(60)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait(60)

    def restart(self) -> "Server":
        """After a hard kill."""
        self.kill()
        return self.start()
