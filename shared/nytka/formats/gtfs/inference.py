"""Inferring the least railway on which a feed's trains can run: its lines, blocks, station tracks and intervals."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from nytka.formats.gtfs.passings import LineTraffic, SegmentPair, SegmentUse
from nytka.formats.gtfs.trip_parts import TripPart
from nytka.messages import Message, join_messages, message, plural_message
from nytka.model.clock import clock, duration_message
from nytka.rules.sweep import overlaps, track_conflicts
from nytka.rules.track_allocation import colour_tracks

Fields = dict[str, Any]
"""The fields of a station, a segment or a train, as a scenario file holds them."""
_Call = tuple[TripPart, int]
"""A trip's part, and the position of a station in its route."""

_USUAL_INTERVALS = {
    "semi-automatic": 120,
    "automatic": 300,
    "crossing": 60,
    "non_simultaneous_arrival": 120,
    "track_reuse": 60,
}
"""The illustrative headways and station intervals, in seconds. Each is cut where the feed's trains are closer."""
_INTERVAL_NAMES = {
    "semi-automatic": message("gtfs.semi_automatic", "semi-automatic"),
    "automatic": message("gtfs.automatic", "automatic"),
    "crossing": message("gtfs.crossing", "crossing"),
    "non_simultaneous_arrival": message("gtfs.non_simultaneous_arrival", "non simultaneous arrival"),
    "track_reuse": message("gtfs.track_reuse", "track reuse"),
}
_MIN_TRACK_REUSE_S = 1


def usual_intervals_note() -> Message:
    """Return the note that lists the intervals that are assumed unless the feed's trains are closer."""
    return message(
        "gtfs.note_intervals",
        "The usual intervals are illustrative: {intervals}.",
        intervals=_list_intervals(_USUAL_INTERVALS),
    )


class RailwayInference:
    """The inference of a line's segments and stations from its traffic.

    Args:
        traffic: The trains. They are put on the opposite line, or cut in two, where they overtake between stations.
        station_names: The name of each station by its id, in the order of the line.

    Attributes:
        segments: The fields of each segment, without running times.
        stations: The fields of each station, without its name and place.
        notes: What was guessed, and why.
    """

    def __init__(self, traffic: LineTraffic, station_names: dict[str, str]) -> None:
        self._traffic, self._names, self._line = traffic, station_names, list(station_names)
        self._crossing_intervals = dict.fromkeys(self._line, _USUAL_INTERVALS["crossing"])
        self.notes: list[Message] = []
        self._assign_lines()
        pairs = traffic.pairs_by_segment(max(_USUAL_INTERVALS.values()))
        self.segments = [self._infer_segment(ends, pairs.get(frozenset(ends), [])) for ends in pairwise(self._line)]
        calls: dict[str, list[_Call]] = defaultdict(list)
        for part in traffic.parts:
            for position, station in enumerate(part.route):
                calls[station].append((part, position))
        self.stations = [self._infer_station(index, calls[station]) for index, station in enumerate(self._line)]

    def _segment_name(self, origin: str, target: str) -> str:
        return f"{self._names[origin]} – {self._names[target]}"

    def _assign_lines(self) -> None:
        """Put one of each two trains that overtake on the opposite line. Where neither can go there, cut one."""
        while True:
            for part in self._traffic.parts:
                part.on_opposite_line.clear()
            blocked = next(filter(None, map(_separate_overtakings, self._traffic.pairs_by_segment().values())), None)
            if blocked is None:
                return
            self._leave_out(blocked)

    def _leave_out(self, use: SegmentUse) -> None:
        """Replace a trip's part with what comes before and after one of its segments."""
        part = use.part
        self.notes.append(
            message(
                "gtfs.note_trip_left_out",
                "Trip {trip} is left out on {segment}, where it would need a third line. Add it if there is one.",
                trip=part.trip.id,
                segment=self._segment_name(use.origin, use.target),
            )
        )
        ranges = (0, use.position), (use.position + 1, len(part.route) - 1)
        index = next(index for index, other in enumerate(self._traffic.parts) if other is part)
        self._traffic.parts[index : index + 1] = [part.between(first, last) for first, last in ranges if last > first]

    def _infer_segment(self, ends: tuple[str, str], pairs: Sequence[SegmentPair]) -> Fields:
        """Return a segment's fields, and cut the crossing intervals at its ends to fit its trains."""
        passing = next((pair for pair in pairs if pair.is_passing), None)
        on_one_line = [pair for pair in pairs if passing is None or pair.shares_line]
        for pair in on_one_line:
            if pair.is_opposed:
                gap, station = max(
                    (pair.second_entry - pair.first.exit, pair.first.target),
                    (pair.first.entry - pair.second_exit, pair.first.origin),
                )
                self._crossing_intervals[station] = min(self._crossing_intervals[station], gap)
        following = [pair for pair in on_one_line if not pair.is_opposed]
        block, headway = _infer_block(following, is_double_track=passing is not None)
        reversible = any(pair.first.is_on_opposite_line or pair.second.is_on_opposite_line for pair in pairs)
        self.notes.append(
            message(
                "gtfs.note_segment",
                "{segment}: {track}; {block}.",
                segment=self._segment_name(*ends),
                track=_describe_track(passing, reversible),
                block=_describe_block(block, headway),
            )
        )
        return {
            "from": ends[0],
            "to": ends[1],
            "tracks": 2 if passing else 1,
            "reversible": reversible,
            "block": block,
            "headway": headway,
        }

    def _infer_station(self, index: int, calls: Sequence[_Call]) -> Fields:
        """Return the fields of the station at an index of the line. The segments must have been inferred."""
        station = self._line[index]
        is_double_track = all(segment["tracks"] == 2 for segment in self.segments[max(0, index - 1) : index + 1])
        tracks, track_reuse = self._infer_tracks(calls, is_double_track)
        intervals = {"crossing": self._crossing_intervals[station]}
        if not is_double_track:
            intervals["non_simultaneous_arrival"] = self._least_arrival_gap(calls)
        intervals["track_reuse"] = track_reuse
        track_count = tracks if isinstance(tracks, int) else len(tracks)
        self.notes.append(_station_note(self._names[station], track_count, intervals))
        return {"id": station, "tracks": tracks, "non_simultaneous_arrival": 0} | intervals

    def _least_arrival_gap(self, calls: Sequence[_Call]) -> int:
        """Return the shortest time between arrivals from opposite sides, or the usual interval if that is shorter."""
        usual = _USUAL_INTERVALS["non_simultaneous_arrival"]
        arrivals = [
            self._traffic.occupation(part, part.arrival(position), part.arrival(position), part.route[position - 1])
            for part, position in calls
            if position > 0
        ]
        gaps = [usual]
        for overlap in overlaps(self._traffic.calendar_scenario, arrivals, usual):
            first, second = arrivals[overlap.first], arrivals[overlap.second]
            if first.side != second.side:
                gaps.append(abs(second.start + overlap.offset - first.start))
        return min(gaps)

    def _infer_tracks(self, calls: Sequence[_Call], is_double_track: bool) -> tuple[int | list[Fields], int]:
        """Return the fewest tracks that hold a station's calls, and the longest reuse interval that they then allow.

        On double track there is a track for each line, even at a halt.
        """
        usual = _USUAL_INTERVALS["track_reuse"]
        stays = [self._traffic.occupation(part, *part.times[position]) for part, position in calls]
        close_stays = [
            (overlap.first, overlap.second, usual - shortfall)
            for overlap, shortfall in track_conflicts(self._traffic.calendar_scenario, stays, usual)
        ]

        def fits(choices: list[list[str]], track_reuse: int) -> bool:
            conflicts: list[set[int]] = [set() for _ in stays]
            for first, second, gap in close_stays:
                if gap < track_reuse and first != second:
                    conflicts[first].add(second)
                    conflicts[second].add(first)
            return None not in colour_tracks(choices, conflicts)

        def any_track_of(count: int) -> list[list[str]]:
            return [[str(track) for track in range(count)]] * len(stays)

        tracks: int | list[Fields]
        choices = [["forward" if runs_forward(part, self._line) else "backward"] for part, _ in calls]
        if is_double_track and fits(choices, _MIN_TRACK_REUSE_S):
            tracks = [
                {"id": "I", "direction": "forward", "main": True},
                {"id": "II", "direction": "backward", "main": True},
            ]
        else:
            counts = range(2 if is_double_track else 1, len(stays) + 3)
            tracks = next(count for count in counts if fits(any_track_of(count), _MIN_TRACK_REUSE_S))
            choices = any_track_of(tracks)
        intervals = sorted({usual, *(gap for _, _, gap in close_stays if gap > 0)}, reverse=True)
        return tracks, next(interval for interval in intervals if fits(choices, interval))


def runs_forward(part: TripPart, line: Sequence[str]) -> bool:
    """Return whether a trip's part runs in the order of the line's stations."""
    return line.index(part.route[0]) < line.index(part.route[1])


def _separate_overtakings(pairs: Sequence[SegmentPair]) -> SegmentUse | None:
    """Put overtaking trains on different lines of one segment. Return the first run for which that fails, if any."""
    passings = [pair for pair in pairs if pair.is_passing]
    for pair in passings:
        if pair.is_opposed or not pair.shares_line:
            continue
        if not (_try_other_line(pair.second, passings) or _try_other_line(pair.first, passings)):
            return pair.second
    return None


def _try_other_line(use: SegmentUse, passings: Sequence[SegmentPair]) -> bool:
    """Move a run to the other line and return True, unless it would then share that with a train that it passes."""
    use.part.on_opposite_line ^= {use.position}
    its_passings = (pair for pair in passings if pair.first.part is use.part or pair.second.part is use.part)
    if any(pair.shares_line for pair in its_passings):
        use.part.on_opposite_line ^= {use.position}
        return False
    return True


def _infer_block(following: Sequence[SegmentPair], is_double_track: bool) -> tuple[str, int]:
    """Return a segment's kind of block and its headway. Single track is semi-automatic if its trains allow that."""
    clearances = (max(pair.second_entry - pair.first.exit, pair.first.entry - pair.second_exit) for pair in following)
    if not is_double_track and all(clearance >= _USUAL_INTERVALS["semi-automatic"] for clearance in clearances):
        return "semi-automatic", _USUAL_INTERVALS["semi-automatic"]
    headways = (
        min(abs(pair.second_entry - pair.first.entry), abs(pair.second_exit - pair.first.exit)) for pair in following
    )
    return "automatic", min([_USUAL_INTERVALS["automatic"], *headways])


def _describe_track(passing: SegmentPair | None, reversible: bool) -> Message:
    if passing is None:
        return message("gtfs.single_track", "single track")
    if reversible:
        track = message("gtfs.reversible_double_track", "reversible double track")
    else:
        track = message("gtfs.double_track", "double track")
    return message(
        "gtfs.track_for_passing",
        "{track}, since trips {first} and {second} pass there after {time}",
        track=track,
        first=passing.first.part.trip.id,
        second=passing.second.part.trip.id,
        time=clock(passing.second_entry),
    )


def _describe_block(block: str, headway: int) -> Message:
    name, duration = _INTERVAL_NAMES[block], duration_message(headway)
    if headway < _USUAL_INTERVALS[block]:
        return message(
            "gtfs.block_cut",
            "{block} block with a headway of {headway}, cut to fit the feed",
            block=name,
            headway=duration,
        )
    return message("gtfs.block", "{block} block with a headway of {headway}", block=name, headway=duration)


def _station_note(name: str, track_count: int, intervals: dict[str, int]) -> Message:
    tracks = plural_message("gtfs.track_count", "{count} track", "{count} tracks", count=track_count)
    if cut := {field: seconds for field, seconds in intervals.items() if seconds < _USUAL_INTERVALS[field]}:
        return message(
            "gtfs.note_station_cut",
            "{station}: {tracks}, the fewest that will do; cut to fit the feed: {intervals}.",
            station=name,
            tracks=tracks,
            intervals=_list_intervals(cut),
        )
    return message("gtfs.note_station", "{station}: {tracks}, the fewest that will do.", station=name, tracks=tracks)


def _list_intervals(intervals: dict[str, int]) -> Message:
    items = (
        join_messages(" ", [_INTERVAL_NAMES[key], duration_message(seconds)]) for key, seconds in intervals.items()
    )
    return join_messages(", ", items)
