"""A driver for the pages in Chromium, shared by the browser tests and the benchmark of the graph."""

import re
import secrets
import shutil

from playwright.sync_api import expect

from tests.support.api_client import eventually
from tests.support.locations import ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"
PASSWORD = "long enough to pass"
DESKTOP_VIEWPORT = {"width": 1440, "height": 900}

_DISABLED_FEATURES = ("quic", "background-networking", "component-update", "sync", "gpu")
# A canvas has no text to query, so this script records every text that is drawn on one.
_RECORD_CANVAS_TEXT = """{
  window.drawnTexts = new Set();
  const fillText = CanvasRenderingContext2D.prototype.fillText;
  CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    drawnTexts.add(text);
    fillText.call(this, text, ...rest);
  };
}"""
_POINT_ON_GRAPH = """(graph, [stations, time]) => {
  const { left, top } = graph.getBoundingClientRect();
  const position = stations.map(graph.axis.positionOf).reduce((a, b) => a + b) / stations.length;
  return [left + graph.viewport.x(time), top + graph.viewport.y(position)];
}"""
_AXE_VIOLATIONS = "axe.run({resultTypes: ['violations'], preload: false}).then(results => results.violations)"

expect.set_options(timeout=30_000)


def chromium():
    """Return the path of Chromium, or None if it is not installed."""
    return shutil.which("chromium") or shutil.which("chromium-browser")


def launch(playwright):
    """Start a headless Chromium that makes no background requests."""
    flags = [f"--disable-{feature}" for feature in _DISABLED_FEATURES]
    return playwright.chromium.launch(executable_path=chromium(), args=flags)


def new_login(api, role, carrier=None, name="A user"):
    """Create a user whose password is `PASSWORD`, and return the login."""
    login = f"{role}-{secrets.token_hex(3)}"
    api.admin.post("users", {"login": login, "name": name, "role": role, "carrier": carrier, "password": PASSWORD})
    return login


class Tab:
    """One user's browser tab.

    Attributes:
        errors: What a page should never cause: console errors, exceptions, alerts and requests to other hosts.
        refused_calls: The last segment of the path of each call that the API answered with a problem.
    """

    def __init__(self, browser, api, **context_options):
        self.address = api.installation.addresses()[0]
        self.context = browser.new_context(**{"viewport": DESKTOP_VIEWPORT, "locale": "en-GB"} | context_options)
        self.context.add_init_script(_RECORD_CANVAS_TEXT)
        self.errors = []
        self.refused_calls = []
        self.page = self.context.new_page()
        self.page.on("console", self._on_console)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        self.page.on("dialog", self._on_alert)
        self.page.on("response", self._on_response)

    def _on_console(self, entry):
        if entry.type == "error":
            self.errors.append(entry.text)

    def _on_alert(self, alert):
        self.errors.append(f"alert: {alert.message}")
        alert.dismiss()

    def _on_response(self, response):
        if not response.url.removeprefix("blob:").startswith(self.address):
            self.errors.append(f"another host: {response.url}")
        if response.headers.get("content-type") == "application/problem+json":
            path, _, _ = response.url.partition("?")
            self.refused_calls.append(path.split("/")[-1])

    def sign_in(self, login):
        """Sign in through the form, and wait for the first page."""
        self.page.goto(self.address)
        self.page.fill("[name=login]", login)
        self.page.fill("[name=password]", PASSWORD)
        self.page.press("[name=password]", "Enter")
        expect(self.page.locator("#page h1")).to_be_attached()

    def open(self, page, timetable):
        """Open a page, which may have a query, for a timetable given as "timetables/ID"."""
        self.page.evaluate("document.querySelector('#page')?.replaceChildren()")
        # The nonce changes the URL, so that the page is built again even if it is already open.
        query = f"timetable={timetable.removeprefix('timetables/')}&nonce={secrets.token_hex(2)}"
        separator = "&" if "?" in page else "?"
        self.page.goto(f"{self.address}/#/{page}{separator}{query}")
        expect(self.page.locator("#page h1")).to_be_attached()

    def click_button(self, name):
        """Click the first button with exactly this name, inside the dialog if one is open."""
        dialog = self.page.locator("dialog[open]")
        scope = dialog if dialog.count() else self.page
        scope.get_by_role("button", name=name, exact=True).first.click()

    def click_link(self, text):
        """Click the first link that contains the text."""
        self.page.get_by_role("link", name=re.compile(re.escape(text))).first.click()

    def fill(self, **values):
        """Set inputs and select elements by their names."""
        for name, value in values.items():
            control = self.page.locator(f"[name='{name}']").last
            if control.evaluate("element => element.localName") == "select":
                control.select_option(value)
            else:
                control.fill(str(value))

    def find_train(self, train):
        """Select a train through the workstation's search box."""
        self.page.fill("[role=search] input", train)
        self.page.press("[role=search] input", "Enter")
        self.expect_text(train, ".panel h2")

    def point(self, stations, time):
        """Return the screen coordinates of a time on the graph, at one station or halfway between two."""
        return self.page.locator("nytka-graph").evaluate(_POINT_ON_GRAPH, [list(stations), time])

    def drag(self, start, end):
        """Drag with the mouse from one point to another."""
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def drawn_texts(self):
        """Return every text that has been drawn on a canvas since the page was loaded."""
        return self.page.evaluate("[...drawnTexts]")

    def expect_text(self, text, within="body"):
        """Wait until the element that the selector names shows a text or matches a pattern."""
        expect(self.page.locator(within)).to_contain_text(text, use_inner_text=True)

    def expect_drawn(self, text):
        """Wait until the text has been drawn on a canvas."""
        eventually(lambda: text in self.drawn_texts())

    def expect_accessible(self):
        """Assert that axe finds no serious or critical violation on the page."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text())
        serious = [
            (violation["id"], violation["nodes"][0]["html"])
            for violation in self.page.evaluate(_AXE_VIOLATIONS)
            if violation["impact"] in ("serious", "critical")
        ]
        assert serious == [], serious

    def expect_no_failures(self):
        """Assert that the tab has recorded no error and no refused call."""
        assert self.errors == [], self.errors
        assert self.refused_calls == [], self.refused_calls
