"""Answering requests for paths."""

from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError
from nytka.model import Closure, Train
from nytka.model.clock import DAY
from nytka.rethreading.graph import Graph
from nytka.rethreading.seating import USUAL_EFFORT, refused, seat, split
from nytka.revisions import Changes, Entry
from nytka.revisions.days import calendar_of, divide, overlap
from nytka.revisions.entry import fingerprint
from nytka.revisions.outcome import Outcome, Wish
from nytka.traction.deriving import timed

_LEAST_EFFORT = 200


def answer_all(graph: Graph, wishes: Sequence[Wish]) -> list[Outcome]:
    """Each outcome builds on those before it, and refusals come last. The graph ends as it began.

    The more wishes are waiting, the less hard each looks for room by moving others.
    """
    effort = max(_LEAST_EFFORT, USUAL_EFFORT // max(1, len(wishes)))
    outcomes: list[Outcome] = []
    with graph.trial():
        waiting = list(wishes)
        while True:
            left: list[Wish] = []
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


def _answer(graph: Graph, wish: Wish, effort: int, explain: bool) -> Outcome:
    """Explaining a refusal costs more than finding it, so that is left until it is final."""
    try:
        with graph.trial() as trial:
            entry = _lay(graph, wish, effort)
            trial.kept = entry.path is not None
            changes: Changes = graph.changes(trial) if trial.kept else {}
            entry = refused(graph, entry) if explain and not trial.kept else entry
    except InputError as error:
        return Outcome(key=wish.key, reason=f"It does not fit the network: {error}")
    expects = {name: fingerprint(trial.before[name]) for name in changes}
    return Outcome(
        key=wish.key, train=entry.train.id, changes=changes, expects=expects, reason=entry.reason, nearest=entry.nearest
    )


def _lay(graph: Graph, wish: Wish, effort: int) -> Entry:
    """Its entry as it then stands, with a path or without."""
    register, entry = graph.register, wish.entry
    if wish.again:
        return _again(graph, entry.train.id, effort)
    if mistakes := register.mistakes(entry.train):
        raise InputError(mistakes)
    # The network may have changed since it was filed.
    entry = entry.model_copy(update={"train": timed(entry.train, register.network)})
    replaced = [own for own in register.held_by(wish.alters) if own.path] if wish.alters else []
    name = entry.train.id
    name = name if wish.expected and name not in register.entries else register.free_id(name)
    entry = _replacing(graph, entry.with_terms(id=name), replaced)
    if exceptions := _exceptions(graph, entry.train, replaced):
        with graph.trial() as trial:
            trial.kept = _lay_with_variants(graph, entry, exceptions, replaced, effort)
        if trial.kept:
            return register.entries[entry.train.id]
    seat(graph, entry, None, effort)
    return register.entries[entry.train.id]


def _again(graph: Graph, name: str, effort: int) -> Entry:
    entry = graph.register.entries.get(name)
    if entry is None or entry.stranded or entry.train.fixed:
        raise InputError(f"train {name} is not one that can be threaded.")
    seat(graph, entry.model_copy(update={"train": timed(entry.train, graph.register.network)}), None, effort)
    return graph.register.entries[name]


def _replacing(graph: Graph, entry: Entry, replaced: list[Entry]) -> Entry:
    """A train can be exempt from one other only, so from the first that runs on its days."""
    period = graph.register.network.period
    same_days = [old for old in replaced if overlap(entry.train, old.train, [0], period)]
    return entry.with_terms(replaces=(same_days or replaced)[0].train.id) if replaced else entry


def _exceptions(graph: Graph, train: Train, replaced: list[Entry]) -> list[tuple[Train | Closure, list[int]]]:
    """What might hinder the train on some dates only, and how many days after its own day that would start."""
    assert train.anchor is not None
    network = graph.register.network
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
    graph: Graph, entry: Entry, exceptions: list[tuple[Train | Closure, list[int]]], replaced: list[Entry], effort: int
) -> bool:
    """A path for its ordinary days, kept on all the others on which it is free, and variants for the rest."""
    ordinary, unusual = divide(entry.train, exceptions, graph.register.network.period)
    if not (ordinary and unusual and seat(graph, entry.with_terms(**calendar_of(ordinary)), None, effort)):
        return False
    path = graph.register.entries[entry.train.id].path
    assert path is not None
    clear, variants = split(graph, entry, graph.obstacles(entry, path))
    if clear is None:
        return False
    graph.apply({clear.train.id: clear.with_path(path)})
    return all(seat(graph, _replacing(graph, variant, replaced), path, effort) for variant in variants)
