"""A browser for each file, and one server. Sessions are filled in this process, which is quicker.

While Playwright runs it owns the thread's event loop, so it must not outlive these tests.
"""

from contextlib import closing

import pytest

from askwell.sessions.service import Service
from tests.support.browser import Visitor, chromium
from tests.support.pages import Pages
from tests.support.studies import Studies


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def regular(browser, server):
    """One tab for all, so that Plotly's script is fetched and compiled once."""
    with browser.new_context(timezone_id="Asia/Tokyo") as context:
        yield Visitor(context.new_page(), server.url)


@pytest.fixture
def visitor(regular):
    regular.faults.clear()
    regular.page.set_viewport_size({"width": 1100, "height": 700})
    yield regular
    assert not regular.faults


@pytest.fixture
def studies(server):
    with closing(Service.open(server.database)) as service:
        yield Studies(service)


@pytest.fixture
def pages(server):
    pages = Pages(server.url)
    with pages.http:
        yield pages
