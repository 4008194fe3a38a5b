"""A timetable at one revision: its network and its entries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Self

from nytka.errors import InputIssue
from nytka.messages import plural_message
from nytka.model import Path, Rejection, Scenario, Timetable, Train
from nytka.model.calendar import Calendar
from nytka.model.connections import ConnectedPair, connected_to
from nytka.model.operating_days import candidate_ids
from nytka.model.sections import SectionIndex
from nytka.model.validation import limits
from nytka.model.validation.physical import timing_issues
from nytka.model.values import OperatingDays
from nytka.revisions.entry import Changes, Entry, entries_after
from nytka.rules import Fault, check

_PADDING_BEFORE = timedelta(days=30)
_PADDING_AFTER = timedelta(days=800)

# Train ids in the order in which they were added. A set's order would differ from run to run.
_TrainIds = dict[str, None]


class TimetableState:
    """A network and the entries of its trains, indexed by request and by the trains that they refer to.

    Attributes:
        network: A scenario without trains.
        entries: Each train's entry, by the train's id. Change it only through `apply`.
    """

    def __init__(self, network: Scenario, entries: Iterable[Entry] = ()) -> None:
        self.network = network
        self.entries: dict[str, Entry] = {}
        self._by_request: dict[str, _TrainIds] = defaultdict(dict)
        self._referrers: dict[str, _TrainIds] = defaultdict(dict)
        """For each train, those that name it in `variant_of` or `replaces`."""
        self._onward_trains: dict[str, _TrainIds] = defaultdict(dict)
        """For each train, those that wait for it in a connection."""
        self._date_span: tuple[date, ...] = ()
        """The first and the last date that anything here has ever named."""
        self._widen_date_span(network.period or ())
        self._widen_date_span(day for closure in network.closures for day in closure.named_dates)
        self.apply({entry.train.id: entry for entry in entries})

    @classmethod
    def from_changes(cls, network: Scenario, changes: Changes, earlier: "TimetableState | None" = None) -> Self:
        """Return the state that some changes lead to. They are not checked.

        Args:
            network: The network of the new state.
            changes: What has changed since `earlier`.
            earlier: The state to start from, which is left as it is. By default, an empty one.
        """
        return cls(network, entries_after(earlier.entries if earlier else {}, changes).values())

    @cached_property
    def section_index(self) -> SectionIndex:
        """The sections of the network."""
        return SectionIndex(self.network)

    def apply(self, changes: Changes) -> Changes:
        """Apply the changes in place, and return the changes that would undo them."""
        undo = {train_id: self.entries.get(train_id) for train_id in changes}
        for train_id, entry in changes.items():
            for index in self._indexes_of(undo[train_id]):
                index.pop(train_id, None)
            for index in self._indexes_of(entry):
                index[train_id] = None
            if entry is None:
                self.entries.pop(train_id, None)
            else:
                self.entries[train_id] = entry
                self._widen_date_span(entry.train.named_dates)
        return undo

    def _indexes_of(self, entry: Entry | None) -> Iterator[_TrainIds]:
        """Yield each list of train ids in which the entry belongs."""
        if entry is None:
            return
        for other_id in (entry.train.variant_of, entry.train.replaces):
            if other_id:
                yield self._referrers[other_id]
        for connection in entry.train.connections:
            yield self._onward_trains[connection.from_]
        if entry.request:
            yield self._by_request[entry.request]

    def _widen_date_span(self, dates: Iterable[date]) -> None:
        if all_dates := [*self._date_span, *dates]:
            self._date_span = min(all_dates), max(all_dates)

    def family(self, root: str) -> list[Entry]:
        """Return the entry of a train, followed by those of its variants and of their variants."""
        member_ids = [root] if root in self.entries else []
        for member_id in member_ids:
            for train_id in self._referrers.get(member_id, ()):
                if self.entries[train_id].train.variant_of == member_id and train_id != root:
                    member_ids.append(train_id)
        return [self.entries[train_id] for train_id in member_ids]

    def connected(self, train: Train) -> Iterator[ConnectedPair]:
        """Yield a train's connections: first those in which it waits, then those in which it is waited for."""
        for feeder_id in dict.fromkeys(connection.from_ for connection in train.connections):
            for feeder in self.family(feeder_id):
                yield from connected_to(train, feeder.train)
        onward_ids = self._onward_trains.get(train.id, {}) | self._onward_trains.get(train.variant_of or "", {})
        for onward_id in onward_ids:
            yield from connected_to(self.entries[onward_id].train, train)

    def paths_in(self, connections: Iterable[ConnectedPair]) -> dict[str, Path]:
        """Return the path of each train in the connections that has one, by the train's id."""
        paths = {}
        for connection in connections:
            for train in (connection.feeder, connection.onward):
                if path := self.entries[train.id].path:
                    paths[train.id] = path
        return paths

    def held_by(self, request: str) -> list[Entry]:
        """Return the entry of a request's train, followed by those of its variants."""
        entries = [self.entries[train_id] for train_id in self._by_request.get(request, ())]
        return sorted(entries, key=lambda entry: (entry.train.variant_of is not None, entry.train.id))

    def removal(self, entries: Iterable[Entry]) -> Changes:
        """Return the changes that remove the entries. References to them go too, since their ids may be reused."""
        return self.renaming({entry.train.id: None for entry in entries})

    def renaming(self, new_ids: dict[str, str | None]) -> Changes:
        """Return the changes that rename trains, both in their own entries and in those that refer to them.

        Args:
            new_ids: The new id for each old one. None removes the train.
        """
        changes: Changes = dict.fromkeys(new_ids)
        referrer_ids = [referrer for train_id in new_ids for referrer in self._referrers.get(train_id, ())]
        for old_id in dict.fromkeys([*new_ids, *referrer_ids]):
            new_id = new_ids.get(old_id, old_id)
            if new_id is not None:
                entry = self.entries[old_id]
                references = {field: new_ids.get(target, target) for field, target in _references(entry.train).items()}
                changes[new_id] = entry.with_train_fields(id=new_id, **references)
        return changes

    def is_free(self, train_id: str) -> bool:
        """Return whether a new train may take an id. One that a connection waits for stays reserved."""
        return train_id not in self.entries and not self._onward_trains.get(train_id)

    def free_id(self, stem: str, days: OperatingDays | None = None) -> str:
        """Return the first free id for a train called `stem` or, with `days`, for its variant on those days."""
        return next(filter(self.is_free, candidate_ids(stem, days)))

    def input_issues(self, train: Train) -> list[InputIssue]:
        """Return the reasons why a train could not be in this timetable's scenario, if there are any."""
        dates = [*self._date_span, *train.named_dates]
        if train.named_dates and (max(dates) - min(dates)).days > limits.CALENDAR_DAYS:
            too_wide = plural_message(
                "timetable.dates_too_far_apart",
                "the timetable's dates would span over {count} day. Check the years.",
                "the timetable's dates would span over {count} days. Check the years.",
                count=limits.CALENDAR_DAYS,
            )
            return [InputIssue(("dates",), too_wide)]
        return self.network.audit.issues(train) or list(timing_issues(train, self.network))

    def padded_calendar(self) -> Calendar:
        """Return a calendar that also covers most trains still to come, so that it seldom has to be made again."""
        span = self._date_span or (date.today(),)
        ends = span[0] - _PADDING_BEFORE, span[-1] + _PADDING_AFTER
        return Calendar(self.network.period, [OperatingDays.model_construct(dates=ends)])

    def active_entries(self) -> list[Entry]:
        """Return the entries whose trains still fit the network."""
        return [entry for entry in self.entries.values() if not entry.stranded]

    def scenario(self, calendar: Calendar | None = None) -> Scenario:
        """Return the network with the active entries' trains, on the given calendar or else on one made for them."""
        trains = [entry.train for entry in self.active_entries()]
        routes = {train.id: train.route for train in trains}
        return self.network.with_trains([_without_broken_references(train, routes) for train in trains], calendar)

    def timetable(self) -> Timetable:
        """Return the paths of the active entries, and a rejection for each that has none."""
        entries = self.active_entries()
        return Timetable(
            paths=tuple(entry.path for entry in entries if entry.path),
            rejected=tuple(
                Rejection(train=entry.train.id, reason=entry.reason, nearest=entry.nearest)
                for entry in entries
                if entry.path is None
            ),
        )

    def inherited_faults(self) -> list[Fault]:
        """Return the faults among the fixed trains. A committed revision has no others."""
        fixed = TimetableState(self.network, (entry for entry in self.active_entries() if entry.train.fixed))
        return check(fixed.scenario(), fixed.timetable()).inherited


def _references(train: Train) -> dict[str, str]:
    """Return the ids of the trains that a train replaces or is a variant of, by field."""
    fields = {"replaces": train.replaces, "variant_of": train.variant_of}
    return {field: target for field, target in fields.items() if target}


def _without_broken_references(train: Train, routes: dict[str, tuple[str, ...]]) -> Train:
    """Return the train without references to absent trains, and without connections whose feeder does not arrive."""
    fields: dict[str, object] = {field: None for field, target in _references(train).items() if target not in routes}
    if train.connections:
        fields["connections"] = tuple(
            connection for connection in train.connections if connection.station in routes.get(connection.from_, ())[1:]
        )
    return train.model_copy(update=fields) if fields else train
