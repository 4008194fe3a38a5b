"""The pages as their users see them, in Chromium."""

import re
import secrets
import shutil

from playwright.sync_api import expect

from tests.support.api_client import eventually
from tests.support.locations import ROOT

AXE = ROOT / "node_modules/axe-core/axe.min.js"
PASSWORD = "long enough to pass"

_QUIET = ("quic", "background-networking", "component-update", "sync", "gpu")
# A canvas keeps no text, so this notes what is written on it.
_WATCH_CANVAS = """{
  window.written = new Set();
  const write = CanvasRenderingContext2D.prototype.fillText;
  CanvasRenderingContext2D.prototype.fillText = function (...given) {
    written.add(given[0]);
    write.apply(this, given);
  };
}"""
_POINT = """(graph, [stations, time]) => {
  const { left, top } = graph.getBoundingClientRect();
  const depth = stations.map(graph.line.depthOf).reduce((a, b) => a + b) / stations.length;
  return [left + graph.view.x(time), top + graph.view.y(depth)];
}"""

expect.set_options(timeout=30_000)


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


def launch(playwright):
    return playwright.chromium.launch(executable_path=chromium(), args=[f"--disable-{name}" for name in _QUIET])


def new_login(site, role, carrier=None, name="A user"):
    login = f"{role}-{secrets.token_hex(3)}"
    site.admin.post("users", {"login": login, "name": name, "role": role, "carrier": carrier, "password": PASSWORD})
    return login


class Tab:
    """It notes all that a page should never do, and each problem that the API answers it with."""

    def __init__(self, browser, site, **options):
        self.site, self.address = site, site.installation.addresses()[0]
        self.context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}, "locale": "en-GB"} | options)
        self.context.add_init_script(_WATCH_CANVAS)
        self.page, self.faults, self.problems = self.context.new_page(), [], []
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        self.page.on("dialog", lambda dialog: (self.faults.append(f"alert: {dialog.message}"), dialog.dismiss()))
        self.page.on("response", self._note)

    def _note(self, response):
        if not response.url.removeprefix("blob:").startswith(self.address):
            self.faults.append(f"another host: {response.url}")
        if response.headers.get("content-type") == "application/problem+json":
            self.problems.append(response.url.partition("?")[0].rpartition("/")[2])

    def sign_in(self, login):
        self.page.goto(self.address)
        self.page.fill("[name=login]", login)
        self.page.fill("[name=password]", PASSWORD)
        self.page.press("[name=password]", "Enter")
        expect(self.page.locator("#page h1")).to_be_attached()

    def open(self, page, timetable):
        """`timetable` is as in "timetables/ID"."""
        self.page.evaluate("document.querySelector('#page')?.replaceChildren()")
        own = f"timetable={timetable.split('/')[1]}&visit={secrets.token_hex(2)}"
        self.page.goto(f"{self.address}/#/{page}{'&' if '?' in page else '?'}{own}")
        expect(self.page.locator("#page h1")).to_be_attached()

    def press(self, name):
        scope = self.page.locator("dialog[open]") if self.page.locator("dialog[open]").count() else self.page
        scope.get_by_role("button", name=name, exact=True).first.click()

    def follow(self, name):
        self.page.get_by_role("link", name=re.compile(re.escape(name))).first.click()

    def fill(self, **values):
        for name, value in values.items():
            control = self.page.locator(f"[name='{name}']").last
            is_select = control.evaluate("own => own.localName == 'select'")
            control.select_option(value) if is_select else control.fill(str(value))

    def sees(self, text, within="body"):
        expect(self.page.locator(within)).to_contain_text(text, use_inner_text=True)

    def sees_drawn(self, text):
        eventually(lambda: self.page.evaluate("text => written.has(text)", text))

    def find(self, train):
        self.page.fill("[role=search] input", train)
        self.page.press("[role=search] input", "Enter")
        self.sees(train, ".panel h2")

    def point(self, stations, time):
        """On the graph: at a station, or halfway between two."""
        return self.page.locator("nytka-graph").evaluate(_POINT, [list(stations), time])

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def is_accessible(self):
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text())
        found = self.page.evaluate("axe.run({resultTypes: ['violations'], preload: false}).then(own => own.violations)")
        serious = [own for own in found if own["impact"] in ("serious", "critical")]
        assert [(own["id"], own["nodes"][0]["html"]) for own in serious] == []
