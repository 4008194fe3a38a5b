"""The rules between trains, and between trains and closures: one sweep for each line, station and track."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from nytka.model import Closure, Path, Scenario, Station, Train
from nytka.model.calendar import shift_days
from nytka.model.clock import DAY, clock, duration
from nytka.rules.faults import Fault, fault
from nytka.rules.sweep import Occupation, Overlap, overlaps, track_conflicts
from nytka.rules.throats import switch_locks
from nytka.rules.track_allocation import allowed_tracks, colour_tracks, conflict_graph


class Resource(NamedTuple):
    """A place that trains share: a line of a segment, a station's approaches, or one of its tracks or switches."""

    station: str
    far_end: str = ""
    line: int = 0
    track: str = ""
    switch: str = ""

    def reach(self, scenario: Scenario) -> int:
        """The longest interval that applies here."""
        station = scenario.station[self.station]
        if self.switch:
            return 0
        if not self.far_end:
            return scenario.track_reuse(station) if self.track else station.non_simultaneous_arrival
        headway = scenario.link[self.station, self.far_end][0].longest_headway
        return max(headway, station.crossing, scenario.station[self.far_end].crossing)

    def closures(self, scenario: Scenario) -> list[Closure]:
        return [
            shut for shut in scenario.closed.get((self.station, self.far_end), ()) if shut.line in (None, self.line)
        ]


def occupations_of(scenario: Scenario, train: Train, path: Path) -> Iterator[tuple[Resource, Occupation]]:
    for index, call in enumerate(path.calls):
        station = scenario.station[call.station]
        if call.track in station.track_by_id and scenario.takes_track(train, index):
            yield Resource(call.station, track=str(call.track)), Occupation(train, call.arrival, call.departure)
        for switch, use in switch_locks(scenario, train, path, index) if station.layout else ():
            yield Resource(call.station, switch=switch), use
        if index:
            before, (segment, way) = path.calls[index - 1], scenario.onward(train, index - 1)
            line = segment.usual_line(way) if before.line is None else before.line
            yield (
                Resource(segment.from_, segment.to, line),
                Occupation(train, before.departure, call.arrival, before.station),
            )
            if station.non_simultaneous_arrival:
                yield Resource(call.station), Occupation(train, call.arrival, call.arrival, before.station)


def faults_at(scenario: Scenario, spot: Resource, uses: list[Occupation]) -> Iterator[Fault]:
    if spot.far_end:
        return _line_faults(
            scenario, spot, uses + [Occupation(own, own.from_, own.to) for own in spot.closures(scenario)]
        )
    if spot.switch:
        return _throat_faults(scenario, spot, uses)
    if spot.track:
        return _track_faults(scenario, scenario.station[spot.station], {spot.track: uses})
    return _arrival_faults(scenario, scenario.station[spot.station], uses)


def conflicts(scenario: Scenario, paths: Iterable[tuple[Train, Path]]) -> Iterator[Fault]:
    uses: dict[Resource, list[Occupation]] = defaultdict(list)
    for train, path in paths:
        for spot, use in occupations_of(scenario, train, path):
            uses[spot].append(use)
    # A station's tracks are judged together, since fixed trains might have been parted among them.
    on_track: dict[str, dict[str, list[Occupation]]] = defaultdict(dict)
    # Two routes may share several switches.
    told: set[object] = set()
    for spot in sorted(uses, key=lambda spot: not spot.far_end):
        if spot.track:
            on_track[spot.station][spot.track] = uses[spot]
        elif spot.switch:
            found = {(own.trains, own.place, own.time): own for own in faults_at(scenario, spot, uses[spot])}
            yield from (own for key, own in found.items() if key not in told)
            told.update(found)
        else:
            yield from faults_at(scenario, spot, uses[spot])
    for name, tracks in on_track.items():
        yield from _track_faults(scenario, scenario.station[name], tracks)


def _trains(*uses: Occupation) -> list[Train]:
    return [use.owner for use in uses if isinstance(use.owner, Train)]


def _line_faults(scenario: Scenario, spot: Resource, uses: list[Occupation]) -> Iterator[Fault]:
    place = spot.station, spot.far_end
    segment = scenario.link[place][0]
    crossing = {name: scenario.station[name].crossing for name in place}
    for encounter in overlaps(scenario, uses, spot.reach(scenario)):
        a, b = uses[encounter.first], uses[encounter.second]
        start, end = b.start + encounter.offset, b.end + encounter.offset
        if isinstance(a.owner, Closure) or isinstance(b.owner, Closure):
            if (missing := min(a.end - start, end - a.start)) > 0:
                yield _closure_fault(scenario, place, uses, encounter, missing)
            continue
        way = scenario.link[a.side, place[a.side == place[0]]][1]
        headway = segment.headway_between(a.owner.class_, b.owner.class_, way)
        reverse = segment.headway_between(b.owner.class_, a.owner.class_, way)
        if a.side != b.side:
            rule = "crossing"
            missing = min(a.end + crossing[b.side] - start, end + crossing[a.side] - a.start)
        elif segment.block == "automatic":
            rule = "following"
            apart = start - a.start, end - a.end
            missing = min(headway - min(apart), reverse + max(apart))
        else:
            rule = "following"
            missing = min(headway + a.end - start, reverse + end - a.start)
        if missing > 0:
            if rule == "crossing":
                detail = f"the second may leave only {duration(crossing[b.side])} after the first has arrived"
            else:
                detail = f"{segment.block} block needs a headway of {duration(headway)}"
            yield fault(scenario, rule, _trains(a, b), place, start, detail, missing=missing, days=encounter.days)


def _closure_fault(
    scenario: Scenario, place: tuple[str, str], uses: list[Occupation], encounter: Overlap, missing: int
) -> Fault:
    run, shut = uses[encounter.first], uses[encounter.second]
    offset, days = encounter.offset, encounter.days
    if isinstance(run.owner, Closure):
        run, shut, offset, days = shut, run, -offset, shift_days(days, offset // DAY)
    detail = f"the line is shut from {clock(shut.start)} to {clock(shut.end)}"
    time = max(run.start, shut.start + offset)
    return fault(scenario, "closure", _trains(run), place, time, detail, missing=missing, days=days)


def _arrival_faults(scenario: Scenario, station: Station, uses: list[Occupation]) -> Iterator[Fault]:
    interval = station.non_simultaneous_arrival
    broken = partial(fault, scenario, "non-simultaneous arrival")
    for first, second, offset, days in overlaps(scenario, uses, interval):
        a, b = uses[first], uses[second]
        if a.side != b.side and (missing := interval - abs(b.start + offset - a.start)) > 0:
            detail = f"arrivals from different sides must be {duration(interval)} apart"
            yield broken(_trains(a, b), (station.id,), b.start + offset, detail, missing=missing, days=days)


def _throat_faults(scenario: Scenario, spot: Resource, uses: list[Occupation]) -> Iterator[Fault]:
    for (first, second, offset, days), missing in track_conflicts(scenario, uses, 0):
        a, b = uses[first], uses[second]
        if a.owner is not b.owner:
            detail = f"the first's {a.side} and the second's {b.side} both need {spot.switch}"
            yield fault(
                scenario, "throat", _trains(a, b), (spot.station,), b.time + offset, detail, missing=missing, days=days
            )


def _track_faults(scenario: Scenario, station: Station, tracks: dict[str, list[Occupation]]) -> Iterator[Fault]:
    partable: bool | None = None
    for track, stays in tracks.items():
        for (first, second, offset, days), missing in track_conflicts(scenario, stays, scenario.track_reuse(station)):
            trains = _trains(stays[first], stays[second])
            if partable is None and all(train.fixed is not None for train in trains):
                partable = _fixed_trains_can_be_parted(scenario, station, tracks)
            yield fault(
                scenario,
                "station track",
                trains,
                (station.id,),
                stays[second].start + offset,
                f"both need track {track}",
                missing=missing,
                days=days,
                avoidable=bool(partable) and first != second,
            )


def _fixed_trains_can_be_parted(scenario: Scenario, station: Station, tracks: dict[str, list[Occupation]]) -> bool:
    # In the scenario's order, as when tracks are first chosen, so that a search that gives up does so in both.
    rank = {name: index for index, name in enumerate(scenario.train)}
    stays = [stay for stays in tracks.values() for stay in stays if _trains(stay)[0].fixed is not None]
    stays.sort(key=lambda stay: rank.get(_trains(stay)[0].id, 0))
    choices = [
        allowed_tracks(scenario, train, train.route.index(station.id), stay.end > stay.start)
        for stay, train in zip(stays, _trains(*stays), strict=True)
    ]
    return None not in colour_tracks(choices, conflict_graph(scenario, station, stays))
