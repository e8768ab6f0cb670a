"""The README's examples run as written, and the docs' links lead somewhere."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.api import Api
from tests.support.server import Server, clean_environment

ROOT = Path(__file__).parents[2]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


@pytest.mark.parametrize(
    ("language", "interpreter", "name", "printed"),
    [("python", sys.executable, "bowl", "value = "), ("bash", "bash", "shell", '"x": ')],
    ids=["sdk", "curl"],
)
def test_a_loop_spends_its_budget_across_a_restart(tmp_path, language, interpreter, name, printed):
    with Server(tmp_path) as server:
        script = example("README.md", language).replace("http://127.0.0.1:8000", server.url)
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


def test_the_documented_definition_is_accepted(sqlite_api):
    definition = json.loads(example("docs/problems.md", "json"))
    assert sqlite_api.create(**definition).ask()["status"] == "ok"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
