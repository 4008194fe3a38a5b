"""Importing a line from a GTFS feed, and exporting a timetable as one."""

from datetime import date

import partridge
import pytest

import nytka
from nytka.formats.archives import zipped
from nytka.formats.exports import exported
from nytka.formats.files import read_scenario
from nytka.formats.gtfs.importer import import_gtfs
from nytka.formats.workbook.files import csv_files_of, workbook_of
from nytka.model import Train
from nytka.model.clock import clock
from tests.support.builders import train

pytestmark = pytest.mark.filterwarnings("ignore::nytka.Notice", "ignore:::partridge")

DAY = date(2026, 3, 4)
STOPS = """stop_id,stop_name,stop_lat,stop_lon,parent_station
A,Aş,45,25,
B,Birch,45.1,25,
B1,Birch 1,45.1,25,B
C,Cedar,45.2,25,
"""


def stop_time_rows(trip_id, calls):
    for sequence, call in enumerate(calls.split(",")):
        stop, *times = call.split()
        arrival, departure = (f"{times[0]}:00", f"{times[-1]}:00") if times else ("", "")
        yield f"{trip_id},{stop},{sequence},{arrival},{departure}\n"


def feed(files=None, **trips):
    """Return a feed whose trips run on one date, in a folder of an archive. A trip is "A 08:00, B 08:10 08:12, C"."""
    trip_rows = [f"{trip_id},{'bus' if trip_id == 'bus' else 'rail'},s\n" for trip_id in trips]
    call_rows = [row for trip_id, calls in trips.items() for row in stop_time_rows(trip_id, calls)]
    default_files = {
        "stops": STOPS,
        "routes": "route_id,route_type\nrail,106\nbus,714\n",
        "trips": "trip_id,route_id,service_id\n" + "".join(trip_rows),
        "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n" + "".join(call_rows),
        "calendar_dates": "service_id,date,exception_type\ns,20260304,1\n",
    }
    return zipped({f"feed/{name}.txt": text.encode() for name, text in (default_files | (files or {})).items()})


def imported(files=None, **trips):
    """Import the line from A to C, and check that its trains run on it without a fault."""
    scenario = import_gtfs(feed(files, **trips), ["as", "CEDAR"], DAY)
    verdict = nytka.check(scenario, nytka.plan(scenario, method="priority"))
    assert verdict.violations == []
    assert verdict.inherited == []
    return scenario


def test_a_meet_makes_a_loop_and_a_passing_makes_double_track():
    meet = imported(x="A 08:00, B 08:10 08:16, C 08:26", y="C 08:03, B1 08:13, A 08:23")
    assert [segment.tracks for segment in meet.segments] == [1, 1]
    assert [station.tracks for station in meet.stations] == [1, 2, 1]

    passing = imported(x="A 08:00, B 08:10, C 08:20", y="C 08:15, B 08:25, A 08:35")
    assert [segment.tracks for segment in passing.segments] == [1, 2]
    assert "Birch – Cedar: double track, since trips" in "\n".join(passing.notes)


def test_an_interval_is_cut_only_as_far_as_the_feed_forces():
    scenario = imported(x="A 08:00, B 08:10 08:16, C 08:26", y="C 08:01, B 08:11, A 08:21")
    assert [station.non_simultaneous_arrival for station in scenario.stations] == [120, 60, 120]


def test_blank_times_passing_times_and_times_past_midnight():
    scenario = imported(x="A 23:50, B, C 24:10", y="C 06:00, A 06:30")
    assert [clock(arrival) for arrival, _ in scenario.train["x"].fixed] == ["23:50", "24:00", "24:10"]
    assert [clock(arrival) for arrival, _ in scenario.train["y"].fixed] == ["06:00", "06:15", "06:30"]
    assert list(scenario.train["y"].stops) == ["C", "A"]
    assert scenario.stations[-1].km == 22.24


def test_frequencies_are_written_out_and_buses_are_skipped():
    hourly = {"frequencies": "trip_id,start_time,end_time,headway_secs\nx,06:00:00,08:00:00,3600\n"}
    with pytest.warns(nytka.Notice, match="1 trips are buses"):
        scenario = imported(hourly, x="A 00:00, B 00:10, C 00:20", bus="A 06:00, C 07:00")
    assert [clock(train.fixed[-1][0]) for train in scenario.trains] == ["06:20", "07:20"]


@pytest.mark.parametrize(
    ("stop", "files", "day", "words"),
    [
        ("Ceder", {}, DAY, "Did you mean 'Cedar'"),
        ("Cedar", {"stops": STOPS.replace("Birch,", "Cedar,")}, DAY, "several stops are called 'Cedar'.* B .* C "),
        ("Cedar", {}, date(2026, 3, 5), "The feed runs from 2026-03-04"),
        ("Cedar", {"routes": "route_id,route_type\nrail,3\n"}, DAY, "no trains in this feed"),
        ("Cedar", {"stops": STOPS.replace("45.2", "north")}, DAY, "line 5.*stops.txt"),
    ],
)
def test_what_cannot_be_imported_says_why(stop, files, day, words):
    with pytest.raises(nytka.InputError, match=words):
        import_gtfs(feed(files, x="A 08:00, B 08:10, C 08:20"), ["A", stop], day)


@pytest.mark.parametrize(
    ("file", "ends", "dates"),
    [
        ("romania-2026", ["Braşov", "Sighişoara"], [DAY]),
        ("romania-2026", ["Suceava", "Ilva Mică Hm."], [DAY]),
        ("romania-2026", ["brasov", "Sighișoara"], [DAY, date(2026, 4, 30)]),
        ("warsaw-wkd", ["Warszawa Srodmiescie WKD", "Grodzisk Mazowiecki Radońska"], [date(2023, 5, 10)]),
    ],
)
def test_a_real_line_takes_a_freight_train(shared, referee, file, ends, dates):
    scenario = import_gtfs(shared / f"cases/gtfs/{file}.zip", ends, *dates)
    assert read_scenario(workbook_of(scenario)) == scenario
    assert read_scenario(zipped(csv_files_of(scenario))) == scenario
    freight = train("new", list(scenario.station), "12:00", "00:00", "23:59") | {"class": "freight"}
    scenario = scenario.model_copy(update={"trains": [*scenario.trains, Train.model_validate(freight)]})
    _, verdict = referee(scenario, nytka.plan(scenario, method="priority"))
    assert verdict["violations"] == 0
    assert verdict["inherited"] == 0
    assert verdict["rejected"] == 0


def test_another_library_reads_the_same_trains_from_our_feed(shared, tmp_path):
    source = shared / "cases/gtfs/warsaw-wkd.zip"
    first, last = date(2023, 5, 10), date(2023, 5, 14)
    scenario = import_gtfs(source, ["wsrod", "Grodzisk Mazowiecki Radońska"], first, last)
    (tmp_path / "feed.zip").write_bytes(exported("gtfs.zip", scenario, nytka.plan(scenario, method="priority")))

    def journeys(file, day):
        services = partridge.read_service_ids_by_date(str(file))[day]
        view = {"trips.txt": {"service_id": services}, "routes.txt": {"route_type": "2"}}
        calls = partridge.load_feed(str(file), view).stop_times
        calls = calls[calls.stop_id.isin(list(scenario.station))].sort_values("stop_sequence")
        trips = (
            list(zip(trip.stop_id, trip.arrival_time, trip.departure_time, strict=True))
            for _, trip in calls.groupby("trip_id")
        )
        return sorted(trip for trip in trips if len(trip) > 1)

    for day in (first, last):
        exported_journeys = journeys(tmp_path / "feed.zip", day)
        assert len(exported_journeys) > 50
        assert exported_journeys == journeys(source, day)
