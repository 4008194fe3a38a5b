"""Answering requests for paths."""

from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError
from nytka.model import Closure, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import calendar_of, overlap, partition
from nytka.rethreading.insertion import USUAL_EFFORT, insert_train, refused, split
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.revisions import Changes, Entry
from nytka.revisions.entry import fingerprint
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka.traction.derived_values import with_running_times

_LEAST_EFFORT = 200


def answer_all(graph: LiveTimetable, wishes: Sequence[ThreadingTask]) -> list[Proposal]:
    """Each outcome builds on those before it, and refusals come last. The graph ends as it began.

    The more wishes are waiting, the less hard each looks for room by moving others.
    """
    effort = max(_LEAST_EFFORT, USUAL_EFFORT // max(1, len(wishes)))
    outcomes: list[Proposal] = []
    with graph.savepoint():
        waiting = list(wishes)
        while True:
            left: list[ThreadingTask] = []
            moved_since = False
            for wish in waiting:
                if (outcome := _answer(graph, wish, effort, explain=False)).changes:
                    outcomes.append(outcome)
                    moved_since |= bool(left) and any(outcome.expects.values())
                else:
                    left.append(wish)
            # A move may have opened a gap for one that was refused before it.
            waiting, effort = left, 0
            if not moved_since:
                return outcomes + [_answer(graph, wish, 0, explain=True) for wish in waiting]


def _answer(graph: LiveTimetable, wish: ThreadingTask, effort: int, explain: bool) -> Proposal:
    """Explaining a refusal costs more than finding it, so that is left until it is final."""
    try:
        with graph.savepoint() as trial:
            entry = _insert(graph, wish, effort)
            trial.kept = entry.path is not None
            changes: Changes = graph.changes(trial) if trial.kept else {}
            entry = refused(graph, entry) if explain and not trial.kept else entry
    except InputError as error:
        return Proposal(key=wish.key, reason=f"It does not fit the network: {error}")
    expects = {name: fingerprint(trial.before[name]) for name in changes}
    return Proposal(
        key=wish.key, train=entry.train.id, changes=changes, expects=expects, reason=entry.reason, nearest=entry.nearest
    )


def _insert(graph: LiveTimetable, wish: ThreadingTask, effort: int) -> Entry:
    """Its entry as it then stands, with a path or without."""
    register, entry = graph.state, wish.entry
    if wish.again:
        return _again(graph, entry.train.id, effort)
    if mistakes := register.input_issues(entry.train):
        raise InputError(mistakes)
    # The network may have changed since it was filed.
    entry = entry.model_copy(update={"train": with_running_times(entry.train, register.network)})
    replaced = [own for own in register.held_by(wish.alters) if own.path] if wish.alters else []
    name = entry.train.id
    name = name if wish.expected and name not in register.entries else register.free_id(name)
    entry = _replacing(graph, entry.with_train_fields(id=name), replaced)
    if exceptions := _exceptions(graph, entry.train, replaced):
        with graph.savepoint() as trial:
            trial.kept = _lay_with_variants(graph, entry, exceptions, replaced, effort)
        if trial.kept:
            return register.entries[entry.train.id]
    insert_train(graph, entry, None, effort)
    return register.entries[entry.train.id]


def _again(graph: LiveTimetable, name: str, effort: int) -> Entry:
    entry = graph.state.entries.get(name)
    if entry is None or entry.stranded or entry.train.fixed:
        raise InputError(f"train {name} is not one that can be threaded.")
    insert_train(
        graph, entry.model_copy(update={"train": with_running_times(entry.train, graph.state.network)}), None, effort
    )
    return graph.state.entries[name]


def _replacing(graph: LiveTimetable, entry: Entry, replaced: list[Entry]) -> Entry:
    """A train can be exempt from one other only, so from the first that runs on its days."""
    period = graph.state.network.period
    same_days = [old for old in replaced if overlap(entry.train, old.train, [0], period)]
    return entry.with_train_fields(replaces=(same_days or replaced)[0].train.id) if replaced else entry


def _exceptions(graph: LiveTimetable, train: Train, replaced: list[Entry]) -> list[tuple[Train | Closure, list[int]]]:
    """What might hinder the train on some dates only, and how many days after its own day that would start."""
    assert train.anchor is not None
    network = graph.state.network
    span = network.least_times(train)[-1] + network.max_wait(train)
    since, until = train.anchor.earliest - span, train.anchor.latest + span
    dated = (shut for ends in pairwise(train.route) for shut in network.closed.get(ends, ()))
    exceptions: list[tuple[Train | Closure, list[int]]] = [
        (shut, list(range((since - shut.to) // DAY + 1, (until - shut.from_) // DAY + 1)))
        for shut in dated
        if shut.dates
    ]
    return exceptions + [(old.train, [0]) for old in replaced if old.train.id != train.replaces]


def _lay_with_variants(
    graph: LiveTimetable,
    entry: Entry,
    exceptions: list[tuple[Train | Closure, list[int]]],
    replaced: list[Entry],
    effort: int,
) -> bool:
    """A path for its ordinary days, kept on all the others on which it is free, and variants for the rest."""
    ordinary, unusual = partition(entry.train, exceptions, graph.state.network.period)
    if not (
        ordinary and unusual and insert_train(graph, entry.with_train_fields(**calendar_of(ordinary)), None, effort)
    ):
        return False
    path = graph.state.entries[entry.train.id].path
    assert path is not None
    clear, variants = split(graph, entry, graph.obstacles(entry, path))
    if clear is None:
        return False
    graph.apply({clear.train.id: clear.with_path(path)})
    return all(insert_train(graph, _replacing(graph, variant, replaced), path, effort) for variant in variants)
