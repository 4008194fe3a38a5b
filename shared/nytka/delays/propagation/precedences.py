"""Rules 5 to 8 as ties between events: once the order of trains is settled, one must come so long after another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nytka.model import Path, Scenario, Train
from nytka.model.calendar import Calendar
from nytka.model.clock import DAY
from nytka.model.values import Direction
from nytka.rules.conflicts import Resource, occupations_of
from nytka.rules.sweep import Occupation

_DAYS_BACK = 2
"""A train is tied to none that went over this many days before it."""


class Precedence(NamedTuple):
    """Events are numbered through all the paths in turn, two to a call."""

    source: int
    target: int
    shift: int
    """How many days after the target's run the source's run starts."""
    need: int
    rule: str
    spot: Resource


class _Visit(NamedTuple):
    use: Occupation
    train: Train
    times: tuple[int, int]
    events: tuple[int, int]
    """Its beginning and its end."""


def precedences_among(
    scenario: Scenario, paths: Sequence[tuple[Train, Path]], cycle: int | None = None
) -> Iterator[Precedence]:
    """Each visit to a place is tied to the last one before it from each side, on every day on which it runs.

    `cycle` has a timetable that does not repeat taken as if it did, after so many seconds.
    """
    visits: dict[Resource, list[_Visit]] = defaultdict(list)
    first = 0
    for train, path in paths:
        position = {name: first + 2 * index for index, name in enumerate(train.route)}
        for spot, use in occupations_of(scenario, train, path):
            if spot.switch:
                event = position[spot.station] + (use.side == "departure")
                visits[spot].append(_Visit(use, train, (use.time, use.time), (event, event)))
                continue
            begins = position[use.side] + 1 if spot.far_end else position[spot.station]
            visits[spot].append(
                _Visit(use, train, (use.start, use.end), (begins, begins + bool(spot.far_end or spot.track)))
            )
        first += 2 * len(train.route)
    calendar = Calendar(None, (train for train, _ in paths))
    for spot, own in visits.items():
        yield from _ties_at(scenario, spot, own, calendar, cycle or (DAY if scenario.repeats_daily else 0))


def _ties_at(
    scenario: Scenario, spot: Resource, visits: list[_Visit], calendar: Calendar, cycle: int
) -> list[Precedence]:
    def lap(visit: _Visit) -> int:
        return visit.use.start // cycle if cycle else 0

    visits.sort(key=lambda visit: (visit.use.start - lap(visit) * cycle, visit.use.end - visit.use.start, visit.events))
    sides = {visit.use.side for visit in visits}
    # A train that is in conflict here does not pass on the ties to those before it, so they are then made again.
    muddled: set[int] = set()

    def ties_of(position: int, later: _Visit) -> Iterator[Precedence]:
        wanted = sides if spot.far_end or spot.track or spot.switch else sides - {later.use.side}
        open_days = dict.fromkeys(wanted, calendar.inner(calendar.days(later.train)))
        for back in range(position - 1, position - 1 - _DAYS_BACK * len(visits) if cycle else -1, -1):
            if not any(open_days.values()):
                return
            earlier = visits[back % len(visits)]
            shift = back // len(visits) + lap(later) - lap(earlier)
            if not (days := calendar.shared(later.train, earlier.train, shift) & open_days.get(earlier.use.side, 0)):
                continue
            if spot.switch and later.train is earlier.train and not shift:
                continue
            if later.train.replaces == earlier.train.id or earlier.train.replaces == later.train.id:
                muddled.add(later.events[0])
                continue
            sound = earlier.events[0] not in muddled
            for (source, target), rule, need in _separations(scenario, spot, earlier.use, later.use):
                gap = later.times[target] - earlier.times[source] - shift * cycle
                if gap < need:
                    muddled.add(later.events[0])
                    sound = False
                if gap >= 0:
                    yield Precedence(earlier.events[source], later.events[target], shift, min(need, gap), rule, spot)
            if sound:
                open_days[earlier.use.side] &= ~days

    while True:
        known, ties = len(muddled), [tie for position, visit in enumerate(visits) for tie in ties_of(position, visit)]
        if len(muddled) == known:
            return ties


def _separations(
    scenario: Scenario, spot: Resource, first: Occupation, second: Occupation
) -> list[tuple[tuple[int, int], str, int]]:
    """Which end of each use is tied, 0 for its beginning and 1 for its end; by which rule; and by how long."""
    station = scenario.station[spot.station]
    if spot.switch:
        return [((0, 0), "throat", first.end - first.time + second.time - second.start)]
    if spot.track:
        return [((1, 0), "station track", scenario.track_reuse(station))]
    if not spot.far_end:
        return [((0, 0), "non-simultaneous arrival", station.non_simultaneous_arrival)]
    if first.side != second.side:
        return [((1, 0), "crossing", scenario.station[second.side].crossing)]
    segment = scenario.link[spot.station, spot.far_end][0]
    assert isinstance(first.owner, Train)
    assert isinstance(second.owner, Train)
    way: Direction = "forward" if first.side == spot.station else "backward"
    return [
        (ends, "following", segment.headway_between(first.owner.class_, second.owner.class_, way))
        for ends in ([(0, 0), (1, 1)] if segment.block == "automatic" else [(1, 0)])
    ]
