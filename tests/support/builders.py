"""Small railways for tests. Stations are letters, 10 km and 10 minutes apart."""

from itertools import pairwise

import nytka
from nytka.formats import parse_scenario, parse_timetable
from nytka.model.clock import clock

RATES = {"wait_cost": 3600, "stop_cost": 0, "late_cost": 3600, "shift_cost": 1800, "reject_cost": 100_000}


def plain_line(names, *trains, run=(600, 0, 0), stations=None, segments=None, rates=None, at=None, **top):
    """`stations`, `segments` and `rates` change all of their kind; `at` changes single stations."""
    times = {"any": {"forward": list(run), "backward": list(run)}}
    usual = {"tracks": 1, "block": "semi-automatic", "headway": 120, "run": times}
    return {
        "format": "nytka-scenario/1",
        "stations": [
            {"id": name, "km": 10 * index, "tracks": 2, "crossing": 60} | (stations or {}) | (at or {}).get(name, {})
            for index, name in enumerate(names)
        ],
        "segments": [{"from": a, "to": b} | usual | (segments or {}) for a, b in pairwise(names)],
        "classes": {"any": RATES | (rates or {})},
        "trains": list(trains),
    } | top


def line(*arguments, **changes):
    return parse_scenario(plain_line(*arguments, **changes))


def train(name, route, wish, earliest=None, latest=None, *, at=None, event="departure", **fields):
    anchor = {"station": at or route[0], "event": event, "time": wish}
    limits = {"earliest": wish if earliest is None else earliest, "latest": wish if latest is None else latest}
    return {"id": name, "class": "any", "route": list(route), "anchor": anchor | limits} | fields


def _pairs(times):
    return [time.split("/") if "/" in time else [time, time] for time in times.split()]


def fixed(name, route, times, **fields):
    """Times are written "08:00 08:10/08:12 08:22"."""
    return {"id": name, "class": "any", "route": list(route), "fixed": _pairs(times)} | fields


def timetable(scenario, **paths):
    """Each train's times, or (times, tracks); by default it keeps to track 1. Trains not named are rejected."""
    answers = []
    for name, given in paths.items():
        route = scenario.train[name].route
        times, tracks = given if isinstance(given, tuple) else (given, "1" * len(route))
        calls = zip(route, _pairs(times), tracks, strict=True)
        answers.append(
            {
                "train": name,
                "calls": [{"station": s, "arrival": a, "departure": d, "track": t} for s, (a, d), t in calls],
            }
        )
    return parse_timetable(
        {"paths": answers, "rejected": [{"train": name} for name in scenario.train if name not in paths]}
    )


def times_of(path):
    return " ".join("/".join(dict.fromkeys((clock(call.arrival), clock(call.departure)))) for call in path.calls)


def planned(scenario, **options):
    """The paths by train, after a closing conflict check."""
    result = nytka.plan(scenario, **({"method": "priority"} | options))
    assert nytka.check(scenario, result).violations == []
    return result.by_train()
