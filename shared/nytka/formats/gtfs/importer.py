"""Making a scenario from a GTFS feed: the line between two stops, with its trains as fixed ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from math import gcd
from pathlib import Path
from statistics import median
from zoneinfo import available_timezones

from nytka.errors import InputError
from nytka.formats.gtfs.feed import Feed
from nytka.formats.gtfs.inference import Fields, RailwayInference, runs_forward, usual_intervals_note
from nytka.formats.gtfs.passings import LineTraffic, move_passings_to_stations
from nytka.formats.gtfs.stop_graph import StopGraph
from nytka.formats.gtfs.trip_parts import TripPart, TripRouter
from nytka.formats.validation import parse_scenario
from nytka.messages import Message, join_messages, message, plural_message
from nytka.model import Scenario
from nytka.model.clock import HOUR, round_up
from nytka.model.operating_days import Period, candidate_ids

MAX_DAYS = 740

_COARSEST_RESOLUTION_S = 60
_LONGEST_NAME, _LONGEST_ID_STEM = 200, 190
_FREIGHT_KMH = 60
_FREIGHT_START_S, _FREIGHT_STOP_S = 120, 60
_PASSENGER_SUPPLEMENTS_S = 60
"""What a passenger train's published running time is taken to include for starting and stopping."""
_ILLUSTRATIVE_CLASSES = {
    "passenger": {
        "priority": 1,
        "wait_cost": 3600,
        "stop_cost": 240,
        "late_cost": 3600,
        "shift_cost": 1800,
        "reject_cost": 200_000,
        "max_stretch_pct": 15,
    },
    "freight": {
        "priority": 2,
        "wait_cost": 1200,
        "stop_cost": 180,
        "late_cost": 1200,
        "shift_cost": 300,
        "reject_cost": 150_000,
        "max_stretch_pct": 20,
    },
}


def import_gtfs(source: Path | bytes, stops: Sequence[str], first: date, last: date | None = None) -> Scenario:
    """Return a scenario of one line of a GTFS feed, with its trains and the minimum infrastructure that they need.

    The scenario's `notes` list every assumption.

    Args:
        source: The feed: a folder, a zip archive, or the content of one.
        stops: The line's two ends, with any stops that it must pass between them. Each is an id or a name.
        first: The date whose trains to take, or the first of a period.
        last: The last date of the period. Without it, the trains of `first` are taken to run every day.

    Raises:
        InputError: The feed cannot be read, or has no such line or no trains on it.
    """
    if last is not None and not 0 <= (last - first).days < MAX_DAYS:
        raise InputError(
            message(
                "gtfs.bad_import_period",
                "the period is from {first} to {last}. Give one in order, of at most {limit} days.",
                first=first,
                last=last,
                limit=MAX_DAYS,
            )
        )
    feed, period = Feed(source), (first, last) if last else None
    graph = StopGraph(feed)
    line = graph.line_through([graph.find_station(name) for name in stops])
    names = {station: feed.stops[station].name for station in line}

    traffic = LineTraffic(_trip_parts(feed, TripRouter(graph, line), first, last or first), period)
    estimated_count = sum(part.known_times.count(None) for part in traffic.parts)
    moved_count = move_passings_to_stations(traffic)
    railway = RailwayInference(traffic, names)

    resolution, lengths = traffic.parts[0].resolution, feed.lengths_km(line)
    for station, km in zip(railway.stations, accumulate(lengths, initial=0.0), strict=True):
        station.update(feed.stops[station["id"]]._asdict(), km=round(km, 2))
    _add_running_times(railway.segments, lengths, traffic.parts, resolution)
    date_span = f"{first} to {last}" if last else first
    return parse_scenario(
        {
            "name": f"{names[line[0]]} – {names[line[-1]]}"[:_LONGEST_NAME],
            "description": f"From a GTFS feed, for {date_span}. Only the trains' stops and their times are the feed's.",
            "resolution": resolution,
            "period": period,
            "time_zone": feed.time_zone if feed.time_zone in available_timezones() else None,
            "stations": railway.stations,
            "segments": railway.segments,
            "classes": _ILLUSTRATIVE_CLASSES,
            "trains": _fixed_trains(traffic.parts, line, period),
            "notes": _general_notes(estimated_count, moved_count, None if last else first) + railway.notes,
        }
    )


def _trip_parts(feed: Feed, router: TripRouter, first: date, last: date) -> list[TripPart]:
    """Return the parts of trips that are on the line on any of the dates, in order of time, or raise InputError."""
    dates_by_service = {
        service: feed.service_dates(service, first, last) for service in {trip.service for trip in feed.trips}
    }
    trips = [trip for trip in feed.trips if dates_by_service[trip.service] and router.uses_line(trip)]
    call_times = [times for trip in trips for times in trip.times if times]
    resolution = gcd(_COARSEST_RESOLUTION_S, *(time for times in call_times for time in times))
    parts = [part for trip in trips for part in router.parts_on_line(trip, dates_by_service[trip.service], resolution)]
    if not parts:
        raise InputError(_no_trains_message(feed, first, last))
    return sorted(parts, key=lambda part: part.times[0])


def _no_trains_message(feed: Feed, first: date, last: date) -> Message:
    if first == last:
        reason = message(
            "gtfs.no_trains_on_date", "no train uses this line on {date}. Choose another date.", date=first
        )
    else:
        reason = message(
            "gtfs.no_trains_in_period",
            "no train uses this line from {first} to {last}. Choose another date.",
            first=first,
            last=last,
        )
    if period := feed.period():
        hint = message("gtfs.feed_period", "The feed runs from {first} to {last}.", first=period[0], last=period[1])
        return join_messages(" ", [reason, hint])
    return reason


def _general_notes(estimated_count: int, moved_count: int, repeated_date: date | None) -> list[Message]:
    """Return the notes on what was assumed for the line as a whole."""
    estimated = plural_message(
        "gtfs.note_estimated",
        "{count} passing times are estimated by distance.",
        "{count} passing times are estimated by distance.",
        count=estimated_count,
    )
    moved = message(
        "gtfs.note_moved", "{number} were moved so that trains pass each other at a station.", number=moved_count
    )
    notes = [
        message(
            "gtfs.note_kilometres",
            "Kilometres are straight lines from stop to stop, so they fall short of the track's. "
            "Stations where no train stops are missing.",
        ),
        join_messages(" ", [estimated, moved]),
        usual_intervals_note(),
        message(
            "gtfs.note_freight",
            "Freight is timed at {speed} km/h, or as slowly as the usual passenger train. "
            "Tracks take any length, and all costs are illustrative.",
            speed=_FREIGHT_KMH,
        ),
    ]
    if repeated_date:
        notes.append(
            message(
                "gtfs.note_repeated_day",
                "The trains of {date} are taken to run every day, "
                "so those that run past midnight stand for the day before's.",
                date=repeated_date,
            )
        )
    return notes


def _add_running_times(segments: list[Fields], lengths: list[float], parts: list[TripPart], resolution: int) -> None:
    """Give each segment the median running time of the feed's trains, and a freight time from its length."""
    observed: dict[frozenset[str], list[int]] = defaultdict(list)
    for part in parts:
        for position, ends in enumerate(pairwise(part.route)):
            observed[frozenset(ends)].append(part.arrival(position + 1) - part.departure(position))
    for segment, km in zip(segments, lengths, strict=True):
        at_freight_speed = round(km * HOUR / _FREIGHT_KMH)
        passenger_s = int(median(observed[frozenset((segment["from"], segment["to"]))] or [at_freight_speed]))
        freight_s = max(at_freight_speed, passenger_s - _PASSENGER_SUPPLEMENTS_S)
        times_by_class = {
            "passenger": [round_up(max(1, passenger_s), resolution), 0, 0],
            "freight": [round_up(max(1, freight_s), resolution), _FREIGHT_START_S, _FREIGHT_STOP_S],
        }
        segment["run"] = {class_: {"forward": times, "backward": times} for class_, times in times_by_class.items()}


def _fixed_trains(parts: list[TripPart], line: list[str], period: Period) -> list[Fields]:
    """Return a fixed train for each part. Its id is its number if no other trip has that, and else the trip's id."""
    number_counts = Counter({part.trip.id: part.trip.number for part in parts}.values())
    trains: dict[str, Fields] = {}
    for part in parts:
        number = part.trip.number
        stem = number if number_counts[number] == 1 and any(map(str.isdigit, number)) else part.trip.id
        train_id = next(candidate for candidate in candidate_ids(stem[:_LONGEST_ID_STEM]) if candidate not in trains)
        opposite_line = 2 if runs_forward(part, line) else 1
        trains[train_id] = {
            "id": train_id,
            "class": "passenger",
            "route": part.route,
            "fixed": part.times,
            "stops": {
                station: {"min": departure - arrival, "platform": True}
                for station, (arrival, departure) in zip(part.route, part.times, strict=True)
                if station in part.stops
            },
            "pinned": {part.route[position]: {"line": opposite_line} for position in sorted(part.on_opposite_line)},
        }
        if period:
            trains[train_id] |= _calendar_fields(part.dates, *period)
    return list(trains.values())


def _calendar_fields(dates: list[date], first: date, last: date) -> Fields:
    """Return a train's dates in a period as weekdays with exceptions, or as a list if that is as short."""
    weekdays, running_dates = {day.isoweekday() for day in dates}, set(dates)
    period_days = (first + timedelta(step) for step in range((last - first).days + 1))
    exceptions = [day for day in period_days if day.isoweekday() in weekdays and day not in running_dates]
    if len(exceptions) >= len(dates):
        return {"dates": dates}
    return {"days": None if len(weekdays) == 7 else "".join(map(str, sorted(weekdays))), "except_dates": exceptions}
