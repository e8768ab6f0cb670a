"""A real Chromium, driven by Playwright."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

from playwright.sync_api import Browser, ConsoleMessage, Page, Request, expect, sync_playwright

PATIENCE = 60
"""Seconds, for a busy machine."""
NAMES = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-webgl",
    "--disable-software-rasterizer",
]
ALL_DRAWN = """() => !document.querySelector("main[data-revision=pending]")
    && [...document.querySelectorAll(".plot")].every((plot) => plot.querySelector(".main-svg"))"""


def find_chromium() -> str:
    names = [os.environ["ASKWELL_CHROMIUM"]] if os.environ.get("ASKWELL_CHROMIUM") else NAMES
    for path in filter(None, map(shutil.which, names)):
        return path
    raise RuntimeError(
        f"the dashboard's tests need Chromium, and found no {' or '.join(names)}. Install it "
        "(on Debian: apt-get install chromium), or set ASKWELL_CHROMIUM to its path"
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    path = find_chromium()
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


def wait_until(page: Page, condition: str) -> None:
    """Playwright's own `wait_for_function` needs `eval`, which the pages' policy forbids."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        if page.evaluate(condition):
            return
        page.wait_for_timeout(40)
    raise TimeoutError(f"{page.url} never met {condition}")


def wait_for_plots(page: Page) -> None:
    wait_until(page, ALL_DRAWN)


class Visitor:
    """Someone at the dashboard. Script errors and requests to other hosts count as faults."""

    def __init__(self, page: Page, url: str) -> None:
        self.page, self.url = page, url
        self.faults: list[str] = []
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._note_message)
        page.on("request", self._note_request)

    def _note_message(self, message: ConsoleMessage) -> None:
        # Chromium also logs each refused request, which tests provoke and check themselves.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.faults.append(message.text)

    def _note_request(self, request: Request) -> None:
        if request.url.startswith("http") and not request.url.startswith(self.url):
            self.faults.append(f"requested {request.url}")

    def go(self, path: str) -> Page:
        self.page.goto(self.url + path)
        wait_for_plots(self.page)
        return self.page

    def open(self, session: str, tab: str = "") -> Page:
        return self.go(f"/sessions/{quote(session)}{tab}")

    def press(self, button: str) -> None:
        """Send a form, and wait for the page that follows."""
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=button, exact=True).click()

    def renew(self) -> None:
        """As on coming back to the tab, which saves waiting for the page's own timer."""
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    def traces(self, plot: str) -> dict[str, Any]:
        """By name, as Plotly has them."""
        drawn = self.page.locator(f"#{plot}").evaluate("(plot) => plot.data")
        return {trace.get("name"): trace for trace in drawn}

    def drag(self, plot: str, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Between two places, given as fractions of the plotting area from its top left."""
        area = self.page.locator(f"#{plot} .nsewdrag").first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        assert box is not None
        first, last = (
            (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)
        )
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=3)
        self.page.mouse.up()
