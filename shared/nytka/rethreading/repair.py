"""Repairing a timetable after its network has changed."""

from itertools import pairwise

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Path, Scenario, Train
from nytka.model.routes import route_through
from nytka.model.validation.rounding import round_to_resolution
from nytka.paths.fixed import FixedTrains
from nytka.rethreading.insertion import insert_train, split_by_days, with_refusal_reason
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Changes, Entry, TimetableState
from nytka.rules import check
from nytka.rules.checker import is_valid_alone
from nytka.traction.derived_values import with_running_times


def repair(state: TimetableState, network: Scenario) -> Changes:
    """Return the changes that make a timetable valid on a new network.

    A path that is still valid stays, unless it makes way for another. One that cannot be saved leaves an entry that
    is marked as lost, and is tried again at the next change.

    Args:
        state: The timetable on its old network. It is not changed.
        network: The new network.
    """

    def priority(entry: Entry) -> int:
        class_ = network.classes.get(entry.train.class_)
        return class_.priority if class_ else 0

    entries = [_adapted(entry, state.network, network) for entry in state.entries.values()]
    fixed = _with_valid_tracks(network, [entry for entry in entries if entry.train.fixed and not entry.stranded])
    initial = (fixed.get(entry.train.id) or _without_path(entry) for entry in entries)
    timetable = LiveTimetable(TimetableState(network, initial))
    broken: list[tuple[Entry, Path]] = []
    lost_before: list[tuple[Entry, None]] = []
    for entry in sorted(entries, key=lambda entry: (not entry.immovable, priority(entry))):
        if entry.train.fixed is not None or entry.stranded:
            continue
        if entry.path:
            broken += [(part, entry.path) for part in _keep_on_valid_days(timetable, entry, entry.path)]
        elif entry.lost:
            lost_before.append((entry, None))
    for group in (broken, lost_before):
        for entry, old_path in sorted(group, key=lambda pair: priority(pair[0])):
            if not insert_train(timetable, entry.without_path(), old_path):
                refused = with_refusal_reason(timetable, entry)
                timetable.apply({entry.train.id: refused.model_copy(update={"lost": True})})
    repaired = timetable.state.entries
    return {train_id: entry for train_id, entry in repaired.items() if entry != state.entries.get(train_id)}


def _without_path(entry: Entry) -> Entry:
    """Return the entry without a path. One that already has none keeps its reason."""
    return entry.without_path() if entry.path else entry


def _adapted(entry: Entry, old_network: Scenario, network: Scenario) -> Entry:
    """Return the entry with its route and running times on the new network, or as stranded if it does not fit that."""
    train = _through_new_stations(entry.train, old_network, network)
    issues = network.audit.issues(train)
    if not issues:
        try:
            train = with_running_times(train, network)
        except InputError as error:
            issues = error.mistakes
    if issues:
        reason = message(
            "rejection.no_longer_fits_network", "It no longer fits the network: {issue}", issue=issues[0].describe()
        )
        return entry.without_path(reason).model_copy(update={"stranded": True, "lost": entry.lost or bool(entry.path)})
    _, (train,) = round_to_resolution((), (train,), network.resolution)
    return entry.model_copy(update={"train": train, "stranded": False})


def _through_new_stations(train: Train, old_network: Scenario, network: Scenario) -> Train:
    """Return the train with a route that includes any stations that have been opened between those of its own."""
    has_given_times = train.fixed or (train.run and not train.computed)
    if has_given_times or all(ends in network.link for ends in pairwise(train.route)):
        return train
    try:
        route = route_through(network, train.route)
    except InputError:
        return train
    is_diversion = any(station in old_network.station for station in set(route).difference(train.route))
    return train if is_diversion else train.model_copy(update={"route": tuple(route), "run": None})


def _with_valid_tracks(network: Scenario, fixed_entries: list[Entry]) -> dict[str, Entry]:
    """Return the fixed trains' entries by id, with tracks chosen again at stations where the old choice is now a fault.

    If that is not enough, their tracks are chosen again everywhere.
    """
    state = TimetableState(network, fixed_entries)
    scenario = state.scenario()
    violations = check(scenario, state.timetable()).violations
    if not violations:
        return state.entries
    faulty_stations = {station for violation in violations for station in violation.place}
    new_paths = FixedTrains(scenario).paths
    for entry in fixed_entries:
        calls = new_paths[entry.train.id].calls
        if entry.path:
            pairs = zip(entry.path.calls, calls, strict=True)
            calls = tuple(new if new.station in faulty_stations else old for old, new in pairs)
        state.apply({entry.train.id: entry.with_path(Path(train=entry.train.id, calls=calls))})
    if not check(scenario, state.timetable()).valid:
        return {entry.train.id: entry.with_path(new_paths[entry.train.id]) for entry in fixed_entries}
    return state.entries


def _keep_on_valid_days(timetable: LiveTimetable, entry: Entry, path: Path) -> list[Entry]:
    """Enter an entry with its path for the days on which that is still valid, and return entries for the other days."""
    if not is_valid_alone(timetable.solution.encoding.scenario, entry.train, path):
        return [entry]
    obstacles = timetable.obstacles(entry, path)
    if not obstacles:
        timetable.apply({entry.train.id: entry})
        return []
    closures_first = sorted(obstacles, key=lambda obstacle: isinstance(obstacle.cause, Train))
    clear, broken = split_by_days(timetable, entry, closures_first)
    if clear:
        timetable.apply({clear.train.id: clear})
    return broken
