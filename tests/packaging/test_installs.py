"""The product as users install it: in clean environments, away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import httpx
import yaml

from tests.support.server import clean_environment, free_port

ROOT = Path(__file__).parents[2]
TOKEN = "a-token-for-the-installed-server"
JOB = """
import sys, askwell_client
from askwell_client import Client, Float
assert askwell_client.__file__.startswith(sys.prefix)
with Client() as client:
    session = client.create_session(sys.argv[1], [Float("x", -5, 5)], budget=12)
    for trial in session:
        trial.tell((trial.parameters["x"] - 1) ** 2)
    assert session.best().metrics["value"] < 0.01
"""


class Environment:
    def __init__(self, folder):
        self.folder = folder
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        self.variables = {
            **clean_environment(),
            "PATH": f"{folder / 'venv/bin'}{os.pathsep}{os.environ['PATH']}",
            "PIP_NO_COMPILE": "0",  # pip reads this as "do not compile", which halves the time
            "ASKWELL_OUTBOX": str(folder / "outbox"),
        }

    def run(self, *command, cwd=None):
        done = subprocess.run(
            command, cwd=cwd or self.folder, env=self.variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout


def dockerfile():
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(r"^([A-Z]+) +(.*)$", text, re.MULTILINE)


def instruction(name):
    return next(rest for word, rest in dockerfile() if word == name)


def copy_as_docker_would(target):
    target.mkdir()
    for *sources, destination in (rest.split() for word, rest in dockerfile() if word == "COPY"):
        for source in sources:
            if (ROOT / source).is_dir():
                ignored = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / source, target / destination, ignore=ignored)
            else:
                shutil.copy(ROOT / source, target / destination)
    return target


def serve_and_optimise(environment, name):
    """Start the image's command, on loopback, and wait for its health check."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    environment.variables |= {
        "ASKWELL_PORT": str(port),
        "ASKWELL_URL": url,
        "ASKWELL_ADMIN_TOKEN": TOKEN,
        "ASKWELL_TOKEN": TOKEN,
    }
    where = {"cwd": environment.folder, "env": environment.variables}
    health_check = json.loads(instruction("HEALTHCHECK").partition("CMD")[2])
    server = subprocess.Popen(json.loads(instruction("CMD")), **where)
    try:
        while subprocess.run(health_check, capture_output=True, **where).returncode:
            assert server.poll() is None
            time.sleep(1)
        environment.run("python", "-c", JOB, name)
        assert name in environment.run("askwell", "list")
        page = httpx.get(url, follow_redirects=True).text
        files = re.findall(r'(?:src|href)="([^"]+\.(?:js|css))[^"]*"', page)
        assert files
        for file in files:
            httpx.get(httpx.URL(url).join(file)).raise_for_status()
    finally:
        server.terminate()
        server.wait(60)


def test_the_dockerfiles_wheel_and_a_git_url_both_run_the_main_job(tmp_path):
    environment, source = Environment(tmp_path), copy_as_docker_would(tmp_path / "src")
    environment.run("sh", "-c", instruction("RUN"), cwd=source)
    serve_and_optimise(environment, "from-wheel")

    environment.run("pip", "uninstall", "--yes", "askwell")
    shutil.rmtree(source / "dist")
    shutil.copy(ROOT / ".gitignore", source)
    author = "-c", "user.name=test", "-c", "user.email=test@localhost"
    for command in (["init"], ["add", "."], [*author, "commit", "--message", "test"]):
        environment.run("git", *command, cwd=source)
    environment.run("pip", "install", f"git+{source.as_uri()}")
    serve_and_optimise(environment, "from-git")


def test_the_client_installs_alone(tmp_path, server):
    environment = Environment(tmp_path)
    environment.variables["ASKWELL_URL"] = server.url
    client = shutil.copytree(ROOT / "client", tmp_path / "src")
    environment.run("pip", "install", "--constraint", ROOT / "constraints.txt", client)

    installed = {
        p["name"].lower() for p in json.loads(environment.run("pip", "list", "--format=json"))
    }
    assert not installed & {"askwell", "numpy", "sqlalchemy", "fastapi", "pydantic"}
    environment.run("python", "-c", JOB, "client-alone")
    assert "client-alone" in environment.run("askwell", "list")


def test_the_full_package_brings_all_that_the_client_needs():
    full, client = (
        tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        for folder in (ROOT, ROOT / "client")
    )
    needed = {item for item in client["dependencies"] if "python_version < '3.11'" not in item}
    assert needed <= set(full["dependencies"])
    assert client["version"] == full["version"]


def test_the_compose_file_is_valid_and_has_no_default_secret():
    file = ROOT / "docker-compose.yml"
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, file], check=True)

    services = yaml.safe_load(file.read_text())["services"]
    settings = [item for service in services.values() for item in service["environment"].items()]
    secrets = [value for name, value in settings if "PASSWORD" in name or "TOKEN" in name]
    assert len(secrets) == 3
    assert all(re.fullmatch(r"\$\{\w+:\?.*\}", value) for value in secrets)
    assert instruction("USER") not in ("0", "root")
