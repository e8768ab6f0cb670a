import os
import subprocess
import sys

import pytest
from uv import find_uv_bin

from tests.support.server import clean_environment


class Environment:
    """A new virtual environment. uv fills it, as it links packages that pip would unpack."""

    def __init__(self, folder):
        self.folder = folder
        self.variables = {
            **clean_environment(),
            "PATH": f"{folder / 'venv/bin'}{os.pathsep}{os.environ['PATH']}",
            "VIRTUAL_ENV": str(folder / "venv"),
            "PIP_NO_COMPILE": "0",  # pip reads this as "do not compile", which halves the time
            "ASKWELL_OUTBOX": str(folder / "outbox"),
        }
        self.variables.pop("PYTHONPATH", None)
        self.run(find_uv_bin(), "venv", "--no-project", "--python", sys.executable, "venv")

    def run(self, *command, cwd=None, expect=0):
        done = subprocess.run(
            command, cwd=cwd or self.folder, env=self.variables, capture_output=True, text=True
        )
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stderr if expect else done.stdout

    def pip(self, *arguments):
        return self.run(find_uv_bin(), "pip", *arguments)


@pytest.fixture
def uv(tmp_path):
    return Environment(tmp_path)
