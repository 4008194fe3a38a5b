"""Numbering the lanes: the lines, tracks, approaches and throats that trains occupy."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from nytka.model import Scenario, Segment, Station, Track
from nytka.model.clock import DAY
from nytka.model.values import Event
from nytka.paths.intervals import Intervals, IntervalTables
from nytka.paths.kernels.arrays import NONE


@dataclass
class Lane:
    """Something that trains occupy.

    Attributes:
        max_interval: The longest interval between trains that applies on it.
        line: The number of the segment's line, if it is one.
        tracks: The station track that it is. Several make a pool, whose trains get their tracks after planning.
        faults_inherited: Whether conflicts among fixed trains are tolerated on it.
        users: How many legs might take it.
    """

    max_interval: int
    line: int = 0
    tracks: tuple[Track, ...] = ()
    faults_inherited: bool = True
    users: int = 0


@dataclass(frozen=True)
class StationLanes:
    """A station's number, and the numbers of its lanes and of its tables of intervals."""

    number: int
    tracks: list[int]
    approach: int
    """NONE if arrivals need not be kept apart."""
    crossing_table: int
    approach_table: int
    reuse_table: int


class ThroatMove(NamedTuple):
    """One class's movement through a throat, with the fields of `THROAT_MOVE`."""

    lane: int
    lock_before: int
    lock_after: int
    first_route: int
    first_track: int


class Lanes:
    """All the lanes of a network.

    Args:
        scenario: The network.
        intervals: The source of the intervals between trains.
        pooled: The stations at which identical tracks should form a pool, if that is sound.
        crowded: The stations at which the fixed trains cannot all be kept apart.

    Attributes:
        all: The lanes, by number.
        at: Each station's lanes, by its id.
    """

    def __init__(
        self, scenario: Scenario, intervals: Intervals, pooled: Collection[str], crowded: Collection[str]
    ) -> None:
        self.all: list[Lane] = []
        self.tables = IntervalTables(len(scenario.classes))
        self.at = {
            station.id: self._add_station(number, station, intervals, station.id in pooled, station.id in crowded)
            for number, station in enumerate(scenario.stations)
        }
        self.throat_moves = [ThroatMove(0, 0, 0, 0, 0)]  # Number 0 stands for no movement.
        self.switches = [0]
        self._throat_move_numbers: dict[tuple[str, str, str, Event], int] = {}
        for station in scenario.stations:
            if station.layout:
                self._add_throats(scenario, station)
        self._line_lanes: dict[tuple[str, str, int], int] = {}
        self._headway_tables: dict[tuple[str, str], int] = {}
        for segment in scenario.segments:
            self._add_segment(segment, intervals)

    def reserve(self, lane: int) -> None:
        """Make room on a lane for one more leg."""
        self.all[lane].users += 1

    def reserve_throat_move(self, station: str, neighbour: str, class_: str, event: Event) -> int:
        """Make room for one more movement from or to a neighbour, and return its number, or 0 if it locks nothing."""
        number = self._throat_move_numbers.get((station, neighbour, class_, event), 0)
        if number:
            self.reserve(self.throat_moves[number].lane)
        return number

    def line(self, segment: Segment, line: int) -> int:
        """Return the lane of one of a segment's lines."""
        return self._line_lanes[segment.from_, segment.to, line]

    def track(self, station: str, track_id: str | None) -> int:
        """Return the lane that is, or that includes, one of a station's tracks."""
        return next(
            lane for lane in self.at[station].tracks if any(track.id == track_id for track in self.all[lane].tracks)
        )

    def headway_table(self, segment: Segment) -> int:
        """Return the number of a segment's table of headways."""
        return self._headway_tables[segment.from_, segment.to]

    def _add(self, lane: Lane) -> int:
        self.all.append(lane)
        return len(self.all) - 1

    def _add_station(
        self, number: int, station: Station, intervals: Intervals, pooled: bool, crowded: bool
    ) -> StationLanes:
        """Add a lane for each of the station's tracks or pools, and one for its approach if it needs one."""
        crossing_table = self.tables.number(intervals.at_station("crossing", station))
        approach_table = self.tables.number(intervals.at_station("non_simultaneous_arrival", station))
        reuse_table = self.tables.number(intervals.at_station("track_reuse", station))
        reuse_interval, approach_interval = self.tables.longest[reuse_table], self.tables.longest[approach_table]
        # Counting trains is sound only if every stay holds its track for the same while after it ends.
        reuse_is_uniform = reuse_interval > 0 and self.tables.shortest[reuse_table] == reuse_interval
        pooled = pooled and reuse_is_uniform and not crowded and not station.layout
        groups: dict[object, list[Track]] = defaultdict(list)
        for track in station.track_by_id.values():
            groups[(track.length_m, track.platform, track.direction) if pooled else track.id].append(track)
        tracks = [
            self._add(Lane(reuse_interval, tracks=tuple(group), faults_inherited=crowded)) for group in groups.values()
        ]
        approach = self._add(Lane(approach_interval)) if approach_interval else NONE
        return StationLanes(number, tracks, approach, crossing_table, approach_table, reuse_table)

    def _add_throats(self, scenario: Scenario, station: Station) -> None:
        """Add one lane for all the station's throats, with the switches and the movements of each way in and out."""
        locks, lane = scenario.locks[station.id], self._add(Lane(0))
        first_track = next(iter(self.at[station.id].tracks), 0)
        switch_ids = dict.fromkeys(switch for switches in locks.values() for switch in switches)
        bits = {switch: 1 << position for position, switch in enumerate(switch_ids)}
        for neighbour, event in dict.fromkeys((neighbour, event) for neighbour, event, _ in locks):
            first_route = len(self.switches)
            for track_id in (None, *station.track_by_id):
                self.switches.append(sum(bits[switch] for switch in locks[neighbour, event, track_id]))
            for class_id in scenario.classes:
                if lock_times := station.hold(neighbour, class_id, event):
                    before, after = lock_times
                    self._throat_move_numbers[station.id, neighbour, class_id, event] = len(self.throat_moves)
                    self.throat_moves.append(ThroatMove(lane, before, after, first_route, first_track))
                    self.all[lane].max_interval = max(self.all[lane].max_interval, 2 * max(before, after))

    def _add_segment(self, segment: Segment, intervals: Intervals) -> None:
        headway_table = self.tables.number(intervals.headway(segment))
        self._headway_tables[segment.from_, segment.to] = headway_table
        tables = headway_table, self.at[segment.from_].crossing_table, self.at[segment.to].crossing_table
        max_interval = max(self.tables.longest[table] for table in tables)
        for line in range(1, segment.tracks + 1):
            self._line_lanes[segment.from_, segment.to, line] = self._add(Lane(max_interval, line=line))


def poolable_stations(scenario: Scenario) -> set[str]:
    """Return the stations at which it is enough to count the trains on identical tracks.

    There, all trains meet on every day, none is pinned to a track, and no fixed one might meet its own next run.
    """
    stations = set(scenario.station)
    replaced = {train.replaces for train in scenario.trains}
    for train in scenario.trains:
        if train.days or train.dates or train.except_dates or train.replaces or train.id in replaced:
            stations.difference_update(train.route)
        stations.difference_update(station for station, pin in train.pinned.items() if pin.track)
        for station, (arrival, departure) in zip(train.route, train.fixed or (), strict=False):
            if departure - arrival > DAY // 2:
                stations.discard(station)
    return stations
