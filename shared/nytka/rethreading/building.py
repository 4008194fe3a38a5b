"""Planning a whole timetable that is in use, and merging the result with what has happened to it meanwhile."""

from collections.abc import Iterable, Sequence
from typing import Any

from nytka.joining.cutting import Cut, Piece, join
from nytka.model import Timetable
from nytka.paths.baseline import Baseline
from nytka.rethreading.graph import Graph
from nytka.rethreading.seating import seat
from nytka.revisions import Changes, Entry, Register
from nytka.revisions.entry import fingerprint
from nytka.revisions.history import cost_of
from nytka.revisions.outcome import Outcome
from nytka.revisions.plannable import plannable, with_newcomers
from nytka.rules.checker import is_sound
from nytka.search.planner import plan

_UNNAMED = "No path was found for it among the others."


def build_section(
    register: Register, newcomers: Iterable[Entry], section: str, neighbour: Sequence[Piece], **options: Any
) -> list[Piece]:
    """One stage of planning by sections. `options` are those of `plan`."""
    cut = Cut(plannable(with_newcomers(register, newcomers)), section, neighbour)
    return cut.pieces(plan(cut.scenario, **options))


def build(
    register: Register,
    newcomers: Iterable[Entry] = (),
    *,
    keep: bool,
    pieces: Sequence[Piece] | None = None,
    **options: Any,
) -> Outcome:
    """Plan all the trains together, from their present paths or from the sections' `pieces`.

    Carriers' paths are kept, and move only where that is worth its cost. With `keep`, no other train loses its path.
    """
    draft = with_newcomers(register, newcomers)
    scenario, present = plannable(draft), draft.timetable()
    start = present if pieces is None else join(scenario, pieces)
    held = [path.train for path in present.paths if keep or draft.entries[path.train].request]
    sold = Timetable(paths=tuple(path for path in present.paths if draft.entries[path.train].request))
    timetable = plan(scenario, start=start, keep=held, baseline=Baseline(sold), **options)
    if not timetable.by_train().keys() >= set(held):
        # The joined sections left out a train that has a path, and the search found no room for it.
        timetable = plan(scenario, start=present, keep=held, baseline=Baseline(sold), **options)
    changes: Changes = {path.train: draft.entries[path.train].with_path(path) for path in timetable.paths}
    for rejection in timetable.rejected:
        entry = draft.entries[rejection.train]
        # A carrier must not learn from a reason which trains are in its way.
        reason = (entry.reason or _UNNAMED) if entry.request else rejection.reason
        changes[rejection.train] = entry.without_path(reason, rejection.nearest)
    changes = {name: entry for name, entry in changes.items() if entry != register.entries.get(name)}
    return Outcome.of("build", changes, register)


def merge(register: Register, built: Outcome) -> Outcome:
    """As much of a build as fits a timetable that has gone on changing. No train loses a path that it has there,
    unless the build itself took it, and the result is no dearer than leaving all as it is."""
    graph = Graph(Register(register.network, register.entries.values()))
    proposed = {
        name: entry
        for name, entry in built.changes.items()
        if entry
        and fingerprint(register.entries.get(name)) == built.expects[name]
        and not register.mistakes(entry.train)
    }
    while proposed:
        with graph.trial() as trial:
            failed = _lay_all(graph, proposed)
            stuck = {name for name in failed if name in register.entries and register.entries[name].path}
            trial.kept = not stuck
            changes = graph.changes(trial)
        if trial.kept:
            only_improves = all(name in register.entries for name in proposed)
            if only_improves and cost_of(graph.register) > cost_of(register):
                break
            return Outcome.of(built.key, changes, register)
        proposed = {name: entry for name, entry in proposed.items() if name not in stuck}
    return Outcome(key=built.key)


def _lay_all(graph: Graph, proposed: dict[str, Entry]) -> list[str]:
    """Returns the trains for which no room was found."""
    fixed = {name: entry for name, entry in proposed.items() if entry.train.fixed}
    graph.apply({name: entry.without_path() if entry.path else entry for name, entry in proposed.items()})
    displaced = []
    for name, entry in (fixed | proposed).items():
        if entry.path is None:
            continue
        sound = is_sound(graph.board.encoding.scenario, entry.train, entry.path)
        if sound and not graph.obstacles(entry, entry.path):
            graph.apply({name: entry})
        else:
            displaced.append(entry)
    if stuck := [entry.train.id for entry in displaced if entry.firm]:
        return stuck
    return [entry.train.id for entry in displaced if not seat(graph, entry, entry.path)]
