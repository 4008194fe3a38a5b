"""Judging a timetable against its scenario."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any

from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.connections import connected_among
from nytka.rules.conflicts import conflicts
from nytka.rules.connections import connection_faults
from nytka.rules.cost import Cost, add_up, path_cost
from nytka.rules.faults import Fault
from nytka.rules.single_train import single_train_faults

MOST_VIOLATIONS = 100_000


@dataclass(frozen=True)
class Verdict:
    violations: list[Fault]
    """The checker stops at `MOST_VIOLATIONS`."""
    inherited: list[Fault]
    """Faults among fixed trains alone. They do not make a timetable invalid."""
    terms: Cost

    @property
    def cost(self) -> float:
        return round(self.terms.total, 2)

    @property
    def valid(self) -> bool:
        return not self.violations

    def as_plain(self) -> dict[str, Any]:
        return {
            "violations": [asdict(fault) for fault in self.violations],
            "inherited": [asdict(fault) for fault in self.inherited],
            "cost": self.cost,
            "terms": self.terms.terms(),
        }


def check(scenario: Scenario, timetable: Timetable) -> Verdict:
    """Apply every rule, and add up the cost."""
    paths = paths_on_route(scenario, timetable)
    own = (fault for train, path in paths for fault in single_train_faults(scenario, train, path))
    violations: list[Fault] = []
    inherited: list[Fault] = []
    missed = connection_faults(scenario, connected_among(scenario.trains), {path.train: path for _, path in paths})
    for fault in chain(_answer_faults(scenario, timetable), own, conflicts(scenario, paths), missed):
        (inherited if fault.inherited else violations).append(fault)
        if len(violations) == MOST_VIOLATIONS:
            break
    threaded = timetable.by_train()
    left_out = [train for train in scenario.trains if train.id not in threaded and train.fixed is None]
    costs = [path_cost(scenario, train, path) for train, path in paths]
    costs += [Cost(reject=scenario.classes[train.class_].reject_cost) for train in left_out]
    return Verdict(violations, inherited, add_up(costs))


def paths_on_route(scenario: Scenario, timetable: Timetable) -> list[tuple[Train, Path]]:
    """The paths that belong to a train of the scenario and follow its route, in the scenario's order."""
    paths = timetable.by_train()
    return [
        (train, paths[train.id]) for train in scenario.trains if train.id in paths and follows(train, paths[train.id])
    ]


def follows(train: Train, path: Path) -> bool:
    return tuple(call.station for call in path.calls) == train.route


def is_valid_alone(scenario: Scenario, train: Train, path: Path) -> bool:
    """Whether the path keeps every rule that does not concern other trains or closures."""
    return follows(train, path) and all(fault.inherited for fault in single_train_faults(scenario, train, path))


def _answer_faults(scenario: Scenario, timetable: Timetable) -> Iterator[Fault]:
    def broken(rule: str, name: str, detail: str) -> Fault:
        return Fault(rule, (name,), (), "every day", None, 0, f"{rule}: train {name} {detail}")

    answers = Counter([path.train for path in timetable.paths] + [entry.train for entry in timetable.rejected])
    paths = timetable.by_train()
    for name, count in answers.items():
        if name not in scenario.train:
            yield broken("answer", name, "is not in the scenario")
        elif count > 1:
            yield broken("answer", name, f"is in the timetable {count} times")
    for train in scenario.trains:
        if train.id not in answers:
            yield broken("answer", train.id, "has no path, and is not among the rejected")
        if train.id in paths and not follows(train, paths[train.id]):
            yield broken("route", train.id, "does not call at the stations of its route, in order")
        if train.id not in paths and train.fixed is not None:
            yield broken("fixed", train.id, "is fixed, so it must have its path")
