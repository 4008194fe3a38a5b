"""Rules 5 to 8 as precedences: once the order of trains is settled, one event must come so long after another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nytka.model import Path, Scenario, Train
from nytka.model.calendar import Calendar
from nytka.model.clock import DAY
from nytka.model.values import Direction
from nytka.rules.conflicts import Resource, occupations_of
from nytka.rules.sweep import Occupation

TRACK_FIT = "track fit"
"""The rule of a precedence within one train, which keeps it from stopping where it cannot stand."""

_DAYS_BACK = 2
"""A train waits for none that ran more than this many days before it."""
_START, _END = 0, 1


class Precedence(NamedTuple):
    """An arc of the event graph: the target must happen at least `min_gap` seconds after the source.

    Events are numbered through all the paths in turn, two to a call.
    """

    source: int
    target: int
    shift: int
    """The number of days by which the source's run starts after the target's run."""
    min_gap: int
    rule: str
    resource: Resource

    def as_row(self) -> tuple[int, int, int, int]:
        """Return the source, the target, the shift and the least gap, as a row for an array."""
        return self.source, self.target, self.shift, self.min_gap


class _Visit(NamedTuple):
    """A train's occupation of one resource. `times` and `events` are indexed by `_START` and `_END`."""

    occupation: Occupation
    train: Train
    times: tuple[int, int]
    events: tuple[int, int]


class _MinimumInterval(NamedTuple):
    """The least time that a rule requires from the start or end of one visit to the start or end of the next."""

    earlier_point: int
    later_point: int
    rule: str
    seconds: int


def precedences_among(
    scenario: Scenario, paths: Sequence[tuple[Train, Path]], cycle: int | None = None
) -> Iterator[Precedence]:
    """Make each visit to a resource follow the last one before it from each side, on every day on which it runs.

    Args:
        scenario: The network and its intervals.
        paths: The trains with their paths, in the order in which their events are numbered.
        cycle: If given, the timetable is taken to repeat after this many seconds.
    """
    visits: dict[Resource, list[_Visit]] = defaultdict(list)
    first_event = 0
    for train, path in paths:
        arrival_at = {station: first_event + 2 * index for index, station in enumerate(train.route)}
        for resource, occupation in occupations_of(scenario, train, path):
            visits[resource].append(_visit(train, resource, occupation, arrival_at))
        first_event += 2 * len(train.route)
    calendar = Calendar(None, (train for train, _ in paths))
    cycle = cycle or (DAY if scenario.repeats_daily else 0)
    for resource, resource_visits in visits.items():
        yield from _precedences_at(scenario, resource, resource_visits, calendar, cycle)


def _visit(train: Train, resource: Resource, occupation: Occupation, arrival_at: dict[str, int]) -> _Visit:
    """Return an occupation with the events that begin and end it, given the train's arrival event at each station."""
    if resource.switch:
        arrival = arrival_at[resource.station]
        event = arrival + 1 if occupation.side == "departure" else arrival
        return _Visit(occupation, train, (occupation.time, occupation.time), (event, event))
    start = arrival_at[occupation.side] + 1 if resource.far_end else arrival_at[resource.station]
    end = start + 1 if resource.far_end or resource.track else start
    return _Visit(occupation, train, (occupation.start, occupation.end), (start, end))


def _precedences_at(
    scenario: Scenario, resource: Resource, visits: list[_Visit], calendar: Calendar, cycle: int
) -> list[Precedence]:
    """Return the precedences among the visits to one resource. A cycle of 0 means that nothing repeats."""

    def cycle_number(visit: _Visit) -> int:
        return visit.occupation.start // cycle if cycle else 0

    def order_in_cycle(visit: _Visit) -> tuple[int, int, tuple[int, int]]:
        start, end = visit.occupation.start, visit.occupation.end
        return start - cycle_number(visit) * cycle, end - start, visit.events

    visits.sort(key=order_in_cycle)
    all_sides = {visit.occupation.side for visit in visits}
    # A visit that is in conflict does not shield later visits from earlier ones, so the search goes on past it.
    in_conflict: set[int] = set()

    def precedences_into(position: int, later: _Visit) -> Iterator[Precedence]:
        is_exclusive = resource.far_end or resource.track or resource.switch
        sides = all_sides if is_exclusive else all_sides - {later.occupation.side}
        uncovered_days = dict.fromkeys(sides, calendar.inner(calendar.days(later.train)))
        search_end = position - 1 - _DAYS_BACK * len(visits) if cycle else -1
        for earlier_position in range(position - 1, search_end, -1):
            if not any(uncovered_days.values()):
                return
            earlier = visits[earlier_position % len(visits)]
            shift = earlier_position // len(visits) + cycle_number(later) - cycle_number(earlier)
            days = calendar.shared(later.train, earlier.train, shift) & uncovered_days.get(earlier.occupation.side, 0)
            if not days:
                continue
            if resource.switch and later.train is earlier.train and not shift:
                continue
            if later.train.replaces == earlier.train.id or earlier.train.replaces == later.train.id:
                in_conflict.add(later.events[_START])
                continue
            shields = earlier.events[_START] not in in_conflict
            for interval in _minimum_intervals(scenario, resource, earlier.occupation, later.occupation):
                gap = later.times[interval.later_point] - earlier.times[interval.earlier_point] - shift * cycle
                if gap < interval.seconds:
                    in_conflict.add(later.events[_START])
                    shields = False
                if gap >= 0:
                    source, target = earlier.events[interval.earlier_point], later.events[interval.later_point]
                    yield Precedence(source, target, shift, min(interval.seconds, gap), interval.rule, resource)
            if shields:
                uncovered_days[earlier.occupation.side] &= ~days

    # Each pass may find new conflicts, which change the precedences of the visits after them.
    while True:
        known_conflicts = len(in_conflict)
        precedences = [
            precedence for position, visit in enumerate(visits) for precedence in precedences_into(position, visit)
        ]
        if len(in_conflict) == known_conflicts:
            return precedences


def _minimum_intervals(
    scenario: Scenario, resource: Resource, first: Occupation, second: Occupation
) -> list[_MinimumInterval]:
    """Return what the rules require between two successive occupations of a resource."""
    station = scenario.station[resource.station]
    if resource.switch:
        return [_MinimumInterval(_START, _START, "throat", first.end - first.time + second.time - second.start)]
    if resource.track:
        return [_MinimumInterval(_END, _START, "station track", scenario.track_reuse(station))]
    if not resource.far_end:
        return [_MinimumInterval(_START, _START, "non-simultaneous arrival", station.non_simultaneous_arrival)]
    if first.side != second.side:
        return [_MinimumInterval(_END, _START, "crossing", scenario.station[second.side].crossing)]
    segment, _ = scenario.link[resource.station, resource.far_end]
    assert isinstance(first.owner, Train)
    assert isinstance(second.owner, Train)
    direction: Direction = "forward" if first.side == resource.station else "backward"
    headway = segment.headway_between(first.owner.class_, second.owner.class_, direction)
    if segment.block == "automatic":
        return [
            _MinimumInterval(_START, _START, "following", headway),
            _MinimumInterval(_END, _END, "following", headway),
        ]
    return [_MinimumInterval(_END, _START, "following", headway)]
