"""A real Postgres of our own, from the system's programs. It listens on a socket in its folder."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg


def _programs() -> Path:
    """Debian keeps them off the PATH, in a folder for each version."""
    if found := shutil.which("initdb"):
        return Path(found).resolve().parent
    versions = list(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not versions:
        raise FileNotFoundError("Postgres's initdb is not on the PATH. On Debian: postgresql")
    return max(versions, key=lambda path: float(path.parts[-3])).parent


class Postgres:
    def __init__(self) -> None:
        self._programs = _programs()
        # It refuses to run as root, and its user must get into the folder: so not pytest's.
        self.system_user = "nobody" if os.geteuid() == 0 else None
        self._folder = Path(tempfile.mkdtemp(prefix="askwell-pg-"))
        if self.system_user:
            shutil.chown(self._folder, self.system_user)
        self._manage("initdb", "-U", "postgres", "--auth=trust", "-E", "UTF8", "--no-locale", "-N")
        self.start()

    def __enter__(self) -> "Postgres":
        return self

    def __exit__(self, *exception: object) -> None:
        self.crash()  # a clean stop would spend seconds syncing data that nobody wants
        shutil.rmtree(self._folder)

    def new_database(self, options: str = "") -> str:
        """The URL of an empty database."""
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)

    def run(self, tool: str, *arguments: str) -> str:
        """The output of one of Postgres's own programs, such as psql."""
        command = [str(self._programs / tool), *arguments]
        return subprocess.run(command, stdout=subprocess.PIPE, check=True, encoding="utf-8").stdout

    def crash(self) -> None:
        """Stop without a checkpoint, so that the next start has to recover."""
        self._manage("pg_ctl", "--mode=immediate", "stop")

    def start(self) -> None:
        self._manage("pg_ctl", "--log=log", "--options", f"-h '' -k '{self._folder}'", "start")

    def _url(self, database: str) -> str:
        return f"postgresql://postgres@/{database}?host={self._folder}"

    def _manage(self, tool: str, *arguments: str) -> None:
        subprocess.run(
            [str(self._programs / tool), "--pgdata", str(self._folder), *arguments],
            user=self.system_user,
            cwd=self._folder,
            stdout=subprocess.DEVNULL,
            check=True,
        )
