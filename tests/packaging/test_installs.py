"""The product as users install it: in clean environments, away from the checkout."""

import json
import platform
import re
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

import httpx
import openpyxl
import yaml
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support.api import Api
from tests.support.released import V1
from tests.support.server import free_port

ROOT = Path(__file__).parents[2]
TOKEN = "a-token-for-the-installed-server"
PINNED = "--constraint", ROOT / "constraints.txt"
LOWEST = "--resolution", "lowest-direct", "--requirement"
READS = [
    *("/", "/new", "/docs", "/openapi.json", "/metrics"),
    *(f"/sessions/lowest{page}" for page in ("", "/trials", "/model", "/report")),
    *(f"/v1/sessions/weld/{route}" for route in ("best", "export", "export?format=json")),
]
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


@contextmanager
def serving(environment):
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
    api = Api(url, TOKEN)
    try:
        while not is_listening(api):
            assert server.poll() is None
            time.sleep(0.1)
        environment.run(*health_check)
        yield api
    finally:
        server.terminate()
        server.wait(60)


def is_listening(api):
    try:
        return api.http.get("/healthz").is_success
    except httpx.TransportError:
        return False


def optimise(environment, api, name):
    environment.run("python", "-c", JOB, name)
    assert name in environment.run("askwell", "list")
    page = api.http.get("/", follow_redirects=True).text
    files = re.findall(r'(?:src|href)="([^"]+\.(?:js|css))[^"]*"', page)
    assert files
    for file in files:
        api.http.get(httpx.URL(api.url).join(file)).raise_for_status()


def test_the_dockerfiles_wheel_and_a_git_url_both_run_the_main_job(uv, tmp_path):
    source = copy_as_docker_would(tmp_path / "src")
    uv.pip("install", "pip", "--requirement", source / "pyproject.toml", *PINNED)
    uv.run("sh", "-c", instruction("RUN"), cwd=source)
    with serving(uv) as api:
        optimise(uv, api, "from-wheel")

    # The two distributions share files, so removing one breaks the other.
    uv.pip("install", source / "client")
    uv.run("pip", "uninstall", "--yes", "askwell-client")
    (line,) = uv.run("askwell-server", "migrate", expect=1).splitlines()
    assert "--force-reinstall" in line

    shutil.rmtree(source / "dist")
    shutil.copy(ROOT / ".gitignore", source)
    author = "-c", "user.name=test", "-c", "user.email=test@localhost"
    for command in (["init"], ["add", "."], [*author, "commit", "--message", "test"]):
        uv.run("git", *command, cwd=source)
    uv.run("pip", "install", "--force-reinstall", "--no-deps", f"git+{source.as_uri()}")
    with serving(uv) as api:
        optimise(uv, api, "from-git")


def test_the_client_installs_alone_on_its_lowest_versions(uv, tmp_path, server):
    uv.variables["ASKWELL_URL"] = server.url
    client = shutil.copytree(ROOT / "client", tmp_path / "src")
    uv.pip("install", *LOWEST, client / "pyproject.toml", client)

    installed = {p["name"].lower() for p in json.loads(uv.pip("list", "--format=json"))}
    assert not installed & {"askwell", "numpy", "sqlalchemy", "fastapi", "pydantic"}
    uv.run("python", "-c", JOB, "client-alone")
    assert "client-alone" in uv.run("askwell", "list")


def use_sqlite_3_33(uv):
    """An old wheel holds the whole library. Preloaded, it takes the place of the system's."""
    wheel = "pysqlite3-binary==0.4.4", "--python-version", "3.8", "--only-binary", ":all:"
    uv.pip("install", "--target", "old", *wheel)
    (library,) = uv.folder.glob("old/pysqlite3/*.so")
    uv.variables["LD_PRELOAD"] = str(library)
    assert uv.run("python", "-c", "import sqlite3; print(sqlite3.sqlite_version)") == "3.33.0\n"


def test_the_lowest_versions_and_an_old_sqlite_do_every_kind_of_work(uv, tmp_path, postgres):
    source = copy_as_docker_would(tmp_path / "src")
    uv.pip("install", *LOWEST, source / "pyproject.toml", source)
    needed = tomllib.loads((source / "pyproject.toml").read_text())["project"]["dependencies"]
    installed = {p["name"]: p["version"] for p in json.loads(uv.pip("list", "--format=json"))}
    for requirement in map(Requirement, needed):
        if requirement.name in installed:
            (bound,) = (s.version for s in requirement.specifier if s.operator == ">=")
            assert Version(installed[requirement.name]) == Version(bound), requirement
    if (sys.platform, platform.machine()) == ("linux", "x86_64"):
        use_sqlite_3_33(uv)
    shutil.copy(V1 / "askwell.db", tmp_path)

    with serving(uv) as api:
        optimise(uv, api, "lowest")
        front = api.create(algorithm="auto", objectives=[{"name": "value"}, {"name": "cost"}])
        book = openpyxl.Workbook()
        for row in [["x", "y", "value", "cost"], *([n, n % 3, n, -n] for n in range(-5, 6))]:
            book.active.append(row)
        book.save(tmp_path / "runs.xlsx")
        front.call("POST", "/import", (tmp_path / "runs.xlsx").read_bytes())
        assert front.next()["origin"] not in ("initial", "fallback")
        api.http.post("/sign-in", data={"token": TOKEN}, headers={"Origin": api.url})
        for path in READS:
            assert api.http.get(path).status_code == 200, path

    database = postgres.new_database()
    uv.run("askwell-server", "restore", "askwell.db", "--database", database)
    uv.run("askwell-server", "backup", "nightly.db", "--database", database)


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


def test_compose_passes_on_its_settings_and_builds_anew():
    server = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["askwell"]
    assert server["pull_policy"] == "build"
    for name in ("ASKWELL_WORKERS", "ASKWELL_CONNECTIONS", "FORWARDED_ALLOW_IPS"):
        assert server["environment"][name].startswith(f"${{{name}:-")
