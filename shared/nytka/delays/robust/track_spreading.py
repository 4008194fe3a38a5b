"""Spreading standing trains over a station's tracks, so that a late one holds up fewer others. It costs nothing."""

from collections import defaultdict
from math import exp

from nytka.model import Scenario, Timetable
from nytka.model.clock import DAY
from nytka.paths.tracks import Stay, stay_conflicts
from nytka.rules.checker import paths_on_route
from nytka.rules.track_allocation import allowed_tracks

_TYPICAL_DELAY_S = 2400
_MAX_STAYS = 1500
_PASSES = 3


def spread_over_tracks(scenario: Scenario, timetable: Timetable) -> Timetable:
    """Return the timetable with the stays on each track as far apart in time as they can be.

    Trains that pass keep their tracks, and so do fixed trains, and all trains at a station with a layout.
    """
    paths = paths_on_route(scenario, timetable)
    stays_by_station: dict[str, list[Stay]] = defaultdict(list)
    for train, path in paths:
        for index, call in enumerate(path.calls):
            if call.track and scenario.takes_track(train, index):
                stay = Stay(train, index, call.arrival, call.departure, [call.track], call.track)
                if stay.stands and train.fixed is None:
                    stay.choices = allowed_tracks(scenario, train, index, call.departure > call.arrival)
                stays_by_station[call.station].append(stay)
    for station_id, stays in stays_by_station.items():
        station = scenario.station[station_id]
        if len(stays) <= _MAX_STAYS and not station.layout:
            _spread(stays, stay_conflicts(scenario, station, stays), scenario.repeats_daily)
    tracks = {(stay.train.id, stay.index): stay.track for stays in stays_by_station.values() for stay in stays}
    new_paths = []
    for train, path in paths:
        calls = tuple(
            call.model_copy(update={"track": tracks.get((train.id, index), call.track)})
            for index, call in enumerate(path.calls)
        )
        new_paths.append(path.model_copy(update={"calls": calls}))
    return timetable.model_copy(update={"paths": tuple(new_paths)})


def _spread(stays: list[Stay], conflicts: list[set[int]], repeats_daily: bool) -> None:
    """Move each stay in turn to its least crowded track. `conflicts` lists the stays that it cannot share one with."""
    for _ in range(_PASSES):
        for stay, conflicting in zip(stays, conflicts, strict=True):
            if len(stay.choices) > 1:
                taken = {stays[other].track for other in conflicting}
                crowding = {track: 0.0 for track in (stay.track or "", *stay.choices) if track not in taken}
                for other in stays:
                    if other is not stay and other.track in crowding:
                        crowding[other.track] += _closeness(stay, other, repeats_daily)
                stay.track = min(crowding, key=crowding.__getitem__, default=stay.track)


def _closeness(first: Stay, second: Stay, repeats_daily: bool) -> float:
    """Return the chance that a typical delay outlasts the gap between two stays."""
    gaps = second.arrival - first.departure, first.arrival - second.departure
    shortest_gap = min(gap % DAY for gap in gaps) if repeats_daily else max(0, *gaps)
    return exp(-shortest_gap / _TYPICAL_DELAY_S)
