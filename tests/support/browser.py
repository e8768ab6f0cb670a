"""A real Chromium, driven by Playwright."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

NAMES = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-webgl"]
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
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


def wait_until(page: Page, condition: str, seconds: float = 90) -> None:
    """Playwright's own `wait_for_function` needs `eval`, which the pages' policy forbids."""
    for _ in range(round(seconds * 50)):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(20)
    raise TimeoutError(f"{page.url} never met {condition}")


def wait_for_plots(page: Page) -> None:
    wait_until(page, ALL_DRAWN)
