"""Planning a whole timetable that is in use, and merging the result with what has happened to it meanwhile."""

from collections.abc import Iterable, Sequence
from typing import Any

from nytka.joining.subproblem import Piece, SectionProblem, join
from nytka.messages import message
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

_ANONYMOUS_REASON = message("rejection.no_path_among_others", "No path was found for it among the others.")


def build_section(
    state: TimetableState, newcomers: Iterable[Entry], section: str, neighbour: Sequence[Piece], **options: Any
) -> list[Piece]:
    """Plan one section of a timetable, as a stage of planning by sections, and return its pieces.

    Args:
        state: The timetable.
        newcomers: Entries to plan together with it.
        section: The section's id.
        neighbour: The pieces of the section to which this one is tied, if there is one.
        **options: The options of `plan`.
    """
    problem = SectionProblem(planning_scenario(with_newcomers(state, newcomers)), section, neighbour)
    return problem.pieces(plan(problem.scenario, **options))


def build(
    state: TimetableState,
    newcomers: Iterable[Entry] = (),
    *,
    keep: bool,
    pieces: Sequence[Piece] | None = None,
    **options: Any,
) -> Proposal:
    """Plan all of a timetable's trains together, and return the changes as a proposal.

    Carriers' paths are kept, and move only where that is worth its cost.

    Args:
        state: The timetable, which is not changed.
        newcomers: Entries to plan together with it.
        keep: Whether every other train that has a path must keep one too.
        pieces: The sections' plans, to start from. By default planning starts from the current paths.
        **options: The options of `plan`.
    """
    draft = with_newcomers(state, newcomers)
    scenario, current = planning_scenario(draft), draft.timetable()
    start = current if pieces is None else join(scenario, pieces)
    carriers_paths = tuple(path for path in current.paths if draft.entries[path.train].request)
    kept_ids = [path.train for path in (current.paths if keep else carriers_paths)]
    baseline = Baseline(Timetable(paths=carriers_paths))
    timetable = plan(scenario, start=start, keep=kept_ids, baseline=baseline, **options)
    if set(kept_ids) - timetable.by_train().keys():
        # The joined sections left out a train that has a path, and the search found no room for it.
        timetable = plan(scenario, start=current, keep=kept_ids, baseline=baseline, **options)
    entries = {path.train: draft.entries[path.train].with_path(path) for path in timetable.paths}
    for rejection in timetable.rejected:
        entry = draft.entries[rejection.train]
        # A carrier must not learn from a reason which trains are in its way.
        reason = (entry.reason or _ANONYMOUS_REASON) if entry.request else rejection.reason
        entries[rejection.train] = entry.without_path(reason, rejection.nearest)
    changes: Changes = {train_id: entry for train_id, entry in entries.items() if entry != state.entries.get(train_id)}
    return Proposal.of("build", changes, state)


def merge(state: TimetableState, built: Proposal) -> Proposal:
    """Return as much of a build as fits a timetable that has changed since the build began.

    No train loses a path that it now has, unless the build itself took it away. A build that adds no train is dropped
    if what fits of it would raise the cost.
    """
    timetable = LiveTimetable(TimetableState(state.network, state.entries.values()))
    proposed = {
        train_id: entry
        for train_id, entry in built.changes.items()
        if entry
        and fingerprint(state.entries.get(train_id)) == built.expects[train_id]
        and not state.input_issues(entry.train)
    }
    while proposed:
        with timetable.savepoint() as savepoint:
            unplaced = _apply_proposed(timetable, proposed)
            would_lose_path = {
                train_id for train_id in unplaced if train_id in state.entries and state.entries[train_id].path
            }
            savepoint.kept = not would_lose_path
            changes = timetable.changes_since(savepoint)
        if savepoint.kept:
            adds_trains = any(train_id not in state.entries for train_id in proposed)
            if adds_trains or cost_of(timetable.state) <= cost_of(state):
                return Proposal.of(built.key, changes, state)
            break
        proposed = {train_id: entry for train_id, entry in proposed.items() if train_id not in would_lose_path}
    return Proposal(key=built.key)


def _apply_proposed(timetable: LiveTimetable, proposed: dict[str, Entry]) -> list[str]:
    """Enter the entries, threading again those whose paths are no longer free, and return the ids left unplaced."""
    timetable.apply({train_id: entry.without_path() if entry.path else entry for train_id, entry in proposed.items()})
    displaced = []
    fixed_first = sorted(proposed.values(), key=lambda entry: not entry.train.fixed)
    for entry in fixed_first:
        if entry.path is None:
            continue
        is_valid = is_valid_alone(timetable.solution.encoding.scenario, entry.train, entry.path)
        if is_valid and not timetable.obstacles(entry, entry.path):
            timetable.apply({entry.train.id: entry})
        else:
            displaced.append(entry)
    if immovable := [entry.train.id for entry in displaced if entry.immovable]:
        return immovable
    return [entry.train.id for entry in displaced if not insert_train(timetable, entry, entry.path)]
