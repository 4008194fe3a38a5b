"""Checking a timetable against every rule of its scenario."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nytka.messages import Message, message, plural_message
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.calendar import EVERY_DAY
from nytka.model.connections import connected_among
from nytka.rules.conflicts import conflicts
from nytka.rules.connections import connection_faults
from nytka.rules.cost import Cost, add_up, path_cost
from nytka.rules.faults import Fault
from nytka.rules.single_train import single_train_faults

MAX_VIOLATIONS = 100_000


@dataclass(frozen=True)
class Verdict:
    """The result of checking a timetable: its faults and its cost."""

    violations: list[Fault]
    """The faults that make the timetable invalid. The checker stops at `MAX_VIOLATIONS`."""
    inherited: list[Fault]
    """Faults among fixed trains alone. They do not make a timetable invalid."""
    terms: Cost
    """The cost, term by term."""

    @property
    def cost(self) -> float:
        """The total cost, rounded to two decimals."""
        return round(self.terms.total, 2)

    @property
    def valid(self) -> bool:
        """Whether there are no violations."""
        return not self.violations

    def as_plain(self) -> dict[str, Any]:
        """Return the verdict as built-in types, as `nytka check --json` prints it."""
        return {
            "violations": [_as_plain(fault) for fault in self.violations],
            "inherited": [_as_plain(fault) for fault in self.inherited],
            "cost": self.cost,
            "terms": self.terms.terms(),
        }


def _as_plain(fault: Fault) -> dict[str, Any]:
    """Return a fault's fields, with its messages as plain English."""
    return vars(fault) | {"day": str(fault.day), "message": str(fault.message)}


def check(scenario: Scenario, timetable: Timetable) -> Verdict:
    """Apply every rule to a timetable, and add up its cost.

    Args:
        scenario: The railway and the trains that are wanted on it.
        timetable: A timetable for the scenario, whoever made it.

    Returns:
        The faults and the cost. A broken rule is reported there, and raises no error.
    """
    paths = paths_on_route(scenario, timetable)
    violations: list[Fault] = []
    inherited: list[Fault] = []
    for fault in _faults(scenario, timetable, paths):
        (inherited if fault.inherited else violations).append(fault)
        if len(violations) == MAX_VIOLATIONS:
            break
    threaded = timetable.by_train()
    rejected = [train for train in scenario.trains if train.id not in threaded and train.fixed is None]
    costs = [path_cost(scenario, train, path) for train, path in paths]
    costs += [Cost(reject=scenario.classes[train.class_].reject_cost) for train in rejected]
    return Verdict(violations, inherited, add_up(costs))


def paths_on_route(scenario: Scenario, timetable: Timetable) -> list[tuple[Train, Path]]:
    """Return each train of the scenario that has a path along its route, with that path, in the scenario's order."""
    paths = timetable.by_train()
    return [
        (train, paths[train.id]) for train in scenario.trains if train.id in paths and follows(train, paths[train.id])
    ]


def follows(train: Train, path: Path) -> bool:
    """Return whether a path calls at exactly the stations of a train's route, in order."""
    return tuple(call.station for call in path.calls) == train.route


def is_valid_alone(scenario: Scenario, train: Train, path: Path) -> bool:
    """Return whether a path keeps every rule that does not concern other trains or closures."""
    return follows(train, path) and all(fault.inherited for fault in single_train_faults(scenario, train, path))


def _faults(scenario: Scenario, timetable: Timetable, paths: list[tuple[Train, Path]]) -> Iterator[Fault]:
    """Yield every fault, each only when it is asked for, so that the checker can stop early."""
    yield from _completeness_faults(scenario, timetable)
    for train, path in paths:
        yield from single_train_faults(scenario, train, path)
    yield from conflicts(scenario, paths)
    yield from connection_faults(scenario, connected_among(scenario.trains), {path.train: path for _, path in paths})


def _completeness_faults(scenario: Scenario, timetable: Timetable) -> Iterator[Fault]:
    """Yield the faults against the rule that each train has one path along its route or, unless fixed, a rejection."""

    def fault(rule: str, train_id: str, text: Message) -> Fault:
        return Fault(rule, (train_id,), place=(), day=EVERY_DAY, time=None, missing_s=0, message=text)

    answers = Counter(answer.train for answer in timetable.paths)
    answers.update(rejection.train for rejection in timetable.rejected)
    for train_id, count in answers.items():
        if train_id not in scenario.train:
            text = message("fault.unknown_train", "answer: train {train} is not in the scenario", train=train_id)
            yield fault("answer", train_id, text)
        elif count > 1:
            text = plural_message(
                "fault.repeated_train",
                "answer: train {train} is in the timetable {count} times",
                "answer: train {train} is in the timetable {count} times",
                count=count,
                train=train_id,
            )
            yield fault("answer", train_id, text)
    paths = timetable.by_train()
    for train in scenario.trains:
        if train.id not in answers:
            text = message(
                "fault.missing_train",
                "answer: train {train} has no path, and is not among the rejected",
                train=train.id,
            )
            yield fault("answer", train.id, text)
        if train.id in paths and not follows(train, paths[train.id]):
            text = message(
                "fault.off_route",
                "route: train {train} does not call at the stations of its route, in order",
                train=train.id,
            )
            yield fault("route", train.id, text)
        if train.id not in paths and train.fixed is not None:
            text = message(
                "fault.fixed_without_path", "fixed: train {train} is fixed, so it must have its path", train=train.id
            )
            yield fault("fixed", train.id, text)
