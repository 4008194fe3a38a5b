"""The browser and its tabs. Every test also fails on a console error or an unexpected refusal."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import AXE, Tab, chromium, launch, new_login


@pytest.fixture(scope="module")
def browser():
    if not chromium() or not AXE.exists():
        reason = "the tests of the pages need chromium on PATH, and `npm ci`"
        if os.environ.get("NYTKA_REQUIRE_INFRA"):
            pytest.fail(reason)
        pytest.skip(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def admin_tab(browser, embedded):
    """Return a tab that the tests share, because signing in is slow."""
    tab = Tab(browser, embedded)
    tab.sign_in(new_login(embedded, "admin"))
    return tab


@pytest.fixture
def planner(admin_tab, embedded):
    """Yield the workstation's tab, and check afterwards that neither it nor the server recorded an error."""
    earlier_error_count = len(embedded.errors())
    admin_tab.errors.clear()
    admin_tab.refused_calls.clear()
    yield admin_tab
    admin_tab.expect_no_failures()
    assert embedded.errors()[earlier_error_count:] == []


@pytest.fixture
def open_portal(browser, embedded):
    """Yield a function that opens a carrier's tab, and check afterwards that no such tab recorded an error."""
    tabs = []

    def open_tab(carrier, **context_options):
        tab = Tab(browser, embedded, **context_options)
        tabs.append(tab)
        tab.sign_in(new_login(embedded, "carrier", carrier.id))
        return tab

    yield open_tab
    for tab in tabs:
        tab.context.close()
        tab.expect_no_failures()
