"""The rules between trains, and between trains and closures.

Each path is broken into occupations of resources. The occupations of each resource are then compared with each other.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from nytka.model import Closure, Direction, Path, Scenario, Segment, Station, Train
from nytka.model.calendar import shift_days
from nytka.model.clock import DAY
from nytka.rules import conflict_details
from nytka.rules.faults import Fault, make_fault
from nytka.rules.sweep import Occupation, Overlap, overlaps, track_conflicts
from nytka.rules.throats import switch_locks
from nytka.rules.track_allocation import allowed_tracks, colour_tracks, conflict_graph

StaysByTrack = dict[str, list[Occupation]]


class Resource(NamedTuple):
    """A place that trains share. The fields that are set tell its kind.

    - `far_end` and `line`: one line of the segment from `station` to `far_end`.
    - `track`: a track of the station.
    - `switch`: a lock in the station's throats.
    - None of these: the station's approaches, on which trains must not arrive at once.
    """

    station: str
    far_end: str = ""
    line: int = 0
    track: str = ""
    switch: str = ""

    def reach(self, scenario: Scenario) -> int:
        """Return the longest interval that applies here. Occupations that are further apart cannot conflict."""
        station = scenario.station[self.station]
        if self.switch:
            return 0
        if self.far_end:
            headway = scenario.segment_between(self.station, self.far_end).longest_headway
            return max(headway, station.crossing, scenario.station[self.far_end].crossing)
        return scenario.track_reuse(station) if self.track else station.non_simultaneous_arrival

    def closures(self, scenario: Scenario) -> list[Closure]:
        """Return the closures that shut this resource, which only a line has."""
        on_segment = scenario.closed.get((self.station, self.far_end), ())
        return [closure for closure in on_segment if closure.line in (None, self.line)]


def occupations_of(scenario: Scenario, train: Train, path: Path) -> Iterator[tuple[Resource, Occupation]]:
    """Yield each resource that a path uses, with the time for which it does."""
    for index, call in enumerate(path.calls):
        station = scenario.station[call.station]
        if call.track in station.track_by_id and scenario.takes_track(train, index):
            yield Resource(call.station, track=str(call.track)), Occupation(train, call.arrival, call.departure)
        if station.layout:
            for switch, occupation in switch_locks(scenario, train, path, index):
                yield Resource(call.station, switch=switch), occupation
        if index > 0:
            previous = path.calls[index - 1]
            segment, direction = scenario.onward(train, index - 1)
            line = segment.usual_line(direction) if previous.line is None else previous.line
            run = Occupation(train, previous.departure, call.arrival, previous.station)
            yield Resource(segment.from_, segment.to, line), run
            if station.non_simultaneous_arrival:
                yield Resource(call.station), Occupation(train, call.arrival, call.arrival, previous.station)


def faults_at(scenario: Scenario, resource: Resource, occupations: list[Occupation]) -> Iterator[Fault]:
    """Yield the conflicts among the occupations of one resource, and with its closures."""
    if resource.far_end:
        closures = [Occupation(closure, closure.from_, closure.to) for closure in resource.closures(scenario)]
        return _line_faults(scenario, resource, occupations + closures)
    if resource.switch:
        return _throat_faults(scenario, resource, occupations)
    if resource.track:
        return _track_faults(scenario, scenario.station[resource.station], {resource.track: occupations})
    return _arrival_faults(scenario, scenario.station[resource.station], occupations)


def conflicts(scenario: Scenario, paths: Iterable[tuple[Train, Path]]) -> Iterator[Fault]:
    """Yield every conflict among the paths and the closures: those on lines first, and those on station tracks last."""
    by_resource: dict[Resource, list[Occupation]] = defaultdict(list)
    for train, path in paths:
        for resource, occupation in occupations_of(scenario, train, path):
            by_resource[resource].append(occupation)
    # A station's tracks are checked together, since fixed trains might have been spread better among them.
    stays_by_station: dict[str, StaysByTrack] = defaultdict(dict)
    # Two movements may share several switches, and that is still one conflict.
    reported_in_throats: set[object] = set()
    for resource in sorted(by_resource, key=lambda resource: not resource.far_end):
        occupations = by_resource[resource]
        if resource.track:
            stays_by_station[resource.station][resource.track] = occupations
        elif resource.switch:
            faults = {
                (fault.trains, fault.place, fault.time): fault for fault in faults_at(scenario, resource, occupations)
            }
            yield from (fault for key, fault in faults.items() if key not in reported_in_throats)
            reported_in_throats.update(faults)
        else:
            yield from faults_at(scenario, resource, occupations)
    for station, stays_by_track in stays_by_station.items():
        yield from _track_faults(scenario, scenario.station[station], stays_by_track)


def _trains(*occupations: Occupation) -> list[Train]:
    return [occupation.owner for occupation in occupations if isinstance(occupation.owner, Train)]


def _line_faults(scenario: Scenario, resource: Resource, occupations: list[Occupation]) -> Iterator[Fault]:
    """Yield the faults on one line of a segment: with closures, between opposing trains, and between following ones."""
    place = resource.station, resource.far_end
    segment = scenario.segment_between(*place)
    crossing = {station: scenario.station[station].crossing for station in place}
    for overlap in overlaps(scenario, occupations, resource.reach(scenario)):
        first, second = occupations[overlap.first], occupations[overlap.second]
        # These are the second's times, in the first's day.
        start, end = second.start + overlap.offset, second.end + overlap.offset
        if isinstance(first.owner, Closure) or isinstance(second.owner, Closure):
            missing = min(first.end - start, end - first.start)
            if missing > 0:
                yield _closure_fault(scenario, place, occupations, overlap, missing)
            continue
        # Either train may go first, so what is missing is the less of what the two orders lack.
        if first.side != second.side:
            missing = min(first.end + crossing[second.side] - start, end + crossing[first.side] - first.start)
            if missing <= 0:
                continue
            rule, detail = "crossing", conflict_details.crossing(crossing[second.side])
        else:
            headway, swapped_headway = _headways(segment, first.side, first.owner, second.owner)
            if segment.block == "automatic":
                gaps_at_ends = start - first.start, end - first.end
                missing = min(headway - min(gaps_at_ends), swapped_headway + max(gaps_at_ends))
            else:
                missing = min(first.end + headway - start, end + swapped_headway - first.start)
            if missing <= 0:
                continue
            rule, detail = "following", conflict_details.following(segment.block, headway)
        trains = first.owner, second.owner
        yield make_fault(scenario, rule, trains, place, start, detail, missing=missing, days=overlap.days)


def _headways(segment: Segment, origin: str, first: Train, second: Train) -> tuple[int, int]:
    """Return the headway for two trains that leave the same end of a segment, in this order and in the other."""
    direction: Direction = "forward" if origin == segment.from_ else "backward"
    return (
        segment.headway_between(first.class_, second.class_, direction),
        segment.headway_between(second.class_, first.class_, direction),
    )


def _closure_fault(
    scenario: Scenario, place: tuple[str, str], occupations: list[Occupation], overlap: Overlap, missing: int
) -> Fault:
    """Return the fault of a train that runs during a closure, told in the train's day whichever began first."""
    run, closure = occupations[overlap.first], occupations[overlap.second]
    offset, days = overlap.offset, overlap.days
    if isinstance(run.owner, Closure):
        run, closure = closure, run
        offset, days = -offset, shift_days(days, offset // DAY)
    detail = conflict_details.closure(closure.start, closure.end)
    time = max(run.start, closure.start + offset)
    return make_fault(scenario, "closure", _trains(run), place, time, detail, missing=missing, days=days)


def _arrival_faults(scenario: Scenario, station: Station, arrivals: list[Occupation]) -> Iterator[Fault]:
    """Yield a fault for each two trains that arrive from different neighbours too close together."""
    interval = station.non_simultaneous_arrival
    for overlap in overlaps(scenario, arrivals, interval):
        first, second = arrivals[overlap.first], arrivals[overlap.second]
        time = second.start + overlap.offset
        missing = interval - abs(time - first.start)
        if first.side != second.side and missing > 0:
            rule, detail = "non-simultaneous arrival", conflict_details.simultaneous_arrival(interval)
            trains = _trains(first, second)
            yield make_fault(scenario, rule, trains, (station.id,), time, detail, missing=missing, days=overlap.days)


def _throat_faults(scenario: Scenario, resource: Resource, locks: list[Occupation]) -> Iterator[Fault]:
    """Yield a fault for each two trains that lock a switch at the same time."""
    place = (resource.station,)
    for overlap, missing in track_conflicts(scenario, locks, 0):
        first, second = locks[overlap.first], locks[overlap.second]
        if first.owner is not second.owner:
            detail = conflict_details.shared_lock(first.side, second.side, resource.switch)
            trains, time = _trains(first, second), second.time + overlap.offset
            yield make_fault(scenario, "throat", trains, place, time, detail, missing=missing, days=overlap.days)


def _track_faults(scenario: Scenario, station: Station, stays_by_track: StaysByTrack) -> Iterator[Fault]:
    """Yield a fault for each two stays that are too close together on one of a station's tracks."""
    # The answer takes a search, so it is found only once two fixed trains conflict.
    fixed_trains_fit: bool | None = None
    for track, stays in stays_by_track.items():
        for overlap, missing in track_conflicts(scenario, stays, scenario.track_reuse(station)):
            first, second = stays[overlap.first], stays[overlap.second]
            trains = _trains(first, second)
            if fixed_trains_fit is None and all(train.fixed is not None for train in trains):
                fixed_trains_fit = _fixed_trains_fit(scenario, station, stays_by_track)
            meets_own_next_run = overlap.first == overlap.second
            yield make_fault(
                scenario,
                "station track",
                trains,
                (station.id,),
                second.start + overlap.offset,
                conflict_details.shared_track(track),
                missing=missing,
                days=overlap.days,
                avoidable=bool(fixed_trains_fit) and not meets_own_next_run,
            )


def _fixed_trains_fit(scenario: Scenario, station: Station, stays_by_track: StaysByTrack) -> bool:
    """Return whether some choice of tracks would keep all the fixed trains at a station apart."""
    fixed_stays = [
        (stay.owner, stay)
        for stays in stays_by_track.values()
        for stay in stays
        if isinstance(stay.owner, Train) and stay.owner.fixed is not None
    ]
    # Tracks are first chosen in the scenario's order too, so a search that gives up there gives up here.
    rank = {train_id: index for index, train_id in enumerate(scenario.train)}
    fixed_stays.sort(key=lambda train_and_stay: rank.get(train_and_stay[0].id, 0))
    choices = [
        allowed_tracks(scenario, train, train.route.index(station.id), stay.end > stay.start)
        for train, stay in fixed_stays
    ]
    graph = conflict_graph(scenario, station, [stay for _, stay in fixed_stays])
    return None not in colour_tracks(choices, graph)
