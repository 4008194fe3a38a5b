"""Giving one entry a path. Those that make way for it do so only on the days on which they must."""

from collections import defaultdict
from collections.abc import Iterable

from nytka.model import Closure, Path, Train
from nytka.model.operating_days import calendar_of, partition
from nytka.model.values import OperatingDays
from nytka.paths.preferences import main_tracks, open_lanes, prefer_lanes
from nytka.paths.rejections import RejectionExplainer
from nytka.rethreading.ejection import Ejection, Insertion
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Entry

USUAL_EFFORT = 2400


def insert_train(graph: LiveTimetable, entry: Entry, former: Path | None = None, effort: int = USUAL_EFFORT) -> bool:
    """Enter the train, with a path near `former` if there is one to be had."""
    graph.apply({entry.train.id: entry.without_path()})
    number = graph.number(entry.train.id)
    ejection = Ejection(graph, graph.free_to_move(entry.train.route), effort)
    options = [_as_paths(graph, seating) for seating in ejection.candidates(number, former)]
    for (_, path), *moves in options:
        with graph.savepoint() as trial:
            graph.apply({other.train.id: other.without_path() for other, _ in moves})
            graph.apply({entry.train.id: entry.with_path(path)})
            trial.kept = all(_make_way(graph, other, new) for other, new in moves)
        if trial.kept:
            for name in trial.before:
                earlier = former if name == entry.train.id else (trial.before[name] or entry).path
                _tidy_tracks(graph, graph.state.entries[name], earlier)
            return True
    return False


def refused(graph: LiveTimetable, entry: Entry) -> Entry:
    """The entry, which must be in the graph, with the reason why it has no path. No other train is named."""
    rejection = RejectionExplainer(graph.solution, anonymous=True).explain(graph.number(entry.train.id))
    return entry.without_path(rejection.reason, rejection.nearest)


def split(
    graph: LiveTimetable, entry: Entry, obstacles: Iterable[tuple[Train | Closure, int]]
) -> tuple[Entry | None, list[Entry]]:
    """The entry on its days that meet none of the obstacles, and variants for the other days. All are entered.

    Where no day is clear, the first of the variants is the train itself.
    """
    shifts: dict[int, list[int]] = defaultdict(list)
    things: dict[int, OperatingDays] = {}
    for thing, shift in obstacles:
        things[id(thing)] = thing
        shifts[id(thing)].append(shift)
    groups = [(things[key], run) for key, days in shifts.items() for run in _first_middle_last(sorted(days))]
    clear, hit = partition(entry.train, groups, graph.state.network.period)
    parts: list[Entry] = []
    for days in filter(None, (clear, *hit)):
        if not parts:
            part = entry.with_train_fields(**calendar_of(days)) if len(hit) + bool(clear) > 1 else entry
        else:
            name = graph.state.free_id(entry.root, days)
            part = entry.with_train_fields(id=name, variant_of=entry.root, **calendar_of(days))
        parts.append(part)
        graph.apply({part.train.id: part.without_path()})
    return (parts[0], parts[1:]) if clear else (None, parts)


def _first_middle_last(shifts: list[int]) -> list[list[int]]:
    """A closure that lasts for days leaves some room on its first and last, and none between."""
    return list(filter(None, (shifts[:1], shifts[1:-1], shifts[1:][-1:])))


def _as_paths(graph: LiveTimetable, seating: Insertion) -> list[tuple[Entry, Path]]:
    paths = []
    for number, steps in seating.steps.items():
        graph.solution.draft[graph.solution.encoding.events(number)] = steps
        paths.append((graph.entry(number), graph.drafted(number)))
    return paths


def _make_way(graph: LiveTimetable, entry: Entry, new: Path) -> bool:
    """False if keeping the old path on the other days leaves no room for the new one after all."""
    assert entry.path is not None
    obstacles = graph.obstacles(entry, entry.path)
    # Where only tracks change, a variant would be more of a nuisance than changing them on every day.
    if obstacles and _times(new) == _times(entry.path) and not graph.obstacles(entry, new):
        graph.apply({entry.train.id: entry.with_path(new)})
        return True
    clear, moved = split(graph, entry, obstacles)
    for part, path in (*([(clear, entry.path)] if clear else []), *((part, new) for part in moved)):
        if graph.obstacles(part, path):
            return False
        graph.apply({part.train.id: part.with_path(path)})
    return True


def _times(path: Path) -> list[tuple[int, int]]:
    return [(call.arrival, call.departure) for call in path.calls]


def _tidy_tracks(graph: LiveTimetable, entry: Entry, former: Path | None) -> None:
    """The tracks that it had, where they are free; else a main track wherever it passes."""
    if entry.path is None or (former and entry.path.calls == former.calls):
        return
    board, number = graph.solution, graph.number(entry.train.id)
    board.load_draft(number, entry.path)
    wishes, first = main_tracks(board, number), board.encoding.events(number).start
    had = {call.station: call.track for call in former.calls} if former and former.train == entry.train.id else {}
    for index, call in enumerate(entry.path.calls):
        event = first + 2 * index
        if call.track and had.get(call.station) == call.track:
            wishes.pop(event, None)
        elif call.track and had.get(call.station):
            same = [
                lane
                for lane in open_lanes(board, event)
                if board.encoding.lanes.all[lane].tracks[0].id == had[call.station]
            ]
            wishes[event] = same + wishes.get(event, [])
    if wishes:
        prefer_lanes(board, number, wishes)
        graph.apply({entry.train.id: entry.with_path(graph.drafted(number))})
