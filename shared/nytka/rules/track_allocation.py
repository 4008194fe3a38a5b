"""Keeping stays apart on a station's tracks: a graph colouring in which each stay has its own choice."""

from collections.abc import Iterator, Sequence

from nytka.model import Scenario, Station, Train
from nytka.rules.sweep import Occupation, track_conflicts

ConflictGraph = list[set[int]]

_MOST_RETRIES = 200_000


def conflict_graph(scenario: Scenario, station: Station, stays: Sequence[Occupation]) -> ConflictGraph:
    """For each stay, the others with which it cannot share a track."""
    rivals: ConflictGraph = [set() for _ in stays]
    for (first, second, _, _), _ in track_conflicts(scenario, stays, scenario.track_reuse(station)):
        if first != second:
            rivals[first].add(second)
            rivals[second].add(first)
    return rivals


def allowed_tracks(scenario: Scenario, train: Train, index: int, dwells: bool) -> list[str]:
    """Its pinned track, else those that fit it. A fixed train that fits none may take any."""
    if pin := train.pin_at(index).track:
        return [pin]
    fitting = [track.id for track in scenario.fitting_tracks(train, index, dwells)]
    return fitting or list(scenario.station[train.route[index]].track_by_id)


def colour_tracks(choices: Sequence[Sequence[str]], rivals: ConflictGraph) -> list[str | None]:
    """A track for each stay, from its choices in order of preference; None throughout a group that cannot be parted."""
    tracks: list[str | None] = [None] * len(choices)
    for group in _groups(rivals):
        for stay, track in _colour(group, choices, rivals).items():
            tracks[stay] = track
    return tracks


def _groups(rivals: ConflictGraph) -> Iterator[list[int]]:
    seen: set[int] = set()
    for stay in range(len(rivals)):
        if stay not in seen:
            group = [stay]
            seen.add(stay)
            for member in group:
                found = sorted(rivals[member] - seen)
                seen.update(found)
                group += found
            yield group


def _colour(group: list[int], choices: Sequence[Sequence[str]], rivals: ConflictGraph) -> dict[int, str]:
    """Backtracking: the stay with the fewest tracks left goes next, and unused tracks that are alike are tried once."""
    if len(group) == 1:
        return {group[0]: choices[group[0]][0]}
    takers: dict[str, set[int]] = {}
    for stay in group:
        for track in choices[stay]:
            takers.setdefault(track, set()).add(stay)
    kind = {track: frozenset(stays) for track, stays in takers.items()}
    left = {stay: list(choices[stay]) for stay in group}
    chosen: dict[int, str] = {}
    trail: list[tuple[int, list[str]]] = []
    retries = 0
    while len(chosen) < len(group):
        stay = min((stay for stay in group if stay not in chosen), key=lambda stay: len(left[stay]))
        used = set(chosen.values())
        distinct: dict[object, str] = {}
        for track in left[stay]:
            distinct.setdefault(track if track in used else kind[track], track)
        trail.append((stay, list(distinct.values())))
        changed = []
        while not trail[-1][1]:
            changed.append(trail.pop()[0])
            chosen.pop(changed[-1], None)
            retries += len(group) // 50 + 1
            if not trail or retries > _MOST_RETRIES:
                return {}
        stay, untried = trail[-1]
        chosen[stay] = untried.pop(0)
        for other in set().union(*(rivals[moved] for moved in (stay, *changed))):
            taken = {chosen.get(rival) for rival in rivals[other]}
            left[other] = [track for track in choices[other] if track not in taken]
    return chosen
