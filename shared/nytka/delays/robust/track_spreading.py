"""Spreading standing trains over a station's tracks, so that a late one holds up fewer others. It costs nothing."""

from collections import defaultdict
from math import exp

from nytka.model import Scenario, Timetable
from nytka.model.clock import DAY
from nytka.paths.tracks import Stay, rivals_among
from nytka.rules.checker import paths_on_route
from nytka.rules.track_allocation import allowed_tracks

_USUAL_DELAY_S = 2400
_MOST_STAYS = 1500


def spread_over_tracks(scenario: Scenario, timetable: Timetable) -> Timetable:
    """Trains that pass keep their tracks, and so do fixed ones, and all at a station with a layout."""
    paths, at = paths_on_route(scenario, timetable), defaultdict(list)
    for train, path in paths:
        for index, call in enumerate(path.calls):
            if call.track and scenario.takes_track(train, index):
                stay = Stay(train, index, call.arrival, call.departure, [call.track], call.track)
                if stay.stands and train.fixed is None:
                    stay.choices = allowed_tracks(scenario, train, index, call.departure > call.arrival)
                at[call.station].append(stay)
    for name, stays in at.items():
        if len(stays) <= _MOST_STAYS and not scenario.station[name].layout:
            _spread(stays, rivals_among(scenario, scenario.station[name], stays), scenario.repeats_daily)
    tracks = {(stay.train.id, stay.index): stay.track for stays in at.values() for stay in stays}
    changed = []
    for train, path in paths:
        calls = (
            call.model_copy(update={"track": tracks.get((train.id, index), call.track)})
            for index, call in enumerate(path.calls)
        )
        changed.append(path.model_copy(update={"calls": tuple(calls)}))
    return timetable.model_copy(update={"paths": tuple(changed)})


def _spread(stays: list[Stay], rivals: list[set[int]], daily: bool) -> None:
    def nearness(first: Stay, second: Stay) -> float:
        gaps = second.arrival - first.departure, first.arrival - second.departure
        return exp(-(min(gap % DAY for gap in gaps) if daily else max(0, *gaps)) / _USUAL_DELAY_S)

    for _ in range(3):
        for stay, others in zip(stays, rivals, strict=True):
            if len(stay.choices) > 1:
                taken = {stays[other].track for other in others}
                crowding = {track: 0.0 for track in (stay.track or "", *stay.choices) if track not in taken}
                for other in stays:
                    if other is not stay and other.track in crowding:
                        crowding[other.track] += nearness(stay, other)
                stay.track = min(crowding, key=crowding.__getitem__, default=stay.track)
