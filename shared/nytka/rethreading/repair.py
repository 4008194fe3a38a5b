"""Mending a timetable after its network has changed."""

from collections.abc import Iterator
from itertools import pairwise

from nytka.errors import InputError
from nytka.model import Closure, Path, Scenario, Train
from nytka.model.routes import route_through
from nytka.model.validation.rounding import round_to_resolution
from nytka.paths.fixed import FixedTrains
from nytka.rethreading.insertion import insert_train, refused, split
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Changes, Entry, TimetableState
from nytka.rules import check
from nytka.rules.checker import is_valid_alone
from nytka.traction.derived_values import with_running_times


def repair(before: TimetableState, network: Scenario) -> Changes:
    """What makes the timetable valid on the new network. A path that is still valid stays, unless it makes way.

    A path that cannot be saved leaves an entry that is marked as lost, and is tried again at the next change.
    """
    entries = [_refitted(entry, before.network, network) for entry in before.entries.values()]
    fixed = _fixed_paths(network, [entry for entry in entries if entry.train.fixed and not entry.stranded])
    graph = LiveTimetable(TimetableState(network, (fixed.get(entry.train.id) or _bare(entry) for entry in entries)))
    broken: list[tuple[Entry, Path | None]] = []
    for entry in sorted(entries, key=lambda entry: (not entry.immovable, _priority(network, entry.train))):
        if entry.train.fixed is None and not entry.stranded and (entry.path or entry.lost):
            broken += ((part, entry.path) for part in _keep_what_holds(graph, entry))
    for entry, former in sorted(broken, key=lambda pair: (not pair[1], _priority(network, pair[0].train))):
        if not insert_train(graph, entry.without_path(), former):
            graph.apply({entry.train.id: refused(graph, entry).model_copy(update={"lost": True})})
    return {name: entry for name, entry in graph.state.entries.items() if entry != before.entries.get(name)}


def _priority(network: Scenario, train: Train) -> int:
    return network.classes[train.class_].priority if train.class_ in network.classes else 0


def _bare(entry: Entry) -> Entry:
    return entry.without_path() if entry.path else entry


def _refitted(entry: Entry, old: Scenario, network: Scenario) -> Entry:
    train = _through_new_stations(entry.train, old, network)
    if not (mistakes := network.audit.issues(train)):
        try:
            train = with_running_times(train, network)
        except InputError as error:
            mistakes = error.mistakes
    if mistakes:
        reason = f"It no longer fits the network: {mistakes[0]}"
        return entry.without_path(reason).model_copy(update={"stranded": True, "lost": entry.lost or bool(entry.path)})
    train = round_to_resolution((), (train,), network.resolution)[1][0]
    return entry.model_copy(update={"train": train, "stranded": False})


def _through_new_stations(train: Train, old: Scenario, network: Scenario) -> Train:
    """Where a station has been opened between two of its route."""
    if train.fixed or (train.run and not train.computed) or all(ends in network.link for ends in pairwise(train.route)):
        return train
    try:
        route = route_through(network, train.route)
    except InputError:
        return train
    diverted = any(name in old.station for name in set(route).difference(train.route))
    return train if diverted else train.model_copy(update={"route": tuple(route), "run": None})


def _fixed_paths(network: Scenario, entries: list[Entry]) -> dict[str, Entry]:
    """Their tracks are chosen again only at stations where the old choice has become a fault."""
    alone = TimetableState(network, entries)
    scenario = alone.scenario()
    violations = check(scenario, alone.timetable()).violations
    if not violations:
        return alone.entries
    places, fresh = {name for fault in violations for name in fault.place}, FixedTrains(scenario).paths
    for entry in entries:
        calls = fresh[entry.train.id].calls
        if entry.path:
            calls = tuple(
                new if new.station in places else own for own, new in zip(entry.path.calls, calls, strict=True)
            )
        alone.apply({entry.train.id: entry.with_path(Path(train=entry.train.id, calls=calls))})
    if not check(scenario, alone.timetable()).valid:
        return {entry.train.id: entry.with_path(fresh[entry.train.id]) for entry in entries}
    return alone.entries


def _keep_what_holds(graph: LiveTimetable, entry: Entry) -> Iterator[Entry]:
    """Enter its path for the days on which that is still valid, and give entries for the other days."""
    if entry.path is None or not is_valid_alone(graph.solution.encoding.scenario, entry.train, entry.path):
        yield entry
        return
    obstacles = graph.obstacles(entry, entry.path)
    clear, broken = (entry, []) if not obstacles else split(graph, entry, _closures_first(obstacles))
    if clear:
        graph.apply({clear.train.id: clear})
    yield from broken


def _closures_first(obstacles: list[tuple[Train | Closure, int]]) -> list[tuple[Train | Closure, int]]:
    return sorted(obstacles, key=lambda obstacle: isinstance(obstacle[0], Train))
