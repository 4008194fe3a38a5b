"""Checking that the parts of a scenario agree: that every name refers to something, and that limits are in order."""

from itertools import islice

from nytka.errors import MAX_ISSUES, InputIssue
from nytka.messages import message, nouns, plural_message
from nytka.model.network import Closure
from nytka.model.trains import Train
from nytka.model.validation import limits
from nytka.model.validation.issues import InputIssues, duplicate_issues
from nytka.model.validation.network_checks import NetworkChecks
from nytka.model.validation.parts import PartialItem, ScenarioParts
from nytka.model.validation.train_checks import TrainChecks
from nytka.model.values import OperatingDays

__all__ = ["PartialItem", "ScenarioParts", "TrainValidator", "inconsistencies"]


def inconsistencies(parts: ScenarioParts) -> InputIssues:
    """Yield every disagreement in a scenario: those of the network, then of the trains, the closures and the period."""
    network = NetworkChecks(parts)
    yield from network.issues()
    yield from duplicate_issues(("trains",), nouns.TRAIN, [train.id for train in parts.trains])
    trains = TrainChecks(network, {train.id: train for train in parts.trains if train.id is not None})
    for index, train in enumerate(parts.trains):
        yield from trains.issues(("trains", index), train)
    for index, closure in enumerate(parts.closures):
        if isinstance(closure, Closure):
            yield from network.closure_issues(("closures", index), closure)
    yield from _period_issues(parts)


class TrainValidator:
    """A check of one train at a time against a valid network. The other trains that it names are assumed to exist."""

    def __init__(self, network: ScenarioParts) -> None:
        self._network = NetworkChecks(network)

    def issues(self, train: Train) -> list[InputIssue]:
        """Return what is wrong with a train, up to `MAX_ISSUES`."""
        named = (train.replaces, train.variant_of, *(connection.from_ for connection in train.connections))
        checks = TrainChecks(self._network, {name: PartialItem() for name in named if name})
        return list(islice(checks.issues((), train), MAX_ISSUES))

    mistakes = issues
    """Another name for `issues`, which programs that use `Scenario.audit` may call."""


def _period_issues(parts: ScenarioParts) -> InputIssues:
    """Yield an issue if the period is reversed, or if the scenario's dates lie too far apart."""
    dates = list(parts.period or ())
    if parts.period:
        first, last = parts.period
        if first > last:
            yield InputIssue(
                ("period",),
                message(
                    "scenario.period_reversed",
                    "it starts on {first}, after its end on {last}. Swap the two.",
                    first=first,
                    last=last,
                ),
            )
    for item in (*parts.trains, *parts.closures):
        if isinstance(item, OperatingDays):
            dates += item.named_dates
    if dates and (max(dates) - min(dates)).days > limits.CALENDAR_DAYS:
        yield InputIssue(
            ("period",),
            plural_message(
                "scenario.dates_too_far_apart",
                "the dates run from {first} to {last}, past the limit of {count} days. "
                "Check the years; a timetable with no end needs no period.",
                "the dates run from {first} to {last}, past the limit of {count} days. "
                "Check the years; a timetable with no end needs no period.",
                count=limits.CALENDAR_DAYS,
                first=min(dates),
                last=max(dates),
            ),
        )
