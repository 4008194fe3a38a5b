"""Answering requests for paths."""

from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Closure, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import calendar_of, overlap, partition
from nytka.rethreading.insertion import DEFAULT_EFFORT, insert_train, split_by_days, with_refusal_reason
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Changes, Entry
from nytka.revisions.entry import fingerprint
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka.traction.derived_values import with_running_times

_MIN_EFFORT = 200

_DatedObstacle = tuple[Train | Closure, list[int]]
"""Something that might hinder a train on some dates only, and how many days after the train's own it would start."""


def answer_requests(timetable: LiveTimetable, tasks: Sequence[ThreadingTask]) -> list[Proposal]:
    """Return a proposal for each task. Each builds on those before it, and refusals come last.

    The more tasks there are, the less hard each looks for room by moving other trains. The timetable ends as it began.
    """
    effort = max(_MIN_EFFORT, DEFAULT_EFFORT // max(1, len(tasks)))
    proposals: list[Proposal] = []
    waiting = list(tasks)
    with timetable.savepoint():
        try_again = True
        while try_again:
            refused: list[ThreadingTask] = []
            try_again = False
            for task in waiting:
                proposal = _answer(timetable, task, effort, explain=False)
                if not proposal.changes:
                    refused.append(task)
                    continue
                proposals.append(proposal)
                # Moving an existing path may have opened a gap for a task that was refused before.
                if refused and any(proposal.expects.values()):
                    try_again = True
            waiting, effort = refused, 0
        return proposals + [_answer(timetable, task, effort=0, explain=True) for task in waiting]


def _answer(timetable: LiveTimetable, task: ThreadingTask, effort: int, explain: bool) -> Proposal:
    """Thread a task's train, keep its path if it gets one, and return the proposal.

    A refusal costs more to explain than to find, so it has a reason only with `explain`.
    """
    try:
        with timetable.savepoint() as savepoint:
            entry = (
                _rethread(timetable, task.entry.train.id, effort) if task.again else _insert(timetable, task, effort)
            )
            savepoint.kept = entry.path is not None
            changes: Changes = timetable.changes_since(savepoint) if savepoint.kept else {}
            if explain and not savepoint.kept:
                entry = with_refusal_reason(timetable, entry)
    except InputError as error:
        reason = message(
            "rejection.does_not_fit_network", "It does not fit the network: {issues}", issues=error.describe()
        )
        return Proposal(key=task.key, reason=reason)
    expects = {train_id: fingerprint(savepoint.before[train_id]) for train_id in changes}
    return Proposal(
        key=task.key, train=entry.train.id, changes=changes, expects=expects, reason=entry.reason, nearest=entry.nearest
    )


def _insert(timetable: LiveTimetable, task: ThreadingTask, effort: int) -> Entry:
    """Enter a task's new train, and return its entry as it then stands, with a path or without."""
    state, entry = timetable.state, task.entry
    if issues := state.input_issues(entry.train):
        raise InputError(issues)
    entry = _with_current_running_times(timetable, entry)
    replaced = [held for held in state.held_by(task.alters) if held.path] if task.alters else []
    train_id = entry.train.id
    if not task.expected or train_id in state.entries:
        train_id = state.free_id(train_id)
    entry = _as_replacement(timetable, entry.with_train_fields(id=train_id), replaced)
    if obstacles := _dated_obstacles(timetable, entry.train, replaced):
        with timetable.savepoint() as savepoint:
            savepoint.kept = _insert_with_variants(timetable, entry, obstacles, replaced, effort)
        if savepoint.kept:
            return state.entries[train_id]
    insert_train(timetable, entry, effort=effort)
    return state.entries[train_id]


def _rethread(timetable: LiveTimetable, train_id: str, effort: int) -> Entry:
    """Thread again a train that the timetable already has, and return its entry as it then stands."""
    entry = timetable.state.entries.get(train_id)
    if entry is None or entry.stranded or entry.train.fixed:
        raise InputError(
            message("threading.train_not_threadable", "train {train} is not one that can be threaded.", train=train_id)
        )
    insert_train(timetable, _with_current_running_times(timetable, entry), effort=effort)
    return timetable.state.entries[train_id]


def _with_current_running_times(timetable: LiveTimetable, entry: Entry) -> Entry:
    """Return the entry with running times for the network as it is now, which may have changed since it was filed."""
    return entry.model_copy(update={"train": with_running_times(entry.train, timetable.state.network)})


def _as_replacement(timetable: LiveTimetable, entry: Entry, replaced: list[Entry]) -> Entry:
    """Return the entry as the replacement of the first of those that runs on its days. A train can replace only one."""
    if not replaced:
        return entry
    period = timetable.state.network.period
    on_same_days = [old for old in replaced if overlap(entry.train, old.train, [0], period)]
    return entry.with_train_fields(replaces=(on_same_days or replaced)[0].train.id)


def _dated_obstacles(timetable: LiveTimetable, train: Train, replaced: list[Entry]) -> list[_DatedObstacle]:
    """Return the dated closures on the train's route, and those of the replaced trains that can still be in its way."""
    assert train.anchor is not None
    network = timetable.state.network
    longest_journey = network.least_times(train)[-1] + network.max_wait(train)
    since, until = train.anchor.earliest - longest_journey, train.anchor.latest + longest_journey
    obstacles: list[_DatedObstacle] = []
    for ends in pairwise(train.route):
        for closure in network.closed.get(ends, ()):
            if closure.dates:
                first_shift, last_shift = (since - closure.to) // DAY + 1, (until - closure.from_) // DAY
                obstacles.append((closure, list(range(first_shift, last_shift + 1))))
    return obstacles + [(old.train, [0]) for old in replaced if old.train.id != train.replaces]


def _insert_with_variants(
    timetable: LiveTimetable, entry: Entry, obstacles: list[_DatedObstacle], replaced: list[Entry], effort: int
) -> bool:
    """Give a train a path for its ordinary days and variants where that is blocked, and return whether all fit."""
    ordinary_days, unusual_days = partition(entry.train, obstacles, timetable.state.network.period)
    if not ordinary_days or not unusual_days:
        return False
    if not insert_train(timetable, entry.with_train_fields(**calendar_of(ordinary_days)), effort=effort):
        return False
    path = timetable.state.entries[entry.train.id].path
    assert path is not None
    clear, variants = split_by_days(timetable, entry, timetable.obstacles(entry, path))
    if clear is None:
        return False
    timetable.apply({clear.train.id: clear.with_path(path)})
    return all(
        insert_train(timetable, _as_replacement(timetable, variant, replaced), path, effort) for variant in variants
    )
