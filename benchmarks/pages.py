"""Measure how soon the workstation shows the example's graph, and how smoothly it pans `direction-x10`."""

import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from benchmarks.cases import SHARED
from deploy.local.cluster import Installation
from nytka.examples import example
from nytka.formats.files import as_plain
from tests.support.api_client import ApiClient, eventually
from tests.support.browser import DESKTOP_VIEWPORT, Tab, launch, new_login

LARGE_CASE = SHARED / "cases/synthetic/direction-x10.json"
OPENINGS = 7
PAN_MS = 4000
PAN_CENTRE = (600, 450)
TARGET_OPENING_S = 1
TARGET_FRAME_RATE = 30
ZOOM_STEPS = (
    ("a day of the whole line", []),
    ("a tenth of the line", ["PageUp"] * 6),
    ("and five hours", ["+"] * 4),
)
"""Each view in which panning is measured, with the keys that zoom to it from the one before."""

# This measures from the start of the navigation to the frame after the one in which the paths were drawn.
_TIME_TO_GRAPH = """window.timeToGraph = new Promise((resolve) => {
  const poll = () => Number(document.querySelector("nytka-graph")?.dataset.paths) > 0
    ? requestAnimationFrame(() => resolve(performance.now())) : requestAnimationFrame(poll);
  poll();
});"""
# The pointer moves in every frame while its button is down, so each frame repaints the whole graph.
_PAN = """(canvas, [x, y, milliseconds]) => new Promise((resolve) => {
  const graph = canvas.parentNode;
  const frameTimes = [];
  const viewStarts = new Set();
  let firstFrame, previousFrame;
  requestAnimationFrame(function frame(now) {
    firstFrame ??= now;
    if (previousFrame) frameTimes.push(now - previousFrame);
    previousFrame = now;
    viewStarts.add(graph.viewport.since);
    const phase = (now - firstFrame) / 400;
    const pointer = { clientX: x + 250 * Math.sin(phase), clientY: y + 120 * Math.sin(1.7 * phase), pointerId: 1 };
    canvas.dispatchEvent(new PointerEvent("pointermove", pointer));
    if (now - firstFrame < milliseconds) requestAnimationFrame(frame);
    else resolve([frameTimes, viewStarts.size, graph.dataset.paths]);
  });
})"""


class PanResult(NamedTuple):
    """How smoothly the graph panned, and how many paths were in view at the end."""

    frame_rate: float
    p95_frame_ms: float
    path_count: int


def load_timetable(api, scenario):
    """Create a timetable threaded by priority, and cancel the build and the study, which would compete for CPU."""
    timetable = api.load(scenario, "time_limit=60", wait=False)
    studies = eventually(lambda: api.planner.listed(f"studies?timetable={timetable.removeprefix('timetables/')}"))
    builds = api.planner.listed(f"{timetable}/builds")
    for target in (f"{timetable}/builds/{builds[0]['id']}", f"studies/{studies[0]['id']}"):
        api.planner.call("DELETE", target)
    time.sleep(3)  # The workers learn of the cancellation at their next progress report.
    return timetable


def measure_openings(browser, api, timetable):
    """Yield the seconds until the graph is shown, each time in a new browser context with an empty cache."""
    tab = Tab(browser, api)
    tab.sign_in(new_login(api, "planner"))
    signed_in_state = tab.context.storage_state()
    tab.context.close()
    url = f"{tab.address}/#/graph?timetable={timetable.removeprefix('timetables/')}"
    for _ in range(OPENINGS):
        with browser.new_context(storage_state=signed_in_state, viewport=DESKTOP_VIEWPORT) as context:
            context.add_init_script(_TIME_TO_GRAPH)
            page = context.new_page()
            page.goto(url, wait_until="commit")
            yield page.evaluate("timeToGraph") / 1000


def measure_pan(page):
    """Drag the graph about for `PAN_MS`, and return how smoothly it was drawn."""
    page.mouse.move(*PAN_CENTRE)
    page.mouse.down()
    frame_times_ms, distinct_views, path_count = page.locator("canvas").evaluate(_PAN, [*PAN_CENTRE, PAN_MS])
    page.mouse.up()
    assert distinct_views > len(frame_times_ms) / 2, "the graph did not move"
    frame_rate = 1000 * len(frame_times_ms) / sum(frame_times_ms)
    return PanResult(frame_rate, quantiles(frame_times_ms, n=20)[-1], int(path_count))


def main():
    """Print the measurements, and exit with an error if one misses its target."""
    targets_met = []
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder), {}) as server, sync_playwright() as driver:
        api, browser = ApiClient(server), launch(driver)
        small_timetable = load_timetable(api, as_plain(example("kupiansk-odesa")))
        times = list(measure_openings(browser, api, small_timetable))
        targets_met.append(median(times) <= TARGET_OPENING_S)
        print(
            f"The example's graph: median {median(times):.2f} s, slowest {max(times):.2f} s "
            f"(target {TARGET_OPENING_S} s)"
        )
        if not LARGE_CASE.exists():
            sys.exit(f"Panning needs {LARGE_CASE}.")
        large_timetable = load_timetable(api, json.loads(LARGE_CASE.read_bytes()))
        tab = Tab(browser, api)
        tab.sign_in(new_login(api, "planner"))
        tab.open("graph", large_timetable)
        for view_name, keys in ZOOM_STEPS:
            for key in keys:
                tab.page.locator("canvas").press(key)
            result = measure_pan(tab.page)
            targets_met.append(result.frame_rate >= TARGET_FRAME_RATE)
            print(
                f"Panning direction-x10, {view_name}: {result.frame_rate:.0f} frames a second "
                f"(target {TARGET_FRAME_RATE}); 95% within {result.p95_frame_ms:.0f} ms; "
                f"{result.path_count} paths in sight"
            )
    sys.exit(0 if all(targets_met) else "A target was missed.")


if __name__ == "__main__":
    main()
