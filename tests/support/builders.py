"""Small railways for tests. Stations are letters, 10 km and 10 minutes apart."""

from itertools import pairwise

import nytka
from nytka.formats import parse_scenario, parse_timetable
from nytka.model.clock import clock

RATES = {"wait_cost": 3600, "stop_cost": 0, "late_cost": 3600, "shift_cost": 1800, "reject_cost": 100_000}


def plain_line(station_ids, *trains, run=(600, 0, 0), stations=None, segments=None, rates=None, at=None, **top):
    """Return a single-track line as plain data.

    `stations`, `segments` and `rates` override fields of all their kind, and `at` those of single stations.
    """
    times = {"any": {"forward": list(run), "backward": list(run)}}
    segment = {"tracks": 1, "block": "semi-automatic", "headway": 120, "run": times}
    return {
        "format": "nytka-scenario/1",
        "stations": [
            {"id": name, "km": 10 * index, "tracks": 2, "crossing": 60} | (stations or {}) | (at or {}).get(name, {})
            for index, name in enumerate(station_ids)
        ],
        "segments": [{"from": start, "to": end} | segment | (segments or {}) for start, end in pairwise(station_ids)],
        "classes": {"any": RATES | (rates or {})},
        "trains": list(trains),
    } | top


def line(*arguments, **changes):
    """Return the same line as `plain_line`, as a Scenario."""
    return parse_scenario(plain_line(*arguments, **changes))


def train(name, route, wish, earliest=None, latest=None, *, at=None, event="departure", **fields):
    """Return a train to plan, anchored at its first station unless `at` names another."""
    anchor = {"station": at or route[0], "event": event, "time": wish}
    limits = {"earliest": wish if earliest is None else earliest, "latest": wish if latest is None else latest}
    return {"id": name, "class": "any", "route": list(route), "anchor": anchor | limits} | fields


def _parse_times(times):
    return [time.split("/") if "/" in time else [time, time] for time in times.split()]


def fixed(name, route, times, **fields):
    """Return a fixed train. Its times are written "08:00 08:10/08:12 08:22"."""
    return {"id": name, "class": "any", "route": list(route), "fixed": _parse_times(times)} | fields


def timetable(scenario, **paths):
    """Return a timetable from each train's times, or times and tracks. Trains that are not named are rejected."""
    entries = []
    for name, given in paths.items():
        route = scenario.train[name].route
        times, tracks = given if isinstance(given, tuple) else (given, "1" * len(route))
        calls = zip(route, _parse_times(times), tracks, strict=True)
        entries.append(
            {
                "train": name,
                "calls": [
                    {"station": station, "arrival": arrival, "departure": departure, "track": track}
                    for station, (arrival, departure), track in calls
                ],
            }
        )
    return parse_timetable(
        {"paths": entries, "rejected": [{"train": name} for name in scenario.train if name not in paths]}
    )


def times_of(path):
    """Return a path's times in the notation of `fixed`."""
    return " ".join("/".join(dict.fromkeys((clock(call.arrival), clock(call.departure)))) for call in path.calls)


def planned(scenario, **options):
    """Plan the scenario, check that the plan has no conflict, and return the paths by train."""
    result = nytka.plan(scenario, **({"method": "priority"} | options))
    assert nytka.check(scenario, result).violations == []
    return result.by_train()
