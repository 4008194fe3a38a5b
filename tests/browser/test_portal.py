"""The carrier's portal in a browser, and what a planner sees of it."""

import re
from datetime import date, timedelta

from playwright.sync_api import expect

from tests.browser.scenarios import at, two_trains
from tests.support.api_client import departs, eventually
from tests.support.builders import plain_line, train

MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}


def test_a_request_on_a_phone_becomes_a_booking_and_appears_on_the_planners_graph(embedded, planner, open_portal):
    timetable, carrier = embedded.load(two_trains()), embedded.carrier()
    planner.open("graph", timetable)
    phone = open_portal(carrier, **PHONE)
    phone.open("order", timetable)
    phone.fill(**{"from": "A", "to": "D", "time": "14:00", "id": "2501"})
    phone.click_button("Ask for a path")
    phone.expect_text("14:30, D")
    phone.expect_text(re.compile(r"\d+% within 5 min"))
    expect(phone.page.get_by_role("timer")).to_contain_text(re.compile(r"(29|30)\smin"))
    phone.expect_drawn("2501")
    phone.expect_accessible()
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 390
    planner.expect_drawn("2501")
    planner.expect_text("Offers", ".panel")
    phone.click_button("Accept the offer")
    phone.expect_text("Booked")
    expect(planner.page.locator(".panel")).not_to_contain_text("Offers")
    planner.expect_accessible()
    assert [request["state"] for request in carrier.listed("requests")] == ["booked"]

    embedded.close(timetable, {"segment": ["A", "B"], "from": "13:00", "to": "14:20"})
    phone.expect_text("14:50, D")
    phone.click_link("My paths")
    phone.expect_text("because of a closure")
    phone.click_link("2501")
    phone.click_link("Alter")
    phone.expect_text("Alter train 2501")
    phone.fill(time="18:00")
    phone.click_button("Ask for a path")
    phone.click_button("Accept the offer")
    phone.click_button("Give back")
    eventually(lambda: [departs(path) for path in embedded.paths(timetable).values()][2:] == [at("18:00")])
    phone.click_button("Give back")
    phone.expect_text("Given back")
    eventually(lambda: embedded.paths(timetable).keys() == {"1", "2"})


def test_a_refusal_is_explained_in_ukrainian_and_another_time_is_one_click(embedded, open_portal):
    timetable = embedded.load(plain_line("AB", closures=[{"segment": ["A", "B"], "from": "10:00", "to": "12:00"}]))
    tab = open_portal(embedded.carrier(), locale="uk-UA")
    tab.open("order", timetable)
    expect(tab.page.locator("html")).to_have_attribute("lang", "uk")
    tab.fill(**{"from": "A", "to": "B", "time": "11:30", "leeway": "0", "id": "7"})
    tab.click_button("Замовити нитку")
    tab.expect_text("вікно з 10:00 до 12:00", ".problem")
    assert re.findall("[a-z]{2,}", tab.page.inner_text(".problem")) == []
    tab.expect_accessible()
    tab.click_button("Відправитися о 12:00")
    tab.expect_text("12:10, B")
    tab.click_link("English")
    tab.expect_text("Accept the offer")
    tab.page.reload()
    expect(tab.page.locator("html")).to_have_attribute("lang", "en")

    tab.expect_text(re.compile(r"Expected punctuality\s+\d+% within 5 min"))
    tab.context.set_offline(True)
    expect(tab.page.locator("#offline")).to_be_visible()
    # A response that was already on its way hides the banner like this, and the next retry must bring it back.
    tab.page.evaluate("document.querySelector('#offline').hidden = true")
    expect(tab.page.locator("#offline")).to_be_visible()
    tab.context.set_offline(False)
    expect(tab.page.locator("#offline")).to_be_hidden()
    tab.errors[:] = [error for error in tab.errors if "ERR_INTERNET_DISCONNECTED" not in error]


def test_spare_paths_are_published_and_a_carrier_books_one(embedded, planner, open_portal):
    timetable, carrier = embedded.load(plain_line("AB", run=(3 * 3600, 0, 0))), embedded.carrier()
    planner.open("studies", timetable)
    planner.click_button("Study capacity")
    planner.click_button("Publish to the catalogue")
    planner.expect_text("Paths put in the catalogue")
    planner.expect_accessible()
    phone, day = open_portal(carrier, **PHONE), date.today() + timedelta(9)
    phone.open(f"catalogue?date={day}", timetable)
    phone.click_button("Book")
    phone.fill(id="3003")
    phone.expect_accessible()
    phone.click_button("Book")
    phone.expect_text("Booked")
    assert [request["booking"]["date"] for request in carrier.listed("requests?state=booked")] == [str(day)]


def test_markup_in_a_name_stays_text_everywhere(embedded, planner, open_portal):
    names = ["A", MARKUP, "C"]
    timetable, carrier = embedded.load(plain_line(names, name=MARKUP)), embedded.carrier(MARKUP)
    request = carrier.books(timetable, train(MARKUP, names, "08:00"))
    tab = open_portal(carrier)

    def expect_markup_as_text(viewer):
        viewer.expect_text(MARKUP, "#page")
        assert viewer.page.locator("img[src=x]").count() == 0

    for page in (f"order?request={request['id']}", "paths"):
        tab.open(page, timetable)
        expect_markup_as_text(tab)
    tab.expect_drawn(MARKUP)
    for page in ("requests", "builds", "network", "accounts", "audit", "graph"):
        planner.open(page, timetable)
        expect_markup_as_text(planner)
        if page in ("requests", "audit"):
            planner.expect_accessible()
    planner.find_train(MARKUP)
    expect_markup_as_text(planner)
    planner.page.mouse.move(*planner.point([MARKUP], at("08:10")))
    planner.expect_text(f"{MARKUP}\n{MARKUP} · 08:10", "[role=tooltip]")
    planner.click_button(MARKUP)
    planner.expect_text(f"Track occupancy: {MARKUP}", "dialog")
    expect(planner.page.locator("dialog rect title")).to_contain_text(MARKUP)
    planner.expect_accessible()
    expect_markup_as_text(planner)


def test_a_carriers_pages_and_stream_hold_nothing_of_another_carrier(embedded, open_portal):
    timetable, carrier = embedded.load(plain_line("ABC")), embedded.carrier()
    rival = embedded.carrier("Secret Haulage")
    tab = open_portal(carrier)
    rival.books(timetable, train("secret-77", "ABC", "08:00"))
    received = []

    def record_response(route):
        response = route.fetch()
        received.append(response.text())
        route.fulfill(response=response)

    tab.page.route(re.compile("/v1/(?!events/stream)"), record_response)
    tab.open("order", timetable)
    tab.fill(**{"from": "A", "to": "C", "time": "08:00", "leeway": "0", "id": "mine"})
    tab.click_button("Ask for a path")
    tab.expect_text("by another train")
    tab.click_button("Leave at 08:12")
    tab.expect_text("within 5 min")
    received.append(tab.page.content())
    for page in ("paths", "catalogue"):
        tab.open(page, timetable)
        received.append(tab.page.content())
    tab.page.unroute_all(behavior="wait")
    stream = tab.page.evaluate("fetch('/v1/events/stream?after=0&seconds=0').then(response => response.text())")
    assert "offered" in stream
    everything = "\n".join([*received, stream, *tab.drawn_texts()])
    assert f"[{at('08:00')},{at('08:10')}]" in everything, "the rival's path was never shown"
    assert [secret for secret in ("secret-77", "Secret Haulage", rival.id) if secret in everything] == []
