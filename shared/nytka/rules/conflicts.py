"""The rules between trains, and between trains and closures: one sweep for each line, station and track."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from nytka.model import Closure, Path, Scenario, Segment, Station, Train
from nytka.model.calendar import later
from nytka.model.clock import DAY, clock, duration
from nytka.rules.faults import Fault, fault
from nytka.rules.sharing import allowed_tracks, keep_apart, rivals_of
from nytka.rules.sweep import Encounter, Use, encounters, track_clashes


def conflicts(scenario: Scenario, paths: Iterable[tuple[Train, Path]]) -> Iterator[Fault]:
    on_line: dict[tuple[str, str, int], list[Use]] = defaultdict(list)
    arriving: dict[str, list[Use]] = defaultdict(list)
    on_track: dict[str, dict[str, list[Use]]] = defaultdict(lambda: defaultdict(list))
    for train, path in paths:
        for index, call in enumerate(path.calls):
            if scenario.takes_track(train, index) and call.track in scenario.station[call.station].track_by_id:
                on_track[call.station][str(call.track)].append(Use(train, call.arrival, call.departure))
            if index:
                before, (segment, way) = path.calls[index - 1], scenario.onward(train, index - 1)
                line = segment.usual_line(way) if before.line is None else before.line
                on_line[segment.from_, segment.to, line].append(
                    Use(train, before.departure, call.arrival, before.station)
                )
                arriving[call.station].append(Use(train, call.arrival, call.arrival, before.station))
    closures: dict[frozenset[str], list[Closure]] = defaultdict(list)
    for closure in scenario.closures:
        closures[frozenset(closure.segment)].append(closure)
    for (origin, target, line), uses in on_line.items():
        shut = [
            Use(own, own.from_, own.to) for own in closures[frozenset((origin, target))] if own.line in (None, line)
        ]
        yield from _line_faults(scenario, scenario.link[origin, target][0], uses + shut)
    for name, uses in arriving.items():
        yield from _arrival_faults(scenario, scenario.station[name], uses)
    for name, tracks in on_track.items():
        yield from _track_faults(scenario, scenario.station[name], tracks)


def _trains(*uses: Use) -> list[Train]:
    return [use.owner for use in uses if isinstance(use.owner, Train)]


def _line_faults(scenario: Scenario, segment: Segment, uses: list[Use]) -> Iterator[Fault]:
    place = segment.from_, segment.to
    crossing = {name: scenario.station[name].crossing for name in place}
    for encounter in encounters(scenario, uses, max(segment.headway, *crossing.values())):
        a, b = uses[encounter.first], uses[encounter.second]
        start, end = b.start + encounter.offset, b.end + encounter.offset
        if isinstance(a.owner, Closure) or isinstance(b.owner, Closure):
            if (missing := min(a.end - start, end - a.start)) > 0:
                yield _closure_fault(scenario, place, uses, encounter, missing)
            continue
        if a.side != b.side:
            rule = "crossing"
            missing = min(a.end + crossing[b.side] - start, end + crossing[a.side] - a.start)
        elif segment.block == "automatic":
            rule = "following"
            apart = start - a.start, end - a.end
            missing = segment.headway - max(min(apart), -max(apart))
        else:
            rule = "following"
            missing = segment.headway + min(a.end - start, end - a.start)
        if missing > 0:
            if rule == "crossing":
                detail = f"the second may leave only {duration(crossing[b.side])} after the first has arrived"
            else:
                detail = f"{segment.block} block needs a headway of {duration(segment.headway)}"
            yield fault(scenario, rule, _trains(a, b), place, start, detail, missing=missing, days=encounter.days)


def _closure_fault(
    scenario: Scenario, place: tuple[str, str], uses: list[Use], encounter: Encounter, missing: int
) -> Fault:
    run, shut = uses[encounter.first], uses[encounter.second]
    offset, days = encounter.offset, encounter.days
    if isinstance(run.owner, Closure):
        run, shut, offset, days = shut, run, -offset, later(days, offset // DAY)
    detail = f"the line is shut from {clock(shut.start)} to {clock(shut.end)}"
    time = max(run.start, shut.start + offset)
    return fault(scenario, "closure", _trains(run), place, time, detail, missing=missing, days=days)


def _arrival_faults(scenario: Scenario, station: Station, uses: list[Use]) -> Iterator[Fault]:
    interval = station.non_simultaneous_arrival
    broken = partial(fault, scenario, "non-simultaneous arrival")
    for first, second, offset, days in encounters(scenario, uses if interval else [], interval):
        a, b = uses[first], uses[second]
        if a.side != b.side and (missing := interval - abs(b.start + offset - a.start)) > 0:
            detail = f"arrivals from different sides must be {duration(interval)} apart"
            yield broken(_trains(a, b), (station.id,), b.start + offset, detail, missing=missing, days=days)


def _track_faults(scenario: Scenario, station: Station, tracks: dict[str, list[Use]]) -> Iterator[Fault]:
    partable: bool | None = None
    for track, stays in tracks.items():
        for (first, second, offset, days), missing in track_clashes(scenario, stays, scenario.track_reuse(station)):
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


def _fixed_trains_can_be_parted(scenario: Scenario, station: Station, tracks: dict[str, list[Use]]) -> bool:
    # In the scenario's order, as when tracks are first chosen, so that a search that gives up does so in both.
    rank = {name: index for index, name in enumerate(scenario.train)}
    stays = [stay for stays in tracks.values() for stay in stays if _trains(stay)[0].fixed is not None]
    stays.sort(key=lambda stay: rank[_trains(stay)[0].id])
    choices = [
        allowed_tracks(scenario, train, train.route.index(station.id), stay.end > stay.start)
        for stay, train in zip(stays, _trains(*stays), strict=True)
    ]
    return None not in keep_apart(choices, rivals_of(scenario, station, stays))
