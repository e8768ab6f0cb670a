"""Users' text stays text, and odd sessions still have pages."""

import html
import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.support.studies import PLANE

MARKUP = """<a href="x">'%{x}$(id)"""
TABS = "", "/trials", "/trials/1", "/model", "/what-if", "/activity", "/connect", "/manage", "/add"


def page_text(api, study, tab):
    headers = {"Askwell-Revision": "pending"}
    response = api.http.get(f"/sessions/{study.name}{tab}", headers=headers)
    assert response.status_code == 200, (tab, response.text)
    return response.text


def test_markup_in_any_text_is_shown_and_not_obeyed(visitor, studies):
    choices = {"name": "<i>gas</i>", "choices": ["<b>Ar</b>", "</script>"], "unit": "<b>u</b>"}
    study = studies.create(
        parameters=[{"name": MARKUP, "low": 0, "high": 1}, choices],
        objectives=[{"name": "<b>loss</b>", "unit": "<i>mm</i>"}],
    )
    for trial in study.ask(7, worker="<b>node</b>"):
        study.tell(trial, MARKUP if trial.id == 1 else trial.parameters[MARKUP])
    study.edit(paused=True, reason=MARKUP)
    obeyed = "main :is(b, i, svg a, svg [style*='bold'], svg [style*='italic'], a[href='x'])"
    for tab, shown in {
        "/trials": "<b>Ar</b>",
        "/model": "<i>gas</i>",
        "/activity": "<b>node</b>",
        "": "<b>loss</b> [<i>mm</i>]",
    }.items():
        page = visitor.open(study.name, tab)
        expect(page.locator(".plot text", has_text=shown).first).to_be_visible()
        assert page.locator(obeyed).count() == 0, tab
    page.locator(".plot .point").last.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(MARKUP)


def test_the_policy_stops_inline_scripts(visitor):
    page = visitor.go("/new")
    page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))"
    )
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in visitor.faults.pop()


def test_the_lines_to_copy_work_as_they_stand(visitor, studies, tmp_path):
    study = studies.create(name="Schweißnaht + 2", budget=3, objectives=[{"name": MARKUP}])
    page = visitor.open(study.name, "/connect")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy: curl").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    curl = page.evaluate("navigator.clipboard.readText()")
    environment, python = (
        page.locator(f"#{id}").text_content() for id in ("environment", "python")
    )

    solver = f"simulate = lambda parameters: {{{MARKUP!r}: 0.5}}"
    (tmp_path / "loop.py").write_text(f"{solver}\n{python}", encoding="utf-8")
    script = f'{environment}\nTRIAL=1\n{curl}\n"$0" loop.py'
    variables = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    subprocess.run(["sh", "-ec", script, sys.executable], cwd=tmp_path, env=variables, check=True)
    assert [trial.metrics[MARKUP] for trial in study.snapshot().trials] == [1.5, 0.5, 0.5]


def test_pages_are_not_part_of_the_http_interface(sqlite_api):
    paths = sqlite_api.http.get("/openapi.json").json()["paths"]
    assert {path for path in paths if not path.startswith("/v1/")} == {"/healthz", "/metrics"}


def after_edits(study):
    study.edit(parameters=[PLANE[0], {"name": "y", "low": 0, "high": 0}])
    study.edit(
        parameters=[
            {"name": "x", "low": 7, "high": 9},
            {"name": "gas", "choices": ["a"], "default": "a"},
        ],
        objectives=[{"name": "value"}, {"name": "mass"}],
    )


def with_a_result_far_outside(study):
    study.added({"x": -1e9, "y": 0}, value=-1)


SIX = [3.0, 1.0, 4.0, 1.5, 9.0, 2.0]
ODD_SESSIONS = {
    "only failures": ({}, ["diverged"] * 3, None),
    "all the same": ({}, [0.0] * 13, None),
    "the largest numbers": ({}, [1.7e308, -1.7e308, 5e-324, 0.0] * 4, None),
    "nothing feasible": ({"outcome_constraints": ["depth >= 3"]}, SIX, None),
    "a narrow region": ({"parameter_constraints": ["0.5 <= x + y <= 0.6"]}, SIX, None),
    "a fixed parameter": (
        {"parameters": [PLANE[0], {"name": "k", "low": 2, "high": 2}]},
        SIX,
        None,
    ),
    "mixed choices": (
        {"parameters": [{"name": "c", "choices": [True, 2, "a", 0.5, "b", "c"]}]},
        SIX,
        None,
    ),
    "four objectives": (
        {"objectives": [{"name": name} for name in "abcd"]},
        [{"a": n, "b": -n, "c": 0, "d": 1e300 * n} for n in range(13)],
        None,
    ),
    "an order alone, then edited": (
        {"parameters": [{"name": "seams", "items": list("ABC"), "reversible": True}]},
        SIX,
        lambda study: study.edit(parameters=[{"name": "seams", "items": list("ABCD")}]),
    ),
    "whole shares and absent parameters": (
        {
            "parameters": [
                *({"name": name, "type": "int", "low": 0, "high": 4} for name in "abc"),
                {"name": "turn", "low": 0, "high": 360, "periodic": True, "when": "a > 1"},
                {"name": "gas", "choices": ["Ar", "He"], "when": "b > 3"},
            ],
            "parameter_constraints": ["a + 2 * b + c == 8"],
        },
        SIX,
        None,
    ),
    "another space": ({}, SIX, after_edits),
    "out of bounds": (
        {"parameters": [{"name": "x", "low": 1, "high": 9, "log": True}, PLANE[1]]},
        SIX,
        with_a_result_far_outside,
    ),
}


@pytest.mark.parametrize("case", ODD_SESSIONS)
@pytest.mark.slow
def test_odd_sessions_have_every_page_with_strict_figures(sqlite_api, studies, case):
    fields, results, change = ODD_SESSIONS[case]
    study = studies.create(**fields).told(results)
    if change:
        change(study)
    for tab in (*TABS, "/report"):
        text = page_text(sqlite_api, study, tab)
        assert "could not be worked out" not in text
        figures = re.findall(r"data-figure='([^']*)'", text)
        assert not re.search(r"[:,\[]-?(NaN|Infinity)", "".join(figures)), tab
    assert study.name in sqlite_api.http.get("/").text


@pytest.mark.parametrize(
    ("tab", "advice"),
    [
        ("", "Get the next point"),
        ("/trials", "connect a script"),
        ("/model", "needs 5 results"),
        ("/activity", "will appear here"),
        ("/report", "None yet"),
    ],
)
def test_empty_pages_say_what_comes_next(sqlite_api, studies, tab, advice):
    assert advice in html.unescape(page_text(sqlite_api, studies.create(), tab))
