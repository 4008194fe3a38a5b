"""The stations, train trips and calendars of a GTFS feed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise
from math import asin, cos, radians, sin, sqrt
from pathlib import Path
from typing import NamedTuple

from nytka.errors import InputError, quoted, warn
from nytka.formats.gtfs.tables import FeedTables, parse_date, parse_number, parse_time
from nytka.messages import message, message_of, plural_message
from nytka.model.clock import HOUR
from nytka.model.interpolation import Times

_MAX_TRIPS = 500_000
_SHORTEST_HEADWAY_S = 30
_MAX_TRIPS_LISTED = 5
_EARTH_DIAMETER_KM = 12_742
_UNKNOWN_DISTANCE_KM = 1.0
_NO_BOARDING = "1"
"""The pickup_type or drop_off_type of a call at which passengers cannot get on or off."""
_WEEKDAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class FeedStop(NamedTuple):
    """A station of a feed, or one of its platforms."""

    id: str
    name: str
    lat: float | None
    lon: float | None


@dataclass
class FeedTrip:
    """One train's journey as the feed gives it.

    Attributes:
        id: Its trip_id.
        number: Its public number, which may be empty.
        service: The id of its calendar.
        stations: The stations that the feed lists for it, in order.
        times: Its arrival and departure at each, or None where the feed gives neither.
        non_stops: The listed stations at which it takes up and sets down nobody.
    """

    id: str
    number: str
    service: str
    stations: list[str] = field(default_factory=list)
    times: list[Times | None] = field(default_factory=list)
    non_stops: set[str] = field(default_factory=set)


class _StopTime(NamedTuple):
    sequence: float
    station: str
    times: Times | None
    is_non_stop: bool


class _WeeklyService(NamedTuple):
    """A row of calendar.txt. Its weekdays count from 0, which is Monday."""

    weekdays: set[int]
    first: date
    last: date

    def runs_on(self, day: date) -> bool:
        return day.weekday() in self.weekdays and self.first <= day <= self.last


class Feed:
    """What Nytka uses of a GTFS feed. Buses and other services that are not trains are skipped, with a notice.

    Args:
        source: A folder, a zip archive, or the content of one.

    Attributes:
        time_zone: The first agency's time zone, or an empty string.
        stops: Every stop, by its id.
        station_of: For each stop, the id of the station that it belongs to, which may be its own.
        trips: The trains. One that runs at a frequency has a trip for each departure.

    Raises:
        InputError: The feed cannot be read, or has no trains.
    """

    def __init__(self, source: Path | bytes) -> None:
        tables = FeedTables(source)
        try:
            agencies = tables.rows("agency.txt", (), ["agency_timezone"], required=False)
            self.time_zone = next((zone for (zone,) in agencies), "")
            trips = _read_trips(tables)
            self.stops, self.station_of = _read_stops(tables)
            trips = _with_calls(trips, _read_stop_times(tables, trips, self.station_of))
            self.trips = _expand_frequencies(tables, trips)
            self._weekly, self._exceptions = _read_calendars(tables)
        except ValueError as error:
            raise tables.error_here(message_of(error)) from None

    def service_dates(self, service: str, first: date, last: date) -> list[date]:
        """Return the dates from `first` to `last` on which a service runs."""
        weekly, exceptions = self._weekly.get(service), self._exceptions.get(service, {})
        days = (first + timedelta(step) for step in range((last - first).days + 1))
        return [day for day in days if exceptions.get(day, weekly is not None and weekly.runs_on(day))]

    def period(self) -> tuple[date, date] | None:
        """Return the first and the last date that the feed's calendars cover, if they cover any."""
        dates = [day for weekly in self._weekly.values() for day in (weekly.first, weekly.last)]
        dates += [day for exceptions in self._exceptions.values() for day, runs in exceptions.items() if runs]
        return (min(dates), max(dates)) if dates else None

    def distance_km(self, origin: str, target: str) -> float:
        """Return the great-circle distance between two stops, or 1 if either has no coordinates."""
        start, end = self.stops[origin], self.stops[target]
        if start.lat is None or start.lon is None or end.lat is None or end.lon is None:
            return _UNKNOWN_DISTANCE_KM
        haversine = (
            sin(radians(end.lat - start.lat) / 2) ** 2
            + cos(radians(start.lat)) * cos(radians(end.lat)) * sin(radians(end.lon - start.lon) / 2) ** 2
        )
        return _EARTH_DIAMETER_KM * asin(min(1, sqrt(haversine)))

    def lengths_km(self, route: Sequence[str]) -> list[float]:
        """Return the distance from each station of a route to the next."""
        return [self.distance_km(origin, target) for origin, target in pairwise(route)]


def _is_train(route_type: int) -> bool:
    """Return whether a route_type, basic or extended, is a railway, a metro or another urban railway, but no tram."""
    return route_type in (1, 2) or 100 <= route_type < 200 or 300 <= route_type < 600


def _read_trips(tables: FeedTables) -> dict[str, FeedTrip]:
    """Return the trips that are trains, by id, as yet without their calls."""
    is_train_route = {
        route: _is_train(int(parse_number(route_type)))
        for route, route_type in tables.rows("routes.txt", ["route_id", "route_type"])
    }
    trips, skipped_count = {}, 0
    rows = tables.rows("trips.txt", ["trip_id", "route_id", "service_id"], ["trip_short_name"])
    for trip_id, route, service, number in rows:
        if route not in is_train_route:
            raise ValueError(message("gtfs.unknown_route", "routes.txt has no route {route}.", route=quoted(route)))
        if is_train_route[route]:
            trips[trip_id] = FeedTrip(trip_id, number, service)
        else:
            skipped_count += 1
    if not trips:
        raise InputError(
            plural_message(
                "gtfs.no_trains",
                "there are no trains in this feed: its {count} trips are all buses, trams or the like.",
                "there are no trains in this feed: its {count} trips are all buses, trams or the like.",
                count=skipped_count,
            )
        )
    if skipped_count:
        warn(
            plural_message(
                "gtfs.other_services_skipped",
                "{count} trips are buses or other services that are not trains, and were skipped.",
                "{count} trips are buses or other services that are not trains, and were skipped.",
                count=skipped_count,
            )
        )
    return trips


def _read_stops(tables: FeedTables) -> tuple[dict[str, FeedStop], dict[str, str]]:
    """Return the stops by id, and the id of the station that each belongs to."""
    stops, parents = {}, {}
    rows = tables.rows("stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"])
    for stop_id, name, lat, lon, parent in rows:
        coordinates = (parse_number(lat, 90), parse_number(lon, 180)) if lat and lon else (None, None)
        stops[stop_id] = FeedStop(stop_id, " ".join(name.split()) or stop_id, *coordinates)
        parents[stop_id] = parent
    return stops, {stop_id: parent if parent in stops else stop_id for stop_id, parent in parents.items()}


def _read_stop_times(
    tables: FeedTables, trips: dict[str, FeedTrip], station_of: dict[str, str]
) -> dict[str, list[_StopTime]]:
    """Return the rows of stop_times.txt for each of the trips."""
    stop_times: dict[str, list[_StopTime]] = {trip_id: [] for trip_id in trips}
    rows = tables.rows(
        "stop_times.txt",
        ["trip_id", "stop_id", "stop_sequence"],
        ["arrival_time", "departure_time", "pickup_type", "drop_off_type"],
    )
    for trip_id, stop, sequence, arrival_text, departure_text, pickup, drop_off in rows:
        if trip_id not in trips:
            continue
        if stop not in station_of:
            raise ValueError(message("gtfs.unknown_stop", "stops.txt has no stop {stop}.", stop=quoted(stop)))
        arrival, departure = parse_time(arrival_text or departure_text), parse_time(departure_text or arrival_text)
        stop_times[trip_id].append(
            _StopTime(
                sequence=int(sequence) if sequence.isdigit() else parse_number(sequence),
                station=station_of[stop],
                times=None if arrival is None or departure is None else (arrival, departure),
                is_non_stop=pickup == drop_off == _NO_BOARDING,
            )
        )
    return stop_times


def _with_calls(trips: dict[str, FeedTrip], stop_times: dict[str, list[_StopTime]]) -> dict[str, FeedTrip]:
    """Give each trip its calls, and return those that have usable times at two stations or more."""
    usable, faulty_ids = {}, []
    for trip_id, trip in trips.items():
        _add_calls(trip, sorted(stop_times[trip_id], key=lambda stop_time: stop_time.sequence))
        if _has_faulty_times(trip):
            faulty_ids.append(trip_id)
        elif len(trip.stations) > 1:
            usable[trip_id] = trip
    if faulty_ids:
        warn(
            plural_message(
                "gtfs.faulty_trips_skipped",
                "{count} trips of the feed have times that go backwards, or none at an end, and were skipped: {trips}.",
                "{count} trips of the feed have times that go backwards, or none at an end, and were skipped: {trips}.",
                count=len(faulty_ids),
                trips=", ".join(faulty_ids[:_MAX_TRIPS_LISTED]),
            )
        )
    return usable


def _add_calls(trip: FeedTrip, stop_times: Iterable[_StopTime]) -> None:
    """Append calls to a trip. A move from one platform of a station to another becomes one call."""
    for _, station, times, is_non_stop in stop_times:
        if trip.stations and trip.stations[-1] == station:
            earlier = trip.times[-1]
            trip.times[-1] = (earlier[0], times[1]) if earlier and times else earlier or times
        else:
            trip.stations.append(station)
            trip.times.append(times)
        if is_non_stop:
            trip.non_stops.add(station)


def _has_faulty_times(trip: FeedTrip) -> bool:
    known = [time for times in trip.times if times for time in times]
    return bool(trip.times) and (known != sorted(known) or None in (trip.times[0], trip.times[-1]))


def _expand_frequencies(tables: FeedTables, trips: dict[str, FeedTrip]) -> list[FeedTrip]:
    """Return the trips, with each that frequencies.txt repeats replaced by a copy for every departure."""
    copies: dict[str, list[FeedTrip]] = defaultdict(list)
    rows = tables.rows("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], required=False)
    for trip_id, start, end, headway_text in rows:
        trip = trips.get(trip_id)
        if trip is None or trip.times[0] is None:
            continue
        headway = parse_number(headway_text)
        if headway < _SHORTEST_HEADWAY_S or sum(map(len, copies.values())) > _MAX_TRIPS:
            raise ValueError(
                message(
                    "gtfs.too_frequent",
                    "trains that are under {headway} s apart, or over {limit:,} in all, are past the limit.",
                    headway=_SHORTEST_HEADWAY_S,
                    limit=_MAX_TRIPS,
                )
            )
        _, first_departure = trip.times[0]
        for departure in range(parse_time(start) or 0, parse_time(end) or 0, int(headway)):
            shift = departure - first_departure
            shifted = [(times[0] + shift, times[1] + shift) if times else None for times in trip.times]
            copy_id = f"{trip_id} {departure // HOUR:02}:{departure // 60 % 60:02}"
            copies[trip_id].append(replace(trip, id=copy_id, number="", times=shifted))
    return [copy for trip_id, trip in trips.items() for copy in copies.get(trip_id, [trip])]


def _read_calendars(tables: FeedTables) -> tuple[dict[str, _WeeklyService], dict[str, dict[date, bool]]]:
    """Return each service's weekly pattern, and whether it runs on each date that is an exception to that."""
    if "calendar.txt" not in tables and "calendar_dates.txt" not in tables:
        raise InputError(
            message(
                "gtfs.no_calendar",
                "the feed has neither calendar.txt nor calendar_dates.txt, so nothing in it has a date.",
            )
        )
    weekly = {}
    rows = tables.rows("calendar.txt", ["service_id", "start_date", "end_date", *_WEEKDAY_COLUMNS], required=False)
    for service, first, last, *flags in rows:
        weekdays = {weekday for weekday, flag in enumerate(flags) if flag == "1"}
        weekly[service] = _WeeklyService(weekdays, parse_date(first), parse_date(last))
    exceptions: dict[str, dict[date, bool]] = defaultdict(dict)
    rows = tables.rows("calendar_dates.txt", ["service_id", "date", "exception_type"], required=False)
    for service, day, exception_type in rows:
        exceptions[service][parse_date(day)] = exception_type == "1"
    return weekly, exceptions
