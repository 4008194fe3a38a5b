"""Giving calls their station tracks, once their times are planned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from nytka.model import Scenario, Station, Train
from nytka.rules.sweep import Occupation
from nytka.rules.track_allocation import ConflictGraph, allowed_tracks, colour_tracks, conflict_graph


@dataclass
class Stay:
    train: Train
    index: int
    arrival: int
    departure: int
    choices: Sequence[str]
    track: str | None = None

    @property
    def stands(self) -> bool:
        return self.departure > self.arrival or self.train.must_stand(self.index)


def rivals_among(scenario: Scenario, station: Station, stays: Sequence[Stay]) -> ConflictGraph:
    return conflict_graph(scenario, station, [Occupation(stay.train, stay.arrival, stay.departure) for stay in stays])


def give_tracks(stays: Sequence[Stay], rivals: ConflictGraph, tracks: Sequence[str | None]) -> None:
    """A stay for which none was found gets the track that it shares with the fewest others."""
    for stay, track in zip(stays, tracks, strict=True):
        stay.track = track
    left = [(stay, others) for stay, others in zip(stays, rivals, strict=True) if stay.track is None]
    for stay, others in sorted(left, key=lambda pair: (len(pair[0].choices), pair[0].arrival)):
        taken = Counter(stays[other].track for other in others)
        stay.track = min(stay.choices, key=taken.__getitem__)


def settle_tracks(scenario: Scenario, station: Station, stays: Sequence[Stay]) -> bool:
    """Give each stay one of its choices, then put passing trains on main tracks where that disturbs no times.

    False if the stays cannot all be kept apart. That can befall a pool that is never empty in the whole day.
    """
    rivals = rivals_among(scenario, station, stays)
    if all(len(stay.choices) == 1 for stay in stays):
        tracks: list[str | None] = [stay.choices[0] for stay in stays]
    else:
        tracks = _first_fit(stays, rivals) or colour_tracks([stay.choices for stay in stays], rivals)
    give_tracks(stays, rivals, tracks)
    if None in tracks:
        return False
    _MainTracks(scenario, station, stays, rivals).prefer()
    return True


def _first_fit(stays: Sequence[Stay], rivals: ConflictGraph) -> list[str | None] | None:
    """In order of arrival, which cannot fail in a pool if the timetable does not repeat."""
    tracks: list[str | None] = [None] * len(stays)
    for index in sorted(range(len(stays)), key=lambda index: stays[index].arrival):
        taken = {tracks[other] for other in rivals[index]}
        tracks[index] = next((track for track in stays[index].choices if track not in taken), None)
        if tracks[index] is None:
            return None
    return tracks


class _MainTracks:
    def __init__(self, scenario: Scenario, station: Station, stays: Sequence[Stay], rivals: ConflictGraph) -> None:
        self.scenario, self.main, self.stays, self.rivals = scenario, station.main_tracks, stays, rivals

    def prefer(self) -> None:
        moved = True
        while moved:
            moved = False
            for index, stay in enumerate(self.stays):
                if not stay.stands and stay.track not in self.main:
                    moved |= any(self._clear(index, track) or self._swap(index, track) for track in self.main)

    def _allowed(self, index: int) -> list[str]:
        stay = self.stays[index]
        return allowed_tracks(self.scenario, stay.train, stay.index, stay.departure > stay.arrival)

    def _clear(self, index: int, main: str) -> bool:
        """Take the main track, if the standing trains on it can each go to a free one."""
        if main not in self._allowed(index):
            return False
        ousted = sorted(other for other in self.rivals[index] if self.stays[other].track == main)
        before = {other: self.stays[other].track for other in (index, *ousted)}
        self.stays[index].track = main
        for other in ousted:
            taken = {self.stays[rival].track for rival in self.rivals[other]}
            free = [track for track in self._allowed(other) if track not in taken]
            if not free or not self.stays[other].stands:
                for undone, track in before.items():
                    self.stays[undone].track = track
                return False
            self.stays[other].track = free[0]
        return True

    def _swap(self, index: int, main: str) -> bool:
        """Exchange two tracks along a whole chain of overlapping stays, if more trains then pass on the main one."""
        side = self.stays[index].track or ""
        other_track, chain = {main: side, side: main}, [index]
        for member in chain:
            chain += [
                rival for rival in self.rivals[member] if self.stays[rival].track in other_track and rival not in chain
            ]
        gain = sum(1 if self.stays[member].track == side else -1 for member in chain if not self.stays[member].stands)
        if gain <= 0 or any(
            other_track[self.stays[member].track or ""] not in self._allowed(member) for member in chain
        ):
            return False
        for member in chain:
            self.stays[member].track = other_track[self.stays[member].track or ""]
        return True
