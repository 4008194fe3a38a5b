"""Writing a timetable's passenger trains as a GTFS feed."""

import csv
import io
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta

from nytka.errors import InputError, unknown_name_message, warn
from nytka.messages import message, nouns
from nytka.model import Path, Scenario, Station, Timetable, Train
from nytka.model.categories import guess_category
from nytka.model.clock import DAY, HOUR
from nytka.model.operating_days import operating_dates
from nytka.rules.checker import paths_on_route

_AGENCY_ID = 1
_RAIL_ROUTE_TYPE = 2
_SERVICE_ADDED = 1
"""The exception_type of a date on which a service runs."""
_DEFAULT_DAYS, _MAX_DAYS_APART = 365, 3660
_MAX_STATIONS_LISTED = 3


def feed_files(
    scenario: Scenario,
    timetable: Timetable,
    *,
    first: date | None = None,
    last: date | None = None,
    classes: Collection[str] = (),
    agency: str | None = None,
    url: str | None = None,
) -> dict[str, bytes]:
    """Return the files of a feed, by name. Of each train's calls, only its two ends and its required stops are listed.

    Args:
        scenario: The network and its trains.
        timetable: The trains' paths.
        first: The feed's first date. By default it is that of the scenario's period, or else today.
        last: Its last date. By default it is that of the period, or else a daily timetable runs for a year.
        classes: The classes to export. By default they are guessed from their names and from stops at platforms.
        agency: The operator's name. By default it is the scenario's.
        url: The operator's web address.

    Raises:
        InputError: No such train runs on those dates, or a stop has no coordinates.
    """
    paths = _select_paths(scenario, timetable, classes)
    days = _feed_days(scenario, first, last)
    stations = _stops(scenario, [train for train, _ in paths])
    if not scenario.time_zone:
        warn(
            message(
                "gtfs.no_time_zone",
                "The scenario has no time_zone, so the feed says UTC. Set it before you publish the feed.",
            )
        )
    if not url:
        warn(
            message(
                "gtfs.no_url", "The agency's address is given as example.org. Set its url before you publish the feed."
            )
        )
    agency_row = (
        _AGENCY_ID,
        agency or scenario.name or "Railway",
        url or "https://example.org",
        scenario.time_zone or "UTC",
    )
    return {
        "agency.txt": _csv_file("agency_id agency_name agency_url agency_timezone", [agency_row]),
        "stops.txt": _csv_file(
            "stop_id stop_name stop_lat stop_lon",
            ((station.id, station.label, station.lat, station.lon) for station in stations),
        ),
        **_trip_files(scenario, paths, days),
    }


def _select_paths(scenario: Scenario, timetable: Timetable, classes: Collection[str]) -> list[tuple[Train, Path]]:
    """Return the trains to export, with their paths. An alteration that would replace another train is left out."""
    for name in classes:
        if name not in scenario.classes:
            raise InputError(unknown_name_message(nouns.CLASS, name, scenario.classes))
    paths = [
        (train, path)
        for train, path in paths_on_route(scenario, timetable)
        if not train.replaces and (train.class_ in classes if classes else _carries_passengers(train))
    ]
    if not paths:
        raise InputError(
            message("gtfs.no_passenger_trains", "the timetable has no passenger train. Name the classes that are.")
        )
    return paths


def _carries_passengers(train: Train) -> bool:
    needs_platform = any(stop.platform for stop in train.stops.values())
    return needs_platform or guess_category(train.class_) in ("passenger", "suburban")


def _feed_days(scenario: Scenario, first: date | None, last: date | None) -> list[date]:
    if scenario.period:
        first, last = first or scenario.period[0], last or scenario.period[1]
    else:
        first = first or date.today()
        last = last or (first + timedelta(_DEFAULT_DAYS - 1) if scenario.repeats_daily else first)
    if not 0 <= (last - first).days <= _MAX_DAYS_APART:
        raise InputError(
            message(
                "gtfs.bad_export_period",
                "the feed would run from {first} to {last}. Give dates in order, at most ten years apart.",
                first=first,
                last=last,
            )
        )
    return [first + timedelta(step) for step in range((last - first).days + 1)]


def _stops(scenario: Scenario, trains: Sequence[Train]) -> list[Station]:
    """Return the stations at which the trains must stop, or raise InputError if any has no coordinates."""
    ids = {station for train in trains for index, station in enumerate(train.route) if train.must_stand(index)}
    stations = [station for station in scenario.stations if station.id in ids]
    if unplaced := [station.label for station in stations if station.lat is None or station.lon is None]:
        names = ", ".join(unplaced[:_MAX_STATIONS_LISTED])
        if len(unplaced) > _MAX_STATIONS_LISTED:
            names = message(
                "gtfs.and_more", "{names} and {number} more", names=names, number=len(unplaced) - _MAX_STATIONS_LISTED
            )
        raise InputError(
            message("gtfs.no_coordinates", "GTFS needs each stop's place. Give lat and lon for {names}.", names=names)
        )
    return stations


def _trip_files(scenario: Scenario, paths: Sequence[tuple[Train, Path]], days: Sequence[date]) -> dict[str, bytes]:
    """Return the files of routes, trips, stop times and dates.

    A route is one class between two ends, in either direction. A service is one set of dates.
    """
    service_ids: dict[tuple[date, ...], int] = {}
    route_ids: dict[tuple[str, str, str], int] = {}
    trips: list[Sequence[object]] = []
    stop_times: list[Sequence[object]] = []
    for train, path in paths:
        # GTFS has no negative times, so a train that starts before midnight counts from the day before.
        day_offset = min(0, path.calls[0].arrival // DAY)
        dates = tuple(day + timedelta(day_offset) for day in operating_dates(train, days, scenario.period))
        if not dates:
            continue
        ends = train.route[0], train.route[-1]
        route_id = route_ids.setdefault((train.class_, min(ends), max(ends)), len(route_ids) + 1)
        service_id = service_ids.setdefault(dates, len(service_ids) + 1)
        headsign = scenario.station[train.route[-1]].label
        trips.append((route_id, service_id, train.id, train.variant_of or train.id, headsign))
        shift = -day_offset * DAY
        stop_times += (
            (train.id, _time_text(call.arrival + shift), _time_text(call.departure + shift), call.station, index)
            for index, call in enumerate(path.calls)
            if train.must_stand(index)
        )
    if not trips:
        raise InputError(
            message(
                "gtfs.no_trains_to_export",
                "no passenger train runs from {first} to {last}. Choose other dates.",
                first=days[0],
                last=days[-1],
            )
        )
    routes = (
        (route_id, _AGENCY_ID, scenario.segment_name(one_end, other_end), class_, _RAIL_ROUTE_TYPE)
        for (class_, one_end, other_end), route_id in route_ids.items()
    )
    service_dates = (
        (service_id, f"{day:%Y%m%d}", _SERVICE_ADDED) for dates, service_id in service_ids.items() for day in dates
    )
    return {
        "routes.txt": _csv_file("route_id agency_id route_long_name route_desc route_type", routes),
        "trips.txt": _csv_file("route_id service_id trip_id trip_short_name trip_headsign", trips),
        "stop_times.txt": _csv_file("trip_id arrival_time departure_time stop_id stop_sequence", stop_times),
        "calendar_dates.txt": _csv_file("service_id date exception_type", service_dates),
    }


def _csv_file(headings: str, rows: Iterable[Sequence[object]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([headings.split(), *rows])
    return buffer.getvalue().encode()


def _time_text(seconds: int) -> str:
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
