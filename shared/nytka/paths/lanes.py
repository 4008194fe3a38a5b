"""Numbering the lines, tracks and approaches that trains occupy."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from nytka.model import Scenario, Segment, Station, Track
from nytka.model.clock import DAY
from nytka.model.values import Event
from nytka.paths.intervals import Intervals, IntervalTables


@dataclass
class Lane:
    reach: int
    line: int = 0
    tracks: tuple[Track, ...] = ()
    """Several make a pool: the engine only counts its trains, and they get their tracks afterwards."""
    excused: bool = True
    users: int = 0
    """How many legs might take it."""


@dataclass(frozen=True)
class StationLanes:
    number: int
    tracks: list[int]
    approach: int
    crossing_table: int
    approach_table: int
    reuse_table: int


class Lanes:
    def __init__(
        self, scenario: Scenario, intervals: Intervals, pooled: Collection[str], crowded: Collection[str]
    ) -> None:
        self.all: list[Lane] = []
        self.tables = IntervalTables(len(scenario.classes))
        self.at = {
            station.id: self._station(number, station, intervals, station.id in pooled, station.id in crowded)
            for number, station in enumerate(scenario.stations)
        }
        self.gates: list[tuple[int, ...]] = [(0, 0, 0, 0, 0)]  # Number 0 stands for no gate.
        self.switches = [0]
        self._gates: dict[tuple[str, str, str, Event], int] = {}
        for station in (own for own in scenario.stations if own.layout):
            self._add_gates(scenario, station)
        self._lines: dict[tuple[str, str, int], int] = {}
        self._headways: dict[tuple[str, str], int] = {}
        for segment in scenario.segments:
            headway = self._headways[segment.from_, segment.to] = self.tables.number(intervals.headway(segment))
            tables = headway, self.at[segment.from_].crossing_table, self.at[segment.to].crossing_table
            for line in range(1, segment.tracks + 1):
                lane = Lane(max(self.tables.most[table] for table in tables), line=line)
                self._lines[segment.from_, segment.to, line] = self._add(lane)

    def _add_gates(self, scenario: Scenario, station: Station) -> None:
        locks, lane, tracks = scenario.locks[station.id], self._add(Lane(0)), self.at[station.id].tracks
        bits = {name: 1 << bit for bit, name in enumerate({name: 0 for own in locks.values() for name in own})}
        for neighbour, event in dict.fromkeys(move[:2] for move in locks):
            first = len(self.switches)
            self.switches += (
                sum(map(bits.__getitem__, locks[neighbour, event, own])) for own in (None, *station.track_by_id)
            )
            for name in scenario.classes:
                if hold := station.hold(neighbour, name, event):
                    self._gates[station.id, neighbour, name, event] = len(self.gates)
                    self.gates.append((lane, *hold, first, tracks[0] if tracks else 0))
                    self.all[lane].reach = max(self.all[lane].reach, 2 * max(hold))

    def gate(self, station: str, neighbour: str, class_: str, event: Event) -> int:
        """Makes room for one more such movement."""
        if gate := self._gates.get((station, neighbour, class_, event), 0):
            self.all[self.gates[gate][0]].users += 1
        return gate

    def line(self, segment: Segment, line: int) -> int:
        return self._lines[segment.from_, segment.to, line]

    def headway_table(self, segment: Segment) -> int:
        return self._headways[segment.from_, segment.to]

    def holding(self, station: str, track: str | None) -> int:
        return next(lane for lane in self.at[station].tracks if any(own.id == track for own in self.all[lane].tracks))

    def _add(self, lane: Lane) -> int:
        self.all.append(lane)
        return len(self.all) - 1

    def _station(
        self, number: int, station: Station, intervals: Intervals, pooled: bool, crowded: bool
    ) -> StationLanes:
        crossing = self.tables.number(intervals.at_station("crossing", station))
        approach = self.tables.number(intervals.at_station("non_simultaneous_arrival", station))
        reuse = self.tables.number(intervals.at_station("track_reuse", station))
        # Counting trains is sound only if every stay holds its track for the same while after it ends.
        pooled = pooled and not (crowded or station.layout) and self.tables.least[reuse] == self.tables.most[reuse] > 0
        alike: dict[object, list[Track]] = defaultdict(list)
        for track in station.track_by_id.values():
            alike[(track.length_m, track.platform, track.direction) if pooled else track.id].append(track)
        tracks = [
            self._add(Lane(self.tables.most[reuse], tracks=tuple(group), excused=crowded)) for group in alike.values()
        ]
        approach_lane = self._add(Lane(self.tables.most[approach])) if self.tables.most[approach] else -1
        return StationLanes(number, tracks, approach_lane, crossing, approach, reuse)


def poolable_stations(scenario: Scenario) -> set[str]:
    """Those at which all trains meet on every day, none is pinned to a track, and no fixed one might meet itself."""
    names = set(scenario.station)
    replaced = {train.replaces for train in scenario.trains}
    for train in scenario.trains:
        if train.days or train.dates or train.except_dates or train.replaces or train.id in replaced:
            names.difference_update(train.route)
        names.difference_update(name for name, pin in train.pinned.items() if pin.track)
        stays = zip(train.route, train.fixed or (), strict=False)
        names.difference_update(name for name, (arrival, departure) in stays if departure - arrival > DAY // 2)
    return names
