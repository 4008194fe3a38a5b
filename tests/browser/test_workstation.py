"""The planner's workstation in a browser."""

import io
import re

import openpyxl
from playwright.sync_api import expect
from pypdf import PdfReader

from nytka.examples import example, junction
from nytka.formats.files import as_plain
from nytka.formats.flows.files import flow_workbook
from nytka.formats.workbook.files import workbook_of
from tests.browser.scenarios import at, two_trains
from tests.library.formats.test_gtfs import feed
from tests.library.traction.test_traction import surveyed
from tests.support.api_client import departs, eventually
from tests.support.browser import Tab, new_login
from tests.support.builders import plain_line, train


def upload(name, content):
    """Describe a file for Playwright's `set_input_files`."""
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_a_path_is_dragged_into_a_conflict_and_out_again_then_pinned_and_undone(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph", timetable)
    planner.find_train("1")
    planner.page.locator("canvas").press("-")
    planner.page.locator("canvas").press("-")
    planner.drag(planner.point("BC", at("08:15")), planner.point("BC", at("09:15")))
    planner.expect_text(re.compile("Crossing interval: train 2 · B – C"), ".conflicts")
    expect(planner.page.get_by_role("button", name="Save and pin")).to_be_disabled()
    planner.expect_drawn("!")
    planner.expect_accessible()
    planner.drag(planner.point("BC", at("09:15")), planner.point("BC", at("08:25")))
    planner.expect_text("No conflicts")
    planner.drag(planner.point("B", at("08:20")), planner.point("B", at("08:25")))
    planner.expect_text(re.compile(r"waits 5\smin"))
    assert departs(embedded.paths(timetable)["1"]) == at("08:00")
    planner.click_button("Save and pin")
    planner.expect_text("Unpin")
    assert [call["departure"] for call in embedded.paths(timetable)["1"]["calls"][:2]] == [at("08:10"), at("08:25")]
    assert embedded.admin.get("audit?limit=1")["items"][0]["method"] == "PUT", "a check was entered in the audit log"
    planner.click_button("Undo")
    planner.expect_text("is undone")
    assert departs(embedded.paths(timetable)["1"]) == at("08:00")


def test_by_keyboard_a_path_is_threaded_near_a_conflict_and_another_planners_change_is_not_lost(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph?train=1", timetable)
    planner.page.get_by_role("button", name=re.compile(r"\+10")).focus()
    for minutes in range(10, 70, 10):
        planner.page.keyboard.press("Enter")
        planner.expect_text(f"{8 + minutes // 60:02}:{minutes % 60:02}", ".panel tbody tr:first-child")
    planner.expect_text("Conflicts")
    planner.click_button("Thread near here")
    planner.expect_text("No conflicts")
    planner.expect_text(re.compile("08:[45]|09:[01]"), ".panel tbody tr:first-child")
    other_planners_calls = embedded.planner.post(f"{timetable}/path-checks", {"train": "1", "seconds": -600})["calls"]
    embedded.planner.call("PUT", f"{timetable}/paths/1", {"calls": other_planners_calls})
    planner.expect_text("Pinned")
    planner.click_button("Save")
    planner.expect_text("Train 1 changed in revision")
    assert planner.refused_calls.pop() == "1"
    assert departs(embedded.paths(timetable)["1"]) == at("07:50")


def test_a_closure_is_drawn_tried_and_applied_and_the_sheet_is_printed(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph?train=1", timetable)
    planner.click_button("New closure")
    planner.drag(planner.point("AB", at("07:40")), planner.point("AB", at("08:10")))
    planner.expect_text("Would be moved: 1. Would lose a path: 0.")
    planner.expect_text(re.compile(r"\+10\smin"), ".panel table")
    planner.expect_accessible()
    assert embedded.planner.listed(f"{timetable}/closures") == []
    planner.click_button("Apply the closure")
    planner.expect_text(re.compile(r"Changed since revision \d.*\+10\smin", re.DOTALL), ".panel")
    assert departs(embedded.paths(timetable)["1"]) == at("08:10")
    with planner.page.expect_download() as sheet:
        planner.click_button("Print")
    assert "A – D" in PdfReader(sheet.value.path()).pages[0].extract_text()


def test_an_upload_shows_its_mistake_by_cell_and_is_taken_once_mended(embedded, planner):
    valid = workbook_of(example("starter"))
    book, broken = openpyxl.load_workbook(io.BytesIO(valid)), io.BytesIO()
    cell = next(cell for row in book["Stations"].iter_rows() for cell in row if cell.value == 24)
    cell.value = "far"
    book.save(broken)
    planner.open("files", embedded.load(two_trains()))
    planner.page.get_by_label("Workbook").set_input_files(upload("line.xlsx", broken.getvalue()))
    planner.click_button("Check the workbook")
    planner.expect_text(re.compile(rf"Stations!{cell.coordinate}\s+'far' is not a number"), "table")
    assert planner.refused_calls.pop() == "workbook"
    planner.expect_accessible()
    planner.page.get_by_label("Workbook").set_input_files(upload("line.xlsx", valid))
    planner.click_button("Check the workbook")
    planner.fill(seconds=0)
    planner.click_button("Make a timetable of it")
    planner.expect_drawn("Birch")
    planner.expect_drawn("2001")


def test_a_closure_is_lifted_and_the_revision_before_it_is_restored(embedded, planner):
    timetable = embedded.load(two_trains())
    embedded.close(timetable, {"segment": ["A", "B"], "from": "07:40", "to": "08:10"})
    planner.open("network?part=closures", timetable)
    planner.click_button("Lift")
    planner.click_button("Lift")
    planner.expect_text("There are no closures")
    embedded.settled(timetable, 3)
    assert departs(embedded.paths(timetable)["1"]) == at("08:10")
    planner.open("builds", timetable)
    planner.page.get_by_role("button", name="Restore").last.click()
    planner.click_button("Restore")
    eventually(lambda: departs(embedded.paths(timetable)["1"]) == at("08:00"))


def test_an_annual_round_is_opened_in_the_planners_time_zone_closed_and_published(embedded, browser):
    timetable, carrier = embedded.load(two_trains()), embedded.carrier()
    tab = Tab(browser, embedded, timezone_id="Europe/Kyiv")
    tab.sign_in(new_login(embedded, "planner"))
    tab.open("requests", timetable)
    tab.fill(deadline="2040-03-07T12:00")
    tab.click_button("Set the deadline")
    tab.expect_text("Requests waiting: 0")
    assert embedded.planner.get(timetable)["annual_deadline"] == "2040-03-07T10:00:00Z"
    request = carrier.post(f"{timetable}/requests?mode=annual", train("3", "ABCD", "14:00"))
    tab.expect_text("Requests waiting: 1")
    tab.fill(deadline="2020-03-07T12:00", seconds=1)
    tab.click_button("Set the deadline")
    tab.click_link("Publishing the round's draft")
    tab.click_button("Publish")
    assert departs(carrier.awaits(request)["path"]) == at("14:00")
    tab.context.close()
    tab.expect_no_failures()


def test_a_feed_becomes_a_timetable(embedded, planner):
    planner.open("files", embedded.load(two_trains()))
    planner.page.get_by_label("GTFS feed").set_input_files(upload("feed.zip", feed(x71="A 08:00, B 08:10, C 08:26")))
    planner.fill(**{"from": "as", "to": "Ceder", "date": "2026-03-04"})
    planner.click_button("Check the feed")
    planner.expect_text("Cedar", "#page")
    assert planner.refused_calls.pop() == "gtfs"
    planner.fill(to="Cedar")
    planner.click_button("Check the feed")
    planner.expect_text(re.compile(r"Stations\s+3\s+Segments\s+2\s+Trains\s+1"))
    planner.fill(seconds=0)
    planner.click_button("Make a timetable of it")
    planner.expect_drawn("x71")


def test_a_delay_spreads_on_the_graph_and_over_midnight(embedded, planner):
    planner.open("graph", embedded.load(plain_line("ABCD", train("1", "ABCD", "23:00"), train("2", "DCBA", "00:00"))))
    planner.page.mouse.click(*planner.point("BC", at("23:15")))
    planner.click_button("Give it a delay…")
    planner.fill(minutes=45)
    planner.click_button("Simulate")
    planner.expect_text(re.compile(r"2\s+waits for 1"), ".panel")
    # Train 1 arrives at 00:15, and train 2 may leave a minute later.
    planner.expect_text(re.compile(r"1\s+\+45\smin\s+2\s+\+16\smin"), ".panel")
    planner.page.get_by_role("slider").press("End")
    planner.expect_drawn("2 +16\xa0min")
    planner.expect_accessible()


def test_a_flow_plan_is_corrected_calculated_and_issued(embedded, planner):
    timetable = embedded.load(as_plain(example("junction")))
    planner.open("flows", timetable)
    planner.page.get_by_label("Workbook").set_input_files(upload("plan.xlsx", flow_workbook(junction.flow_plan())))
    planner.click_button("Upload")
    planner.page.locator("td input").first.fill("3")
    planner.click_button("Save the corrections")
    planner.expect_text("✎", "form table >> nth=0")
    planner.expect_accessible()
    planner.click_link("Renumbering stations")
    station = planner.page.locator(".checkbox-list input:not(:checked)").first.get_attribute("value")
    planner.page.locator(".checkbox-list input:not(:checked)").first.check()
    planner.click_button("Save, and go on")
    planner.click_button("Calculate")
    planner.click_link("Go on to issue it")
    planner.click_button("Issue the plan")
    planner.expect_text(re.compile(r"Booked\s+[1-9]\d*\s+Awaiting an answer\s+0"))
    assert set(planner.refused_calls) == {"flow-issue"}, "only the report of an earlier issue may be missing"
    planner.refused_calls.clear()
    report = embedded.planner.get(f"{timetable}/flow-issue")
    plan = embedded.planner.get(f"flow-variants/{report['variant']}/plan")
    assert 3 in [element["trains"] for element in plan["matrix"]]
    assert station in [node["station"] for node in plan["nodes"] if node.get("renumbering")]
    assert not embedded.paths(timetable).keys().isdisjoint(report["assignments"][0]["trains"])


def test_the_network_is_edited_and_a_build_is_stopped_compared_and_published(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("network?part=segments", timetable)
    planner.click_button("Edit")
    planner.fill(**{"0 forward 0": 12})
    planner.expect_accessible()
    planner.click_button("Save")
    planner.expect_text("12 / 10")
    embedded.settled(timetable, 2)
    late_calls = embedded.planner.post(f"{timetable}/path-checks", {"train": "2", "seconds": 3600})["calls"]
    embedded.planner.call("PUT", f"{timetable}/paths/2", {"calls": late_calls, "pinned": False})
    planner.open("builds", timetable)
    planner.fill(seconds=300)
    planner.click_button("Start a build")
    planner.expect_text(re.compile(r"Best cost so far\s+\d|Cost of the draft"))
    if planner.page.get_by_role("progressbar").count():
        planner.click_button("Stop, and keep the best")
    planner.expect_text(re.compile(r"Cost before\s+1,800\s+Cost of the draft\s+0"))
    planner.expect_accessible()
    planner.click_button("Publish")
    eventually(lambda: departs(embedded.paths(timetable)["2"]) == at("09:00"))


def test_a_train_leads_to_its_speed_profile_and_the_rosters(embedded, planner):
    timetable = embedded.load(surveyed(train("out", "AB", "02:00"), train("back", "BA", "08:00")))
    planner.open("graph?train=out", timetable)
    planner.click_link("Speed profile")
    energy_kwh = embedded.planner.get(f"{timetable}/speed-profile?train=out")["energy_kwh"]
    planner.expect_text(f"{energy_kwh:,.0f}", ".definition-list >> nth=0")
    expect(planner.page.locator(".timeline rect title")).to_have_text(["out: A – B", "back: B – A"])
    planner.expect_accessible()
