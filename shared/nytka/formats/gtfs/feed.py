"""A feed's stations and trains."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache, partial
from math import asin, cos, radians, sin, sqrt
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from nytka.errors import InputError, InputIssue, quoted, warn
from nytka.formats.archives import DAMAGE, is_zip, open_archive
from nytka.formats.text import decode, read_bytes
from nytka.model.interpolation import Times

FEED_BYTES = 2**29
_MOST_TRIPS = 500_000


class FeedStop(NamedTuple):
    id: str
    name: str
    lat: float | None
    lon: float | None


@dataclass
class Trip:
    id: str
    number: str
    service: str
    stations: list[str]
    times: list[Times | None]
    passes: set[str]
    """Where it has a time, and takes up and sets down nobody."""


def is_train(route_type: int) -> bool:
    """Railways, and metros and other urban railways; not trams."""
    return route_type in (1, 2) or 100 <= route_type < 200 or 300 <= route_type < 600


def open_feed(source: Path | bytes) -> "Feed":
    if isinstance(source, Path) and source.is_dir():
        return Feed({file.name.lower(): partial(read_bytes, file) for file in source.iterdir()})
    data = read_bytes(source) if isinstance(source, Path) else source
    if not is_zip(data):
        raise InputError("this is not a GTFS feed. Give its zip archive, or the folder that it unpacks to.")
    archive = open_archive(data, FEED_BYTES)
    names = [PurePosixPath(name.replace("\\", "/")) for name in archive.namelist()]
    homes = {name.parent for name in names if name.name.lower() == "stop_times.txt"}
    if len(homes) > 1:
        raise InputError("it holds several feeds. Unpack it, and give the folder of one.")
    members = zip(names, archive.namelist(), strict=True)
    return Feed({name.name.lower(): partial(archive.read, own) for name, own in members if name.parent in homes})


@lru_cache(2**17)
def _seconds(text: str) -> int | None:
    if not text:
        return None
    if not (found := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)):
        raise ValueError(f"{quoted(text)} is not a time. GTFS writes it as 08:15:00.")
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date. GTFS writes it as 20260304.") from None


def _number(text: str, most: float = 2**62) -> float:
    if (
        not re.fullmatch(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d\d?)?", text, re.ASCII)
        or abs(number := float(text.replace(",", "."))) > most
    ):
        raise ValueError(f"{quoted(text)} is not a number that fits here.")
    return number


class Feed:
    def __init__(self, files: dict[str, Callable[[], bytes]]) -> None:
        self._files, self._file, self._line = files, "", 0
        self._weekly: dict[str, tuple[list[bool], date, date]] = {}
        self._exceptions: dict[str, dict[date, bool]] = defaultdict(dict)
        try:
            self.time_zone = next((zone for (zone,) in self._rows("agency.txt", (), ("agency_timezone",), False)), "")
            self.trips = self._trips()
            self._read_calendars()
        except ValueError as error:
            raise InputError([InputIssue((self._file,), str(error), self._line)]) from None

    def _rows(
        self, name: str, needed: Sequence[str], optional: Sequence[str] = (), required: bool = True
    ) -> Iterator[list[str]]:
        self._file, self._line = name, 1
        if name not in self._files:
            if required:
                raise InputError(f"the feed has no {name}. Check that it is a whole GTFS feed.")
            return
        try:
            text = decode(self._files[name](), name).lstrip("\n")
        except DAMAGE:
            raise InputError("this archive is damaged. Download it again.") from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        reader = csv.reader(
            io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count), skipinitialspace=True
        )
        try:
            header = [cell.strip().lower() for cell in next(reader, [])]
            if (missing := [column for column in needed if column not in header]) and (header or required):
                raise ValueError(f"it has no column {missing[0]}. GTFS requires it.")
            columns = [header.index(column) if column in header else None for column in (*needed, *optional)]
            for row in reader:
                self._line = reader.line_num
                if any(row):
                    yield [
                        row[column].strip() if column is not None and column < len(row) else "" for column in columns
                    ]
        except csv.Error as error:
            raise ValueError(f"this is not CSV: {error}. Look for a quote that is not closed.") from None

    def _places(self) -> dict[str, str]:
        """For each stop, the station that it belongs to."""
        places, parents = {}, {}
        for stop, name, lat, lon, parent in self._rows(
            "stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"]
        ):
            both = bool(lat and lon)
            places[stop] = FeedStop(
                stop,
                " ".join(name.split()) or stop,
                _number(lat, 90) if both else None,
                _number(lon, 180) if both else None,
            )
            parents[stop] = parent
        self.station_of = {stop: parent if parent in places else stop for stop, parent in parents.items()}
        self.places = places
        return self.station_of

    def _trips(self) -> list[Trip]:
        kinds = {
            route: is_train(int(_number(kind))) for route, kind in self._rows("routes.txt", ["route_id", "route_type"])
        }
        trips, others = {}, 0
        for trip, route, service, number in self._rows(
            "trips.txt", ["trip_id", "route_id", "service_id"], ["trip_short_name"]
        ):
            if route not in kinds:
                raise ValueError(f"routes.txt has no route {quoted(route)}.")
            others += not kinds[route]
            if kinds[route]:
                trips[trip] = Trip(trip, number, service, [], [], set())
        if not trips:
            raise InputError(f"there are no trains in this feed: its {others} trips are all buses, trams or the like.")
        if others:
            warn(f"{others} trips are buses or other services that are not trains, and were skipped.")
        self._read_calls(trips)
        return self._repeated({name: trip for name, trip in trips.items() if len(trip.stations) > 1})

    def _read_calls(self, trips: dict[str, Trip]) -> None:
        stations, calls = self._places(), defaultdict(list)
        columns = (
            ["trip_id", "stop_id", "stop_sequence"],
            ["arrival_time", "departure_time", "pickup_type", "drop_off_type"],
        )
        for name, stop, sequence, arrival, departure, *boarding in self._rows("stop_times.txt", *columns):
            if name in trips:
                if stop not in stations:
                    raise ValueError(f"stops.txt has no stop {quoted(stop)}.")
                arrives, leaves = _seconds(arrival or departure), _seconds(departure or arrival)
                times = None if arrives is None or leaves is None else (arrives, leaves)
                calls[name].append(
                    (
                        int(sequence) if sequence.isdigit() else _number(sequence),
                        stations[stop],
                        times,
                        boarding == ["1", "1"],
                    )
                )
        unusable = []
        for name, trip in trips.items():
            for _, station, times, passes in sorted(calls[name], key=lambda call: call[0]):
                if trip.stations[-1:] == [station]:  # From one platform to another.
                    before = trip.times.pop()
                    trip.times.append((before[0], times[1]) if before and times else before or times)
                else:
                    trip.stations.append(station)
                    trip.times.append(times)
                trip.passes.update([station] * passes)
            known = [time for times in trip.times if times for time in times]
            if trip.times and (known != sorted(known) or None in (trip.times[0], trip.times[-1])):
                unusable.append(name)
                trip.stations = []
        if unusable:
            warn(
                f"{len(unusable)} trips of the feed have times that go backwards, or none at an end, "
                f"and were skipped: {', '.join(unusable[:5])}."
            )

    def _repeated(self, trips: dict[str, Trip]) -> list[Trip]:
        runs: dict[str, list[Trip]] = defaultdict(list)
        for name, since, until, every in self._rows(
            "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], required=False
        ):
            if (trip := trips.get(name)) and trip.times[0]:
                if _number(every) < 30 or sum(map(len, runs.values())) > _MOST_TRIPS:
                    raise ValueError(
                        f"trains that are under 30 s apart, or over {_MOST_TRIPS:,} in all, are past the limit."
                    )
                for start in range(_seconds(since) or 0, _seconds(until) or 0, int(_number(every))):
                    shift, own = start - trip.times[0][1], f"{name} {start // 3600:02}:{start // 60 % 60:02}"
                    times = [old and (old[0] + shift, old[1] + shift) for old in trip.times]
                    runs[name].append(Trip(own, "", trip.service, trip.stations, times, trip.passes))
        return [run for name, trip in trips.items() for run in runs.get(name, [trip])]

    def _read_calendars(self) -> None:
        if not {"calendar.txt", "calendar_dates.txt"} & self._files.keys():
            raise InputError("the feed has neither calendar.txt nor calendar_dates.txt, so nothing in it has a date.")
        days = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
        for service, first, last, *flags in self._rows(
            "calendar.txt", ["service_id", "start_date", "end_date", *days], required=False
        ):
            self._weekly[service] = [flag == "1" for flag in flags], _date(first), _date(last)
        for service, day, kind in self._rows(
            "calendar_dates.txt", ["service_id", "date", "exception_type"], required=False
        ):
            self._exceptions[service][_date(day)] = kind == "1"

    def dates(self, service: str, first: date, last: date) -> list[date]:
        flags, since, until = self._weekly.get(service, ([False] * 7, first, last))
        days, exceptions = (
            (first + timedelta(step) for step in range((last - first).days + 1)),
            self._exceptions[service],
        )
        return [day for day in days if exceptions.get(day, flags[day.weekday()] and since <= day <= until)]

    def span(self) -> tuple[date, date] | None:
        named = [day for _, *ends in self._weekly.values() for day in ends]
        named += [day for own in self._exceptions.values() for day, runs in own.items() if runs]
        return (min(named), max(named)) if named else None

    def km(self, origin: str, target: str) -> float:
        """As the crow flies; 1 where a place is not known."""
        (_, _, lat, lon), (_, _, far_lat, far_lon) = self.places[origin], self.places[target]
        if lat is None or lon is None or far_lat is None or far_lon is None:
            return 1.0
        chord = (
            sin(radians(far_lat - lat) / 2) ** 2
            + cos(radians(lat)) * cos(radians(far_lat)) * sin(radians(far_lon - lon) / 2) ** 2
        )
        return 12_742 * asin(min(1, sqrt(chord)))
