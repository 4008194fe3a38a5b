"""Finding trains that meet or overtake between stations, and moving that to a station where their times allow it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from nytka.formats.gtfs.trip_parts import TripPart
from nytka.model import Scenario, Train
from nytka.model.calendar import Calendar
from nytka.model.clock import DAY
from nytka.rules.sweep import Occupation, overlaps

_MAX_ROUNDS = 8
_MIN_RUNNING_SHARE = 0.7
"""The least that a train is made to take between two known times, as a share of its time at an even speed."""
_DWELL_MARGIN_S = 120
"""How far from the ends of another train's dwell a passing is put, if that can be, so that no interval need be cut."""


class SegmentUse(NamedTuple):
    """A trip's run over the segment that follows the station at `position` in its route."""

    part: TripPart
    position: int

    @property
    def origin(self) -> str:
        return self.part.route[self.position]

    @property
    def target(self) -> str:
        return self.part.route[self.position + 1]

    @property
    def entry(self) -> int:
        return self.part.departure(self.position)

    @property
    def exit(self) -> int:
        return self.part.arrival(self.position + 1)

    @property
    def is_on_opposite_line(self) -> bool:
        return self.position in self.part.on_opposite_line


class SegmentPair(NamedTuple):
    """Two runs that are on one segment at about the same time. The second's day begins `offset` seconds later."""

    first: SegmentUse
    second: SegmentUse
    offset: int

    @property
    def second_entry(self) -> int:
        """The time at which the second enters, counted from the first's day."""
        return self.second.entry + self.offset

    @property
    def second_exit(self) -> int:
        """The time at which the second leaves, counted from the first's day."""
        return self.second.exit + self.offset

    @property
    def is_opposed(self) -> bool:
        return self.first.origin != self.second.origin

    @property
    def is_passing(self) -> bool:
        """Whether the two meet on the segment, or one overtakes the other on it."""
        if self.is_opposed:
            return self.first.entry < self.second_exit and self.second_entry < self.first.exit
        return (self.second_entry - self.first.entry) * (self.second_exit - self.first.exit) < 0

    @property
    def shares_line(self) -> bool:
        """Whether the two would be on the same line of a double track."""
        one_changes_line = self.first.is_on_opposite_line != self.second.is_on_opposite_line
        return one_changes_line if self.is_opposed else not one_changes_line

    def swapped(self) -> "SegmentPair":
        return SegmentPair(self.second, self.first, -self.offset)


class LineTraffic:
    """The trips on the imported line. Without a period, their one day is taken to repeat.

    Attributes:
        parts: The trips' parts.
        calendar_scenario: An empty scenario that has only the calendar, which is what the rules' sweeps need of one.
    """

    def __init__(self, parts: list[TripPart], period: tuple[date, date] | None) -> None:
        self.parts, self._period = parts, period
        self._train_by_service: dict[str, Train] = {}
        empty = Scenario(stations=(), segments=(), classes={}, trains=())
        self.calendar_scenario = empty.with_trains((), Calendar(period, ()))

    def occupation(self, part: TripPart, start: int, end: int, side: str = "") -> Occupation:
        """Return an occupation for the rules' sweeps, whose owner is a train with nothing but the part's dates."""
        service = part.trip.service
        if service not in self._train_by_service:
            dates = tuple(part.dates) if self._period else None
            self._train_by_service[service] = Train.model_construct(id="", route=(), class_="", dates=dates)
        return Occupation(self._train_by_service[service], start, end, side)

    def pairs_by_segment(self, max_interval: int = 0) -> dict[frozenset[str], list[SegmentPair]]:
        """Return the runs that come within `max_interval` seconds of each other, by the two ends of their segment."""
        uses_by_segment: dict[frozenset[str], list[SegmentUse]] = defaultdict(list)
        for part in self.parts:
            for position in range(len(part.route) - 1):
                use = SegmentUse(part, position)
                uses_by_segment[frozenset((use.origin, use.target))].append(use)
        pairs = {}
        for segment, uses in uses_by_segment.items():
            occupations = [self.occupation(use.part, use.entry, use.exit) for use in uses]
            pairs[segment] = [
                SegmentPair(uses[overlap.first], uses[overlap.second], overlap.offset)
                for overlap in overlaps(self.calendar_scenario, occupations, max_interval)
            ]
        return pairs


class _SettledTime(NamedTuple):
    """A passing time to fix in place of an estimate."""

    part: TripPart
    position: int
    time: int


def move_passings_to_stations(traffic: LineTraffic) -> int:
    """Change estimated times so that trains meet and overtake at stations, and return how many passings were moved.

    On a segment that has to be double track anyway, since some passing on it cannot be moved, meets are left alone.
    """
    moved_count = 0
    for _ in range(_MAX_ROUNDS):
        count_before = moved_count
        for pairs in traffic.pairs_by_segment().values():
            passings = [pair for pair in pairs if pair.is_passing]
            is_double_track = any(next(_possible_moves(pair), None) is None for pair in passings)
            for pair in passings:
                # An earlier move may have dealt with this pair too.
                if not pair.is_passing or (is_double_track and pair.is_opposed):
                    continue
                if move := min(_possible_moves(pair), key=_total_shift, default=None):
                    for part, position, time in move:
                        part.settle(position, time)
                    moved_count += 1
        if moved_count == count_before:
            break
    return moved_count


def _total_shift(move: Sequence[_SettledTime]) -> int:
    return sum(abs(time - part.arrival(position)) for part, position, time in move)


def _possible_moves(pair: SegmentPair) -> Iterator[list[_SettledTime]]:
    """Yield each way to have one train pass an end of the segment while the other is there."""
    for use, other_use, offset in (pair, pair.swapped()):
        part, other = use.part, other_use.part
        for position in (use.position, use.position + 1):
            other_position = other.route.index(part.route[position])
            arrival, departure = other.arrival(other_position) + offset, other.departure(other_position) + offset
            margin = min(_DWELL_MARGIN_S, (departure - arrival) // 2) // part.resolution * part.resolution
            time = min(departure - margin, max(arrival + margin, part.arrival(position)))
            if part.known_times[position] is None and _can_pass_at(part, position, time):
                move = [_SettledTime(part, position, time)]
                if other.known_times[other_position] is None:
                    # The other's estimate must not drift away afterwards.
                    move.append(_SettledTime(other, other_position, other.arrival(other_position)))
                yield move


def _can_pass_at(part: TripPart, position: int, time: int) -> bool:
    """Return whether a passing time leaves the train enough time from the known time before it and to the next."""
    known_positions = [index for index, times in enumerate(part.known_times) if times]
    departure = part.departure(max(index for index in known_positions if index < position))
    arrival = part.arrival(min(index for index in known_positions if index > position))
    estimate = part.arrival(position)
    return (
        abs(time - estimate) < DAY
        and time - departure >= _MIN_RUNNING_SHARE * (estimate - departure)
        and arrival - time >= _MIN_RUNNING_SHARE * (arrival - estimate)
    )
