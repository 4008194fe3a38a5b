"""The workstation and the portal, in a browser. A test that passes has also seen no console error."""

import io
import os
import re
from datetime import date, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from nytka.examples import example, junction
from nytka.formats.files import as_plain
from nytka.formats.flows.files import flow_workbook
from nytka.formats.workbook.files import workbook_of
from tests.library.formats.test_gtfs import feed
from tests.library.traction.test_traction import surveyed
from tests.support.api_client import departs, eventually
from tests.support.browser import AXE, Tab, chromium, launch, new_login
from tests.support.builders import plain_line, train

HOSTILE = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}


def at(time):
    return int(time[:2]) * 3600 + int(time[3:]) * 60


def upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def two_trains():
    """Single track. 1 leaves A at 08:00 and is at D by 08:30; 2 comes back at 09:00."""
    return plain_line(
        "ABCD", train("1", "ABCD", "08:00", "07:00", "10:00"), train("2", "DCBA", "09:00", "08:50", "11:00")
    )


@pytest.fixture(scope="module")
def browser():
    if not chromium() or not AXE.exists():
        reason = "the tests of the pages need chromium on PATH, and `npm ci`"
        (pytest.fail if os.environ.get("NYTKA_REQUIRE_INFRA") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def office(browser, embedded):
    own = Tab(browser, embedded)
    own.sign_in(new_login(embedded, "admin"))
    return own


@pytest.fixture
def planner(office, embedded):
    before = len(embedded.errors())
    office.faults.clear()
    office.problems.clear()
    yield office
    assert (office.faults, office.problems, embedded.errors()[before:]) == ([], [], [])


@pytest.fixture
def portal(browser, embedded):
    """Opens a carrier's tab."""
    tabs = []

    def open_for(carrier, **options):
        tabs.append(Tab(browser, embedded, **options))
        tabs[-1].sign_in(new_login(embedded, "carrier", carrier.id))
        return tabs[-1]

    yield open_for
    for tab in tabs:
        tab.context.close()
        assert (tab.faults, tab.problems) == ([], [])


def test_a_request_on_a_phone_becomes_a_booking_and_appears_on_the_planners_graph(embedded, planner, portal):
    timetable, carrier = embedded.load(two_trains()), embedded.carrier()
    planner.open("graph", timetable)
    phone = portal(carrier, **PHONE)
    phone.open("order", timetable)
    phone.fill(**{"from": "A", "to": "D", "time": "14:00", "id": "2501"})
    phone.press("Ask for a path")
    phone.sees("14:30, D")
    phone.sees(re.compile(r"\d+% within 5 min"))
    expect(phone.page.get_by_role("timer")).to_contain_text(re.compile(r"(29|30)\smin"))
    phone.sees_drawn("2501")
    phone.is_accessible()
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 390
    planner.sees_drawn("2501")
    planner.sees("Offers", ".panel")
    phone.press("Accept the offer")
    phone.sees("Booked")
    expect(planner.page.locator(".panel")).not_to_contain_text("Offers")
    planner.is_accessible()
    assert [own["state"] for own in carrier.listed("requests")] == ["booked"]

    embedded.close(timetable, {"segment": ["A", "B"], "from": "13:00", "to": "14:20"})
    phone.sees("14:50, D")
    phone.follow("My paths")
    phone.sees("because of a closure")
    phone.follow("2501")
    phone.follow("Alter")
    phone.sees("Alter train 2501")
    phone.fill(time="18:00")
    phone.press("Ask for a path")
    phone.press("Accept the offer")
    phone.press("Give back")
    eventually(lambda: [departs(own) for own in embedded.paths(timetable).values()][2:] == [at("18:00")])
    phone.press("Give back")
    phone.sees("Given back")
    eventually(lambda: embedded.paths(timetable).keys() == {"1", "2"})


def test_a_refusal_is_explained_in_ukrainian_and_another_time_is_one_click(embedded, portal):
    timetable = embedded.load(plain_line("AB", closures=[{"segment": ["A", "B"], "from": "10:00", "to": "12:00"}]))
    tab = portal(embedded.carrier(), locale="uk-UA")
    tab.open("order", timetable)
    expect(tab.page.locator("html")).to_have_attribute("lang", "uk")
    tab.fill(**{"from": "A", "to": "B", "time": "11:30", "leeway": "0", "id": "7"})
    tab.press("Замовити нитку")
    tab.sees("вікно з 10:00 до 12:00", ".problem")
    assert not re.search("[a-z]{2}", tab.page.inner_text(".problem"))
    tab.is_accessible()
    tab.press("Відправитися о 12:00")
    tab.sees("12:10, B")
    tab.follow("English")
    tab.sees("Accept the offer")
    tab.page.reload()
    expect(tab.page.locator("html")).to_have_attribute("lang", "en")

    tab.sees(re.compile(r"Expected punctuality\s+\d+% within 5 min"))
    tab.context.set_offline(True)
    expect(tab.page.locator("#offline")).to_be_visible()
    # As an answer does that was already on its way.
    tab.page.evaluate("document.querySelector('#offline').hidden = true")
    expect(tab.page.locator("#offline")).to_be_visible()
    tab.context.set_offline(False)
    expect(tab.page.locator("#offline")).to_be_hidden()
    tab.faults[:] = [own for own in tab.faults if "ERR_INTERNET_DISCONNECTED" not in own]


def test_a_path_is_dragged_into_a_conflict_and_out_again_then_pinned_and_undone(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph", timetable)
    planner.find("1")
    planner.page.locator("canvas").press("-")
    planner.page.locator("canvas").press("-")
    planner.drag(planner.point("BC", at("08:15")), planner.point("BC", at("09:15")))
    planner.sees(re.compile("Crossing interval: train 2 · B – C"), ".conflicts")
    expect(planner.page.get_by_role("button", name="Save and pin")).to_be_disabled()
    planner.sees_drawn("!")
    planner.is_accessible()
    planner.drag(planner.point("BC", at("09:15")), planner.point("BC", at("08:25")))
    planner.sees("No conflicts")
    planner.drag(planner.point("B", at("08:20")), planner.point("B", at("08:25")))
    planner.sees(re.compile(r"waits 5\smin"))
    assert departs(embedded.paths(timetable)["1"]) == at("08:00")
    planner.press("Save and pin")
    planner.sees("Unpin")
    assert [call["departure"] for call in embedded.paths(timetable)["1"]["calls"][:2]] == [at("08:10"), at("08:25")]
    assert embedded.admin.get("audit?limit=1")["items"][0]["method"] == "PUT", "a check was entered in the audit log"
    planner.press("Undo")
    planner.sees("is undone")
    assert departs(embedded.paths(timetable)["1"]) == at("08:00")


def test_by_keyboard_a_path_is_threaded_near_a_conflict_and_another_planners_change_is_not_lost(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph?train=1", timetable)
    planner.page.get_by_role("button", name=re.compile(r"\+10")).focus()
    for minutes in range(10, 70, 10):
        planner.page.keyboard.press("Enter")
        planner.sees(f"{8 + minutes // 60:02}:{minutes % 60:02}", ".panel tbody tr:first-child")
    planner.sees("Conflicts")
    planner.press("Thread near here")
    planner.sees("No conflicts")
    planner.sees(re.compile("08:[45]|09:[01]"), ".panel tbody tr:first-child")
    theirs = embedded.planner.post(f"{timetable}/path-checks", {"train": "1", "seconds": -600})["calls"]
    embedded.planner.call("PUT", f"{timetable}/paths/1", {"calls": theirs})
    planner.sees("Pinned")
    planner.press("Save")
    planner.sees("Train 1 changed in revision")
    assert (planner.problems.pop(), departs(embedded.paths(timetable)["1"])) == ("1", at("07:50"))


def test_a_closure_is_drawn_tried_and_applied_and_the_sheet_is_printed(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("graph?train=1", timetable)
    planner.press("New closure")
    planner.drag(planner.point("AB", at("07:40")), planner.point("AB", at("08:10")))
    planner.sees("Would be moved: 1. Would lose a path: 0.")
    planner.sees(re.compile(r"\+10\smin"), ".panel table")
    planner.is_accessible()
    assert embedded.planner.listed(f"{timetable}/closures") == []
    planner.press("Apply the closure")
    planner.sees(re.compile(r"Changed since revision \d.*\+10\smin", re.DOTALL), ".panel")
    assert departs(embedded.paths(timetable)["1"]) == at("08:10")
    with planner.page.expect_download() as sheet:
        planner.press("Print")
    assert "A – D" in PdfReader(sheet.value.path()).pages[0].extract_text()


def test_an_upload_shows_its_mistake_by_cell_and_is_taken_once_mended(embedded, planner):
    sound = workbook_of(example("starter"))
    book, broken = openpyxl.load_workbook(io.BytesIO(sound)), io.BytesIO()
    cell = next(cell for row in book["Stations"].iter_rows() for cell in row if cell.value == 24)
    cell.value = "far"
    book.save(broken)
    planner.open("files", embedded.load(two_trains()))
    planner.page.get_by_label("Workbook").set_input_files(upload("line.xlsx", broken.getvalue()))
    planner.press("Check the workbook")
    planner.sees(re.compile(rf"Stations!{cell.coordinate}\s+'far' is not a number"), "table")
    assert planner.problems.pop() == "workbook"
    planner.is_accessible()
    planner.page.get_by_label("Workbook").set_input_files(upload("line.xlsx", sound))
    planner.press("Check the workbook")
    planner.fill(seconds=0)
    planner.press("Make a timetable of it")
    planner.sees_drawn("Birch")
    planner.sees_drawn("2001")


def test_a_closure_is_lifted_and_the_revision_before_it_is_restored(embedded, planner):
    timetable = embedded.load(two_trains())
    embedded.close(timetable, {"segment": ["A", "B"], "from": "07:40", "to": "08:10"})
    planner.open("network?part=closures", timetable)
    planner.press("Lift")
    planner.press("Lift")
    planner.sees("There are no closures")
    embedded.settled(timetable, 3)
    assert departs(embedded.paths(timetable)["1"]) == at("08:10")
    planner.open("builds", timetable)
    planner.page.get_by_role("button", name="Restore").last.click()
    planner.press("Restore")
    eventually(lambda: departs(embedded.paths(timetable)["1"]) == at("08:00"))


def test_an_annual_round_is_opened_in_the_planners_time_zone_closed_and_published(embedded, browser):
    timetable, carrier = embedded.load(two_trains()), embedded.carrier()
    tab = Tab(browser, embedded, timezone_id="Europe/Kyiv")
    tab.sign_in(new_login(embedded, "planner"))
    tab.open("requests", timetable)
    tab.fill(deadline="2040-03-07T12:00")
    tab.press("Set the deadline")
    tab.sees("Requests waiting: 0")
    assert embedded.planner.get(timetable)["annual_deadline"] == "2040-03-07T10:00:00Z"
    request = carrier.post(f"{timetable}/requests?mode=annual", train("3", "ABCD", "14:00"))
    tab.sees("Requests waiting: 1")
    tab.fill(deadline="2020-03-07T12:00", seconds=1)
    tab.press("Set the deadline")
    tab.follow("Publishing the round's draft")
    tab.press("Publish")
    assert departs(carrier.awaits(request)["path"]) == at("14:00")
    tab.context.close()
    assert (tab.faults, tab.problems) == ([], [])


def test_a_feed_becomes_a_timetable(embedded, planner):
    planner.open("files", embedded.load(two_trains()))
    planner.page.get_by_label("GTFS feed").set_input_files(upload("feed.zip", feed(x71="A 08:00, B 08:10, C 08:26")))
    planner.fill(**{"from": "as", "to": "Ceder", "date": "2026-03-04"})
    planner.press("Check the feed")
    planner.sees("Cedar", "#page")
    assert planner.problems.pop() == "gtfs"
    planner.fill(to="Cedar")
    planner.press("Check the feed")
    planner.sees(re.compile(r"Stations\s+3\s+Segments\s+2\s+Trains\s+1"))
    planner.fill(seconds=0)
    planner.press("Make a timetable of it")
    planner.sees_drawn("x71")


def test_a_delay_spreads_on_the_graph_and_over_midnight(embedded, planner):
    planner.open("graph", embedded.load(plain_line("ABCD", train("1", "ABCD", "23:00"), train("2", "DCBA", "00:00"))))
    planner.page.mouse.click(*planner.point("BC", at("23:15")))
    planner.press("Give it a delay…")
    planner.fill(minutes=45)
    planner.press("Simulate")
    planner.sees(re.compile(r"2\s+waits for 1"), ".panel")
    # 1 is in at 00:15, and 2 may leave a minute later.
    planner.sees(re.compile(r"1\s+\+45\smin\s+2\s+\+16\smin"), ".panel")
    planner.page.get_by_role("slider").press("End")
    planner.sees_drawn("2 +16\xa0min")
    planner.is_accessible()


def test_a_flow_plan_is_corrected_calculated_and_issued(embedded, planner):
    timetable = embedded.load(as_plain(example("junction")))
    planner.open("flows", timetable)
    planner.page.get_by_label("Workbook").set_input_files(upload("plan.xlsx", flow_workbook(junction.flow_plan())))
    planner.press("Upload")
    planner.page.locator("td input").first.fill("3")
    planner.press("Save the corrections")
    planner.sees("✎", "form table >> nth=0")
    planner.is_accessible()
    planner.follow("Renumbering stations")
    station = planner.page.locator(".ticks input:not(:checked)").first.get_attribute("value")
    planner.page.locator(".ticks input:not(:checked)").first.check()
    planner.press("Save, and go on")
    planner.press("Calculate")
    planner.follow("Go on to issue it")
    planner.press("Issue the plan")
    planner.sees(re.compile(r"Booked\s+[1-9]\d*\s+Awaiting an answer\s+0"))
    assert set(planner.problems) == {"flow-issue"}, "only that nothing had been issued before"
    planner.problems.clear()
    report = embedded.planner.get(f"{timetable}/flow-issue")
    plan = embedded.planner.get(f"flow-variants/{report['variant']}/plan")
    assert 3 in [own["trains"] for own in plan["matrix"]]
    assert station in [own["station"] for own in plan["nodes"] if own.get("renumbering")]
    assert any(name in embedded.paths(timetable) for name in report["assignments"][0]["trains"])


def test_the_network_is_edited_and_a_build_is_stopped_compared_and_published(embedded, planner):
    timetable = embedded.load(two_trains())
    planner.open("network?part=segments", timetable)
    planner.press("Edit")
    planner.fill(**{"0 forward 0": 12})
    planner.is_accessible()
    planner.press("Save")
    planner.sees("12 / 10")
    embedded.settled(timetable, 2)
    late = embedded.planner.post(f"{timetable}/path-checks", {"train": "2", "seconds": 3600})["calls"]
    embedded.planner.call("PUT", f"{timetable}/paths/2", {"calls": late, "pinned": False})
    planner.open("builds", timetable)
    planner.fill(seconds=300)
    planner.press("Start a build")
    planner.sees(re.compile(r"Best cost so far\s+\d|Cost of the draft"))
    if planner.page.get_by_role("progressbar").count():
        planner.press("Stop, and keep the best")
    planner.sees(re.compile(r"Cost before\s+1,800\s+Cost of the draft\s+0"))
    planner.is_accessible()
    planner.press("Publish")
    eventually(lambda: departs(embedded.paths(timetable)["2"]) == at("09:00"))


def test_spare_paths_are_published_and_a_carrier_books_one(embedded, planner, portal):
    timetable, carrier = embedded.load(plain_line("AB", run=(3 * 3600, 0, 0))), embedded.carrier()
    planner.open("studies", timetable)
    planner.press("Study capacity")
    planner.press("Publish to the catalogue")
    planner.sees("Paths put in the catalogue")
    planner.is_accessible()
    phone, day = portal(carrier, **PHONE), date.today() + timedelta(9)
    phone.open(f"catalogue?date={day}", timetable)
    phone.press("Book")
    phone.fill(id="3003")
    phone.is_accessible()
    phone.press("Book")
    phone.sees("Booked")
    assert [own["booking"]["date"] for own in carrier.listed("requests?state=booked")] == [str(day)]


def test_a_train_leads_to_its_speed_profile_and_the_rosters(embedded, planner):
    timetable = embedded.load(surveyed(train("out", "AB", "02:00"), train("back", "BA", "08:00")))
    planner.open("graph?train=out", timetable)
    planner.follow("Speed profile")
    planner.sees(
        f"{embedded.planner.get(f'{timetable}/speed-profile?train=out')['energy_kwh']:,.0f}", ".facts >> nth=0"
    )
    expect(planner.page.locator(".timeline rect title")).to_have_text(["out: A – B", "back: B – A"])
    planner.is_accessible()


def test_markup_in_a_name_stays_text_everywhere(embedded, planner, portal):
    names = ["A", HOSTILE, "C"]
    timetable, carrier = embedded.load(plain_line(names, name=HOSTILE)), embedded.carrier(HOSTILE)
    request = carrier.books(timetable, train(HOSTILE, names, "08:00"))
    tab = portal(carrier)

    def shows_it(own):
        own.sees(HOSTILE, "#page")
        assert own.page.locator("img[src=x]").count() == 0

    for page in (f"order?request={request['id']}", "paths"):
        tab.open(page, timetable)
        shows_it(tab)
    tab.sees_drawn(HOSTILE)
    for page in ("requests", "builds", "network", "accounts", "audit", "graph"):
        planner.open(page, timetable)
        shows_it(planner)
        if page in ("requests", "audit"):
            planner.is_accessible()
    planner.find(HOSTILE)
    shows_it(planner)
    planner.page.mouse.move(*planner.point([HOSTILE], at("08:10")))
    planner.sees(f"{HOSTILE}\n{HOSTILE} · 08:10", "[role=tooltip]")
    planner.press(HOSTILE)
    planner.sees(f"Track occupancy: {HOSTILE}", "dialog")
    expect(planner.page.locator("dialog rect title")).to_contain_text(HOSTILE)
    planner.is_accessible()
    shows_it(planner)


def test_a_carriers_pages_and_stream_hold_nothing_of_another_carrier(embedded, portal):
    timetable, carrier = embedded.load(plain_line("ABC")), embedded.carrier()
    rival, tab, heard = embedded.carrier("Secret Haulage"), portal(carrier), []
    rival.books(timetable, train("secret-77", "ABC", "08:00"))

    def overhear(route):
        answer = route.fetch()
        heard.append(answer.text())
        route.fulfill(response=answer)

    tab.page.route(re.compile("/v1/(?!events/stream)"), overhear)
    tab.open("order", timetable)
    tab.fill(**{"from": "A", "to": "C", "time": "08:00", "leeway": "0", "id": "mine"})
    tab.press("Ask for a path")
    tab.sees("by another train")
    tab.press("Leave at 08:12")
    tab.sees("within 5 min")
    heard.append(tab.page.content())
    for page in ("paths", "catalogue"):
        tab.open(page, timetable)
        heard.append(tab.page.content())
    tab.page.unroute_all(behavior="wait")
    heard.append(stream := tab.page.evaluate("fetch('/v1/events/stream?after=0&seconds=0').then(own => own.text())"))
    heard += tab.page.evaluate("[...written]")
    assert "offered" in stream
    assert any(f"[{at('08:00')},{at('08:10')}]" in text for text in heard), "the rival's path was never shown"
    assert not any(word in text for word in ("secret-77", "Secret Haulage", rival.id) for text in heard)
