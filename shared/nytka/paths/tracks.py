"""Giving calls their station tracks, once their times are planned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from nytka.model import Scenario, Station, Train
from nytka.rules.sweep import Occupation
from nytka.rules.track_allocation import ConflictGraph, allowed_tracks, colour_tracks, conflict_graph


@dataclass
class Stay:
    """A train's time on a track of one station.

    Attributes:
        index: The station's position in the train's route.
        choices: The tracks that it may take.
        track: The one that it has been given.
    """

    train: Train
    index: int
    arrival: int
    departure: int
    choices: Sequence[str]
    track: str | None = None

    @property
    def stands(self) -> bool:
        """Whether the train stops here, as opposed to passing."""
        return self.departure > self.arrival or self.train.must_stand(self.index)


def stay_conflicts(scenario: Scenario, station: Station, stays: Sequence[Stay]) -> ConflictGraph:
    """Return, for each stay, the positions of the others with which it cannot share a track."""
    return conflict_graph(scenario, station, [Occupation(stay.train, stay.arrival, stay.departure) for stay in stays])


def assign_tracks(stays: Sequence[Stay], conflicts: ConflictGraph, tracks: Sequence[str | None]) -> None:
    """Give each stay its track. One whose track is None gets the track that the fewest conflicting stays are on."""
    for stay, track in zip(stays, tracks, strict=True):
        stay.track = track
    unassigned = [position for position, stay in enumerate(stays) if stay.track is None]
    for position in sorted(unassigned, key=lambda position: (len(stays[position].choices), stays[position].arrival)):
        conflicts_by_track = Counter(stays[neighbour].track for neighbour in conflicts[position])
        stays[position].track = min(stays[position].choices, key=conflicts_by_track.__getitem__)


def settle_tracks(scenario: Scenario, station: Station, stays: Sequence[Stay]) -> bool:
    """Give each stay one of its choices, then move passing trains to main tracks where that disturbs no times.

    Returns:
        Whether all the stays could be kept apart. They may not be in a pool that is never empty in the whole day.
    """
    conflicts = stay_conflicts(scenario, station, stays)
    if all(len(stay.choices) == 1 for stay in stays):
        tracks: list[str | None] = [stay.choices[0] for stay in stays]
    else:
        tracks = _first_fit(stays, conflicts) or colour_tracks([stay.choices for stay in stays], conflicts)
    assign_tracks(stays, conflicts, tracks)
    if None in tracks:
        return False
    _MainTrackOptimiser(scenario, station, stays, conflicts).improve()
    return True


def _first_fit(stays: Sequence[Stay], conflicts: ConflictGraph) -> list[str | None] | None:
    """Return the first free track for each stay in order of arrival, or None if one finds no track.

    In a pool this cannot fail, unless the timetable repeats.
    """
    tracks: list[str | None] = [None] * len(stays)
    for position in sorted(range(len(stays)), key=lambda position: stays[position].arrival):
        taken = {tracks[neighbour] for neighbour in conflicts[position]}
        tracks[position] = next((track for track in stays[position].choices if track not in taken), None)
        if tracks[position] is None:
            return None
    return tracks


class _MainTrackOptimiser:
    """A local search that moves passing trains to a station's main tracks. A stay is given by its position."""

    def __init__(self, scenario: Scenario, station: Station, stays: Sequence[Stay], conflicts: ConflictGraph) -> None:
        self._scenario, self._main_tracks, self._stays, self._conflicts = (
            scenario,
            station.main_tracks,
            stays,
            conflicts,
        )

    def improve(self) -> None:
        """Move stays until no further passing train can have a main track."""
        improved = True
        while improved:
            improved = False
            for position, stay in enumerate(self._stays):
                if stay.stands or stay.track in self._main_tracks:
                    continue
                if any(self._take(position, main) or self._swap_chain(position, main) for main in self._main_tracks):
                    improved = True

    def _allowed(self, position: int) -> list[str]:
        stay = self._stays[position]
        return allowed_tracks(self._scenario, stay.train, stay.index, stay.departure > stay.arrival)

    def _take(self, position: int, main: str) -> bool:
        """Move a stay to a main track if the trains on it all stand and can go to free tracks, and say if it moved."""
        if main not in self._allowed(position):
            return False
        stays = self._stays
        displaced = sorted(neighbour for neighbour in self._conflicts[position] if stays[neighbour].track == main)
        previous_tracks = {other: stays[other].track for other in (position, *displaced)}
        stays[position].track = main
        for other in displaced:
            taken = {stays[neighbour].track for neighbour in self._conflicts[other]}
            free = [track for track in self._allowed(other) if track not in taken]
            if not free or not stays[other].stands:
                for moved, track in previous_tracks.items():
                    stays[moved].track = track
                return False
            stays[other].track = free[0]
        return True

    def _swap_chain(self, position: int, main: str) -> bool:
        """Exchange a stay's track and a main track along a whole chain of overlapping stays, which is a Kempe chain.

        It is done only if more trains then pass on the main track. The result says whether it was.
        """
        stays, side = self._stays, self._stays[position].track or ""
        chain = [position]
        for member in chain:
            chain += [
                neighbour
                for neighbour in self._conflicts[member]
                if stays[neighbour].track in (main, side) and neighbour not in chain
            ]
        new_tracks = {member: main if stays[member].track == side else side for member in chain}
        passing = Counter(track for member, track in new_tracks.items() if not stays[member].stands)
        if passing[main] <= passing[side]:
            return False
        if any(track not in self._allowed(member) for member, track in new_tracks.items()):
            return False
        for member, track in new_tracks.items():
            stays[member].track = track
        return True
