"""Giving one entry a path. The trains that make way for it do so only on the days on which they must."""

from collections import defaultdict
from collections.abc import Iterable

from nytka.model import Path
from nytka.model.operating_days import calendar_of, partition
from nytka.model.values import OperatingDays
from nytka.paths.preferences import allowed_lanes, main_tracks, prefer_lanes
from nytka.paths.rejections import RejectionExplainer
from nytka.rethreading.ejection import Ejection, Insertion
from nytka.rethreading.live_timetable import LiveTimetable, Obstacle
from nytka.revisions import Entry

DEFAULT_EFFORT = 2400


def insert_train(
    timetable: LiveTimetable, entry: Entry, previous: Path | None = None, effort: int = DEFAULT_EFFORT
) -> bool:
    """Enter a train, with a path if one can be found, and return whether it has one.

    Args:
        timetable: The timetable, in which other trains may be moved to make room.
        entry: The train's entry. Any path that it has is disregarded.
        previous: A path to which the new one should keep close.
        effort: How hard to look for room by moving others, as in `Ejection`.
    """
    train_id = entry.train.id
    timetable.apply({train_id: entry.without_path()})
    ejection = Ejection(timetable, timetable.movable_trains(entry.train.route), effort)
    insertions = ejection.candidates(timetable.number(train_id), previous)
    # All are decoded first, because applying one of them may change the trains' numbers.
    candidates = [_decode(timetable, insertion) for insertion in insertions]
    for (_, path), *moves in candidates:
        with timetable.savepoint() as savepoint:
            timetable.apply({other.train.id: other.without_path() for other, _ in moves})
            timetable.apply({train_id: entry.with_path(path)})
            savepoint.kept = all(_make_way(timetable, other, new_path) for other, new_path in moves)
        if savepoint.kept:
            for changed_id, old_entry in savepoint.before.items():
                old_path = previous if changed_id == train_id else (old_entry or entry).path
                _improve_tracks(timetable, timetable.state.entries[changed_id], old_path)
            return True
    return False


def with_refusal_reason(timetable: LiveTimetable, entry: Entry) -> Entry:
    """Return an entry of the timetable with the reason why it has no path. The reason names no other train."""
    rejection = RejectionExplainer(timetable.solution, anonymous=True).explain(timetable.number(entry.train.id))
    return entry.without_path(rejection.reason, rejection.nearest)


def split_by_days(
    timetable: LiveTimetable, entry: Entry, obstacles: Iterable[Obstacle]
) -> tuple[Entry | None, list[Entry]]:
    """Divide an entry by the days on which it meets the obstacles, and enter each part without a path.

    Returns:
        The entry for the days on which it meets none, and its variants for the other days. If there is no such day,
        the first is None, and the first of the variants keeps the train's own id.
    """
    clear_days, blocked_days = partition(entry.train, _group_by_cause(obstacles), timetable.state.network.period)
    day_sets = [days for days in (clear_days, *blocked_days) if days]
    parts: list[Entry] = []
    for days in day_sets:
        if parts:
            variant_id = timetable.state.free_id(entry.root, days)
            part = entry.with_train_fields(id=variant_id, variant_of=entry.root, **calendar_of(days))
        else:
            part = entry.with_train_fields(**calendar_of(days)) if len(day_sets) > 1 else entry
        parts.append(part)
        timetable.apply({part.train.id: part.without_path()})
    return (parts[0], parts[1:]) if clear_days else (None, parts)


def _group_by_cause(obstacles: Iterable[Obstacle]) -> list[tuple[OperatingDays, list[int]]]:
    """Return each obstacle's cause with its day shifts, in up to three groups: the first, the middle ones and the last.

    A closure that lasts for days leaves some room on its first and last day, and none between them.
    """
    causes: dict[int, OperatingDays] = {}
    shifts_by_cause: dict[int, list[int]] = defaultdict(list)
    for cause, day_shift in obstacles:
        causes[id(cause)] = cause
        shifts_by_cause[id(cause)].append(day_shift)
    groups = []
    for key, shifts in shifts_by_cause.items():
        first, *later = sorted(shifts)
        groups += [(causes[key], group) for group in ([first], later[:-1], later[-1:]) if group]
    return groups


def _decode(timetable: LiveTimetable, insertion: Insertion) -> list[tuple[Entry, Path]]:
    """Return each entry that the insertion changes, with its new path."""
    paths = []
    for number, steps in insertion.steps.items():
        timetable.solution.set_draft(number, steps)
        paths.append((timetable.entry(number), timetable.drafted_path(number)))
    return paths


def _make_way(timetable: LiveTimetable, entry: Entry, new_path: Path) -> bool:
    """Give an entry its new path on the days on which its old one is blocked, and return whether that is possible.

    It may not be, because the old path stays on the other days.
    """
    assert entry.path is not None
    obstacles = timetable.obstacles(entry, entry.path)
    # Where only tracks change, a variant would be more of a nuisance than changing them on every day.
    if obstacles and _times(new_path) == _times(entry.path) and not timetable.obstacles(entry, new_path):
        timetable.apply({entry.train.id: entry.with_path(new_path)})
        return True
    clear, variants = split_by_days(timetable, entry, obstacles)
    parts = [(clear, entry.path)] if clear else []
    parts += [(variant, new_path) for variant in variants]
    for part, path in parts:
        if timetable.obstacles(part, path):
            return False
        timetable.apply({part.train.id: part.with_path(path)})
    return True


def _times(path: Path) -> list[tuple[int, int]]:
    return [(call.arrival, call.departure) for call in path.calls]


def _improve_tracks(timetable: LiveTimetable, entry: Entry, previous: Path | None) -> None:
    """Move an entry's path to the tracks that it had where they are free, or else to a main track where it passes."""
    if entry.path is None or (previous and entry.path.calls == previous.calls):
        return
    solution, number = timetable.solution, timetable.number(entry.train.id)
    solution.load_draft(number, entry.path)
    preferences = main_tracks(solution, number)
    lanes, first_event = solution.encoding.lanes.all, solution.encoding.events(number).start
    previous_calls = previous.calls if previous and previous.train == entry.train.id else ()
    previous_tracks = {call.station: call.track for call in previous_calls}
    for index, call in enumerate(entry.path.calls):
        event, previous_track = first_event + 2 * index, previous_tracks.get(call.station)
        if not call.track or not previous_track:
            continue
        if call.track == previous_track:
            preferences.pop(event, None)
        else:
            same = [lane for lane in allowed_lanes(solution, event) if lanes[lane].tracks[0].id == previous_track]
            preferences[event] = same + preferences.get(event, [])
    if preferences:
        prefer_lanes(solution, number, preferences)
        timetable.apply({entry.train.id: entry.with_path(timetable.drafted_path(number))})
