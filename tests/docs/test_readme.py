"""The README's examples run as written, and the docs' links lead somewhere."""

import re
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pytest

from tests.support.api import Api
from tests.support.server import Server, clean_environment

ROOT = Path(__file__).parents[2]
FOLDERS = "benchmarks", "docs", "examples", "service"
PAGES = [ROOT / "README.md", *sorted(p for name in FOLDERS for p in (ROOT / name).rglob("*.md"))]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


@pytest.mark.parametrize(
    ("page", "language", "interpreter", "name", "printed"),
    [
        ("README.md", "python", sys.executable, "bowl", "value = "),
        ("docs/http.md", "bash", "bash", "shell", '"x": '),
    ],
    ids=["sdk", "curl"],
)
def test_a_loop_spends_its_budget_across_a_restart(
    tmp_path, page, language, interpreter, name, printed
):
    with Server(tmp_path) as server:
        script = example(page, language).replace("http://127.0.0.1:8000", server.url)
        environment = {**clean_environment(), "ASKWELL_OUTBOX": str(tmp_path / "outbox")}
        loop = subprocess.Popen(
            [interpreter, "-c", script], env=environment, stdout=subprocess.PIPE, text=True
        )
        while "/trials/3/tell" not in server.log:
            assert loop.poll() is None
            time.sleep(0.005)
        server.kill()
        told_before = server.log.count("/tell")
        server.start()
        output, _ = loop.communicate(timeout=200)

        session = Api(server.url).session(name)
        summary = session.get()
        assert told_before < summary["budget"] == summary["counts"]["completed"]
        assert session.best()["metrics"]["value"] < 1e-3
    assert (loop.returncode, printed in output) == (0, True)


@pytest.mark.parametrize("page", ["problems", "spaces"])
def test_a_documented_definition_is_accepted(sqlite_api, page):
    definition = tomllib.loads(example(f"docs/{page}.md", "toml"))
    assert sqlite_api.create(**definition).ask()["status"] == "ok"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
