"""Importing and exporting other formats through the gateway."""

import json

from nytka.formats.files import read_scenario
from tests.library.formats.test_gtfs import feed
from tests.support.builders import plain_line

IMPORT_FEED = "imports/gtfs?from=A&to=C&date=2026-03-04"


def test_a_feed_becomes_a_timetable_and_goes_out_again(site):
    source = feed(x="A 08:00, B 08:10 08:16, C 08:26", y="C 08:03, B 08:13, A 08:23")
    scenario = site.planner.post("imports/gtfs?from=A&to=cedar&date=2026-03-04", content=source)["scenario"]
    timetable = site.load(scenario)

    def export(name):
        return site.planner.send("GET", f"{timetable}/exports/{name}").raise_for_status().content

    stored_scenario, _ = site.files(timetable)
    assert read_scenario(export("scenario.xlsx")) == stored_scenario
    assert read_scenario(export("scenario-csv.zip")) == stored_scenario
    assert b"x,passenger,2,B,Birch,08:10,08:16" in export("paths.csv")

    uploaded = site.planner.post("timetables?time_limit=0", content=export("scenario.xlsx"), status=202)
    copy = f"timetables/{uploaded['id']}"
    site.settled(copy)
    assert site.paths(copy) == site.paths(timetable)

    imported_again = site.planner.post(IMPORT_FEED, content=export("gtfs.zip?first=2026-03-04"))
    assert imported_again["scenario"]["trains"] == scenario["trains"]
    assert "not a GTFS feed" in site.planner.post(IMPORT_FEED, content=b"x", status=422)["detail"]


def test_the_notices_of_an_import_have_codes(embedded):
    scenario = plain_line("AB", run=(630, 0, 0))
    answer = embedded.planner.post("imports/workbook", content=json.dumps(scenario))
    assert "rounded" in answer["notices"][0]
    assert list(answer["messages"]) == ["/notices/0"]
