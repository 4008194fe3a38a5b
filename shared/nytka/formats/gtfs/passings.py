"""Trains that pass each other between stations, and moving that to a station where their times are only estimates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from nytka.formats.gtfs.runs import TripPart
from nytka.model import Scenario, Train
from nytka.model.calendar import Calendar
from nytka.model.clock import DAY
from nytka.model.interpolation import passing_times
from nytka.rules.sweep import Occupation, overlaps

_ROUNDS = 8
_QUICKEST = 0.7
"""Of its time at an even speed, the least that a train is made to take between two settled times."""


class Pair(NamedTuple):
    """Two runs on one segment, each with the position at which it enters. The second's day is `offset` later."""

    first: TripPart
    at: int
    second: TripPart
    other_at: int
    offset: int

    @property
    def opposed(self) -> bool:
        return self.first.route[self.at] != self.second.route[self.other_at]

    @property
    def times(self) -> tuple[int, int, int, int]:
        """When the first enters and leaves, and the second."""
        own, other = self.first.times[self.at : self.at + 2], self.second.times[self.other_at : self.other_at + 2]
        return own[0][1], own[1][0], other[0][1] + self.offset, other[1][0] + self.offset

    @property
    def passes(self) -> bool:
        enters, leaves, other_enters, other_leaves = self.times
        if self.opposed:
            return enters < other_leaves and other_enters < leaves
        return (other_enters - enters) * (other_leaves - leaves) < 0

    def swapped(self) -> "Pair":
        return Pair(self.second, self.other_at, self.first, self.at, -self.offset)


class Traffic:
    """Who comes near whom. With no period, the one day is taken to repeat."""

    def __init__(self, runs: list[TripPart], period: tuple[date, date] | None) -> None:
        self.runs, self._period = runs, period
        self._owners: dict[str, Train] = {}
        self.days = Scenario(stations=(), segments=(), classes={}, trains=()).with_trains((), Calendar(period, ()))

    def owner(self, run: TripPart) -> Train:
        """Only its days are of use."""
        if run.trip.service not in self._owners:
            self._owners[run.trip.service] = Train.model_construct(
                id="", route=(), class_="", dates=tuple(run.dates) if self._period else None
            )
        return self._owners[run.trip.service]

    def pairs(self, reach: int = 0) -> dict[frozenset[str], list[Pair]]:
        """By segment."""
        on: dict[frozenset[str], list[tuple[TripPart, int]]] = defaultdict(list)
        for run in self.runs:
            for index in range(len(run.route) - 1):
                on[frozenset(run.route[index : index + 2])].append((run, index))
        found = {}
        for segment, own in on.items():
            uses = [Occupation(self.owner(run), run.times[index][1], run.times[index + 1][0]) for run, index in own]
            found[segment] = [
                Pair(*own[met.first], *own[met.second], met.offset) for met in overlaps(self.days, uses, reach)
            ]
        return found


def settle_passings(traffic: Traffic) -> int:
    """Returns how many estimates were moved. Segments that the feed's own times make double are left as they are."""
    moved = 0
    for _ in range(_ROUNDS):
        before = moved
        for pairs in traffic.pairs().values():
            passing = [pair for pair in pairs if pair.passes]
            double = any(next(_ways_out(pair), None) is None for pair in passing)
            for pair in passing:
                if pair.passes and not (double and pair.opposed) and (ways := list(_ways_out(pair))):
                    for run, index, time in min(
                        ways, key=lambda way: sum(abs(time - run.times[index][0]) for run, index, time in way)
                    ):
                        run.known[index] = time, time
                        run.times = passing_times(run.known, run.lengths, run.step)
                    moved += 1
        if moved == before:
            break
    return moved


def _ways_out(pair: Pair) -> Iterator[Sequence[tuple[TripPart, int, int]]]:
    """Each sets an estimated time so that the train is at a station while the other is."""
    for own in (pair, pair.swapped()):
        run, other = own.first, own.second
        for index in (own.at, own.at + 1):
            there = other.route.index(run.route[index])
            arrives, leaves = (time + own.offset for time in other.times[there])
            # In the other's dwell, and not at its very ends if that can be, so that the intervals need not be cut.
            margin = min(120, (leaves - arrives) // 2) // run.step * run.step
            time = min(leaves - margin, max(arrives + margin, run.times[index][0]))
            if run.known[index] is None and _within_reach(run, index, time):
                yield [(run, index, time)] + [(other, there, arrives - own.offset)] * (other.known[there] is None)


def _within_reach(run: TripPart, index: int, time: int) -> bool:
    before = max(own for own in range(index) if run.known[own])
    after = min(own for own in range(index + 1, len(run.route)) if run.known[own])
    leaves, usual, arrives = run.times[before][1], run.times[index][0], run.times[after][0]
    return (
        abs(time - usual) < DAY
        and time - leaves >= _QUICKEST * (usual - leaves)
        and arrives - time >= _QUICKEST * (arrives - usual)
    )
