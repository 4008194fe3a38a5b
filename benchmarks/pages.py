"""How soon the workstation shows the example's graph, and how smoothly it pans `direction-x10`."""

import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import sync_playwright

from benchmarks.cases import SHARED
from deploy.local.cluster import Installation
from nytka.examples import example
from nytka.formats.files import as_plain
from tests.support.api_client import ApiClient, eventually
from tests.support.browser import Tab, launch, new_login

LONG = SHARED / "cases/synthetic/direction-x10.json"
OPENINGS, PAN_MS = 7, 4000

# From the start of the navigation to the frame after the one in which the paths were drawn.
_SHOWN = """window.shown = new Promise((resolve) => {
  const look = () => Number(document.querySelector("nytka-graph")?.dataset.paths) > 0
    ? requestAnimationFrame(() => resolve(performance.now())) : requestAnimationFrame(look);
  look();
});"""
# While the button is down, the pointer moves in every frame, so each frame draws the whole sheet anew.
_PAN = """(canvas, [x, y, milliseconds]) => new Promise((resolve) => {
  const [gaps, places, graph] = [[], new Set(), canvas.parentNode];
  let began, last;
  requestAnimationFrame(function frame(now) {
    began ??= now;
    if (last) gaps.push(now - last);
    last = now;
    places.add(graph.view.since);
    const turn = (now - began) / 400;
    const at = { clientX: x + 250 * Math.sin(turn), clientY: y + 120 * Math.sin(1.7 * turn), pointerId: 1 };
    canvas.dispatchEvent(new PointerEvent("pointermove", at));
    if (now - began < milliseconds) requestAnimationFrame(frame);
    else resolve([gaps, places.size, graph.dataset.paths]);
  });
})"""


def threaded(site, scenario):
    """By priority. The rest of the build and the scoring are called off, since they are no part of what is measured."""
    timetable = site.load(scenario, "time_limit=60", wait=False)
    studies = eventually(lambda: site.planner.listed(f"studies?timetable={timetable.split('/')[1]}"))
    builds = site.planner.listed(f"{timetable}/builds")
    for target in (f"{timetable}/builds/{builds[0]['id']}", f"studies/{studies[0]['id']}"):
        site.planner.call("DELETE", target)
    time.sleep(3)  # Their workers notice at their next report.
    return timetable


def openings(browser, site, timetable):
    """Each in a new browser context, with nothing in its cache."""
    first = Tab(browser, site)
    first.sign_in(new_login(site, "planner"))
    cookies = first.context.storage_state()
    first.context.close()
    for _ in range(OPENINGS):
        with browser.new_context(storage_state=cookies, viewport={"width": 1440, "height": 900}) as context:
            context.add_init_script(_SHOWN)
            page = context.new_page()
            page.goto(f"{first.address}/#/graph?timetable={timetable.split('/')[1]}", wait_until="commit")
            yield page.evaluate("shown") / 1000


def pan(page):
    page.mouse.move(600, 450)
    page.mouse.down()
    gaps, places, paths = page.locator("canvas").evaluate(_PAN, [600, 450, PAN_MS])
    page.mouse.up()
    assert places > len(gaps) / 2, "the graph did not move"
    return 1000 * len(gaps) / sum(gaps), quantiles(gaps, n=20)[-1], paths


def main():
    met = []
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), {}) as server, sync_playwright() as driver:
        site, browser = ApiClient(server), launch(driver)
        small = threaded(site, as_plain(example("kupiansk-odesa")))
        times = list(openings(browser, site, small))
        met.append(median(times) <= 1)
        print(f"The example's graph: median {median(times):.2f} s, slowest {max(times):.2f} s (target 1 s)")
        if not LONG.exists():
            sys.exit(f"Panning needs {LONG}.")
        large = threaded(site, json.loads(LONG.read_bytes()))
        tab = Tab(browser, site)
        tab.sign_in(new_login(site, "planner"))
        tab.open("graph", large)
        for name, keys in (
            ("a day of the whole line", []),
            ("a tenth of the line", ["PageUp"] * 6),
            ("and five hours", ["+"] * 4),
        ):
            for key in keys:
                tab.page.locator("canvas").press(key)
            rate, slow, paths = pan(tab.page)
            met.append(rate >= 30)
            print(f"Panning direction-x10, {name}: {rate:.0f} frames a second (target 30)", end="; ")
            print(f"95% within {slow:.0f} ms; {paths} paths in sight")
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
