"""Planning a whole timetable that is in use, and merging the result with what has happened to it meanwhile."""

from collections.abc import Iterable, Sequence
from typing import Any

from nytka.joining.subproblem import Piece, SectionProblem, join
from nytka.model import Timetable
from nytka.paths.baseline import Baseline
from nytka.rethreading.insertion import insert_train
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Changes, Entry, TimetableState
from nytka.revisions.entry import fingerprint
from nytka.revisions.history import cost_of
from nytka.revisions.planning_scenario import planning_scenario, with_newcomers
from nytka.revisions.proposal import Proposal
from nytka.rules.checker import is_valid_alone
from nytka.search.planner import plan

_UNNAMED = "No path was found for it among the others."


def build_section(
    register: TimetableState, newcomers: Iterable[Entry], section: str, neighbour: Sequence[Piece], **options: Any
) -> list[Piece]:
    """One stage of planning by sections. `options` are those of `plan`."""
    cut = SectionProblem(planning_scenario(with_newcomers(register, newcomers)), section, neighbour)
    return cut.pieces(plan(cut.scenario, **options))


def build(
    register: TimetableState,
    newcomers: Iterable[Entry] = (),
    *,
    keep: bool,
    pieces: Sequence[Piece] | None = None,
    **options: Any,
) -> Proposal:
    """Plan all the trains together, from their present paths or from the sections' `pieces`.

    Carriers' paths are kept, and move only where that is worth its cost. With `keep`, no other train loses its path.
    """
    draft = with_newcomers(register, newcomers)
    scenario, present = planning_scenario(draft), draft.timetable()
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
    return Proposal.of("build", changes, register)


def merge(register: TimetableState, built: Proposal) -> Proposal:
    """As much of a build as fits a timetable that has gone on changing. No train loses a path that it has there,
    unless the build itself took it, and the result is no dearer than leaving all as it is."""
    graph = LiveTimetable(TimetableState(register.network, register.entries.values()))
    proposed = {
        name: entry
        for name, entry in built.changes.items()
        if entry
        and fingerprint(register.entries.get(name)) == built.expects[name]
        and not register.input_issues(entry.train)
    }
    while proposed:
        with graph.savepoint() as trial:
            failed = _lay_all(graph, proposed)
            stuck = {name for name in failed if name in register.entries and register.entries[name].path}
            trial.kept = not stuck
            changes = graph.changes(trial)
        if trial.kept:
            only_improves = all(name in register.entries for name in proposed)
            if only_improves and cost_of(graph.state) > cost_of(register):
                break
            return Proposal.of(built.key, changes, register)
        proposed = {name: entry for name, entry in proposed.items() if name not in stuck}
    return Proposal(key=built.key)


def _lay_all(graph: LiveTimetable, proposed: dict[str, Entry]) -> list[str]:
    """Returns the trains for which no room was found."""
    fixed = {name: entry for name, entry in proposed.items() if entry.train.fixed}
    graph.apply({name: entry.without_path() if entry.path else entry for name, entry in proposed.items()})
    displaced = []
    for name, entry in (fixed | proposed).items():
        if entry.path is None:
            continue
        sound = is_valid_alone(graph.solution.encoding.scenario, entry.train, entry.path)
        if sound and not graph.obstacles(entry, entry.path):
            graph.apply({name: entry})
        else:
            displaced.append(entry)
    if stuck := [entry.train.id for entry in displaced if entry.immovable]:
        return stuck
    return [entry.train.id for entry in displaced if not insert_train(graph, entry, entry.path)]
