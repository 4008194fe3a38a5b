"""A scenario from a feed: the line between two stops, with its trains as fixed ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from math import gcd
from pathlib import Path
from statistics import median
from typing import Any
from zoneinfo import available_timezones

from nytka.errors import InputError
from nytka.formats.gtfs.feed import Feed, open_feed
from nytka.formats.gtfs.inference import USUAL, choose_lines, infer
from nytka.formats.gtfs.line import StopGraph
from nytka.formats.gtfs.passings import Traffic, settle_passings
from nytka.formats.gtfs.runs import TripPart, TripRouter
from nytka.formats.validation import parse_scenario
from nytka.model import Scenario
from nytka.model.clock import HOUR, duration, round_up
from nytka.model.operating_days import candidate_ids

Plain = dict[str, Any]

MOST_DAYS = 740
_FREIGHT_KMH = 60
_COSTS = ("priority", "wait_cost", "stop_cost", "late_cost", "shift_cost", "reject_cost", "max_stretch_pct")
_CLASSES = {"passenger": (1, 3600, 240, 3600, 1800, 200_000, 15), "freight": (2, 1200, 180, 1200, 300, 150_000, 20)}


def import_gtfs(source: Path | bytes, stops: Sequence[str], first: date, last: date | None = None) -> Scenario:
    """`stops` are the line's ends, with any to pass between them. One date gives a day that repeats; two, a period.

    Its `notes` list every guess.
    """
    if last is not None and not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(f"the period is from {first} to {last}. Give one in order, of at most {MOST_DAYS} days.")
    feed, period = open_feed(source), (first, last) if last else None
    railway = StopGraph(feed)
    line = railway.line([railway.find(name) for name in stops])
    names, guesses = {name: feed.places[name].name for name in line}, list[str]()
    traffic = Traffic(_runs(feed, TripRouter(railway, line), first, last or first), period)
    estimated, moved = sum(own is None for run in traffic.runs for own in run.known), settle_passings(traffic)
    choose_lines(traffic, names, guesses)
    stations, segments = infer(traffic, line, names, guesses)
    step, lengths = traffic.runs[0].step, [feed.km(*ends) for ends in pairwise(line)]
    for station, km in zip(stations, accumulate(lengths, initial=0.0), strict=True):
        station.update(feed.places[station["id"]]._asdict(), km=round(km, 2))
    _add_running_times(segments, lengths, traffic.runs, step)
    usual = ", ".join(f"{name.replace('_', ' ')} {duration(seconds)}" for name, seconds in USUAL.items())
    general = [
        (
            "Kilometres are straight lines from stop to stop, so they fall short of the track's. "
            "Stations where no train stops are missing."
        ),
        (
            f"{estimated} passing times are estimated by distance. "
            f"{moved} were moved so that trains pass each other at a station."
        ),
        f"The usual intervals are illustrative: {usual}.",
        (
            f"Freight is timed at {_FREIGHT_KMH} km/h, or as slowly as the usual passenger train. "
            "Tracks take any length, and all costs are illustrative."
        ),
    ]
    general += (
        []
        if last
        else [
            f"The trains of {first} are taken to run every day, "
            "so those that run past midnight stand for the day before's."
        ]
    )
    dates = f"{first} to {last}" if last else first
    return parse_scenario(
        {
            "name": f"{names[line[0]]} – {names[line[-1]]}"[:200],
            "description": f"From a GTFS feed, for {dates}. Only the trains' stops and their times are the feed's.",
            "resolution": step,
            "period": period,
            "time_zone": feed.time_zone if feed.time_zone in available_timezones() else None,
            "stations": stations,
            "segments": segments,
            "classes": {name: dict(zip(_COSTS, figures, strict=True)) for name, figures in _CLASSES.items()},
            "trains": _trains(traffic.runs, line, period),
            "notes": general + guesses,
        }
    )


def _runs(feed: Feed, router: TripRouter, first: date, last: date) -> list[TripPart]:
    dates = {service: feed.dates(service, first, last) for service in {trip.service for trip in feed.trips}}
    trips = [trip for trip in feed.trips if dates[trip.service] and router.touches(trip)]
    step = gcd(60, *(time for trip in trips for times in trip.times if times for time in times))
    if runs := [run for trip in trips for run in router.runs(trip, dates[trip.service], step)]:
        return sorted(runs, key=lambda run: run.times[0])
    covered = f" The feed runs from {span[0]} to {span[1]}." if (span := feed.span()) else ""
    raise InputError(
        f"no train uses this line {f'on {first}' if first == last else f'from {first} to {last}'}. "
        f"Choose another date.{covered}"
    )


def _add_running_times(segments: list[Plain], lengths: list[float], runs: list[TripPart], step: int) -> None:
    seen: dict[frozenset[str], list[int]] = defaultdict(list)
    for run in runs:
        for ends, (here, there) in zip(pairwise(run.route), pairwise(run.times), strict=True):
            seen[frozenset(ends)].append(there[0] - here[1])
    for segment, km in zip(segments, lengths, strict=True):
        steady = round(km * HOUR / _FREIGHT_KMH)
        usual = int(median(seen[frozenset((segment["from"], segment["to"]))] or [steady]))
        times = {
            "passenger": [round_up(max(1, usual), step), 0, 0],
            "freight": [round_up(max(1, steady, usual - 60), step), 120, 60],
        }
        segment["run"] = {name: {"forward": own, "backward": own} for name, own in times.items()}


def _calendar(dates: list[date], period: tuple[date, date]) -> Plain:
    """Weekdays less some dates, if that is shorter than the dates."""
    weekdays, running = {day.isoweekday() for day in dates}, set(dates)
    every = (period[0] + timedelta(step) for step in range((period[1] - period[0]).days + 1))
    left_out = [day for day in every if day.isoweekday() in weekdays and day not in running]
    if len(left_out) >= len(dates):
        return {"dates": dates}
    return {"days": None if len(weekdays) == 7 else "".join(map(str, sorted(weekdays))), "except_dates": left_out}


def _trains(runs: list[TripPart], line: list[str], period: tuple[date, date] | None) -> list[Plain]:
    """A train goes by its number, if the feed gives one that is its own."""
    numbers, trains = Counter({run.trip.id: run.trip.number for run in runs}.values()), dict[str, Plain]()
    for run in runs:
        number = run.trip.number
        stem = number if numbers[number] == 1 and any(map(str.isdigit, number)) else run.trip.id
        name = next(own for own in candidate_ids(stem[:190]) if own not in trains)
        other = 2 if line.index(run.route[0]) < line.index(run.route[1]) else 1
        calls = zip(run.route, run.times, strict=True)
        trains[name] = {
            "id": name,
            "class": "passenger",
            "route": run.route,
            "fixed": run.times,
            "stops": {
                own: {"min": leaves - arrives, "platform": True} for own, (arrives, leaves) in calls if own in run.stops
            },
            "pinned": {run.route[index]: {"line": other} for index in sorted(run.other_line)},
        } | (_calendar(run.dates, period) if period else {})
    return list(trains.values())
