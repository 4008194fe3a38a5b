"""Choosing station tracks that keep trains apart. This is list colouring of the graph of conflicting stays."""

from collections.abc import Iterator, Sequence

from nytka.model import Scenario, Station, Train
from nytka.rules.sweep import Occupation, track_conflicts

ConflictGraph = list[set[int]]
"""For each stay, the positions of the others with which it cannot share a track."""

# The search gives up after this much backtracking. A step back takes longer in a large component, so it counts once
# more for each `_STAYS_PER_RETRY` stays.
_MAX_RETRIES = 200_000
_STAYS_PER_RETRY = 50


def conflict_graph(scenario: Scenario, station: Station, stays: Sequence[Occupation]) -> ConflictGraph:
    """Return which of the stays at a station are too close in time to share a track."""
    graph: ConflictGraph = [set() for _ in stays]
    for overlap, _ in track_conflicts(scenario, stays, scenario.track_reuse(station)):
        if overlap.first != overlap.second:
            graph[overlap.first].add(overlap.second)
            graph[overlap.second].add(overlap.first)
    return graph


def allowed_tracks(scenario: Scenario, train: Train, index: int, dwells: bool) -> list[str]:
    """Return a train's pinned track at a station, or else those that suit it. If none does, a fixed train may take any.

    Args:
        scenario: The scenario that the train runs in.
        train: The train.
        index: The station's position in its route.
        dwells: Whether the train stands there.
    """
    if pinned := train.pin_at(index).track:
        return [pinned]
    fitting = [track.id for track in scenario.fitting_tracks(train, index, dwells)]
    return fitting or list(scenario.station[train.route[index]].track_by_id)


def colour_tracks(choices: Sequence[Sequence[str]], graph: ConflictGraph) -> list[str | None]:
    """Return a track for each stay, such that no two conflicting stays share one.

    Args:
        choices: The tracks that each stay may take, in order of preference.
        graph: The conflicts between the stays.

    Returns:
        The tracks, with None for every stay in a connected component for which no colouring was found.
    """
    tracks: list[str | None] = [None] * len(choices)
    for component in _components(graph):
        for stay, track in _colour_component(component, choices, graph).items():
            tracks[stay] = track
    return tracks


def _components(graph: ConflictGraph) -> Iterator[list[int]]:
    """Yield the stays of each connected component, in breadth-first order, which is how colouring breaks ties."""
    seen: set[int] = set()
    for stay in range(len(graph)):
        if stay not in seen:
            component = [stay]
            seen.add(stay)
            for member in component:
                new_members = sorted(graph[member] - seen)
                seen.update(new_members)
                component += new_members
            yield component


def _colour_component(component: list[int], choices: Sequence[Sequence[str]], graph: ConflictGraph) -> dict[int, str]:
    """Return a track for each stay by backtracking, or nothing if it fails. The stay with the fewest left goes next."""
    if len(component) == 1:
        (stay,) = component
        return {stay: choices[stay][0]}
    possible_stays = _possible_stays(component, choices)
    free_tracks = {stay: list(choices[stay]) for stay in component}
    chosen: dict[int, str] = {}
    # The stays in the order of choosing, each with the tracks that are still to be tried for it.
    stack: list[tuple[int, list[str]]] = []
    retries = 0
    while len(chosen) < len(component):
        stay = min((stay for stay in component if stay not in chosen), key=lambda stay: len(free_tracks[stay]))
        untried = _distinct_tracks(free_tracks[stay], set(chosen.values()), possible_stays)
        changed = [stay]
        while not untried:
            chosen.pop(stay, None)
            retries += len(component) // _STAYS_PER_RETRY + 1
            if not stack or retries > _MAX_RETRIES:
                return {}
            stay, untried = stack.pop()
            changed.append(stay)
        chosen[stay] = untried.pop(0)
        stack.append((stay, untried))
        for affected in set().union(*(graph[changed_stay] for changed_stay in changed)):
            taken = {chosen.get(neighbour) for neighbour in graph[affected]}
            free_tracks[affected] = [track for track in choices[affected] if track not in taken]
    return chosen


def _possible_stays(component: list[int], choices: Sequence[Sequence[str]]) -> dict[str, frozenset[int]]:
    """Return, for each track, the stays that may take it."""
    stays_by_track: dict[str, set[int]] = {}
    for stay in component:
        for track in choices[stay]:
            stays_by_track.setdefault(track, set()).add(stay)
    return {track: frozenset(stays) for track, stays in stays_by_track.items()}


def _distinct_tracks(tracks: list[str], used: set[str], possible_stays: dict[str, frozenset[int]]) -> list[str]:
    """Return the tracks worth trying. Unused ones that the same stays may take are interchangeable, so one will do."""
    distinct: dict[object, str] = {}
    for track in tracks:
        distinct.setdefault(track if track in used else possible_stays[track], track)
    return list(distinct.values())
