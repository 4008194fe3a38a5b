"""A timetable at one revision: its network and its entries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property

from nytka.errors import InputIssue
from nytka.model import Rejection, Scenario, Timetable, Train
from nytka.model.calendar import Calendar
from nytka.model.connections import Connected, connected_to
from nytka.model.operating_days import candidate_ids
from nytka.model.sections import SectionIndex
from nytka.model.validation import limits
from nytka.model.validation.physical import timing_issues
from nytka.model.values import OperatingDays
from nytka.revisions.entry import Changes, Entry


class TimetableState:
    def __init__(self, network: Scenario, entries: Iterable[Entry] = ()) -> None:
        self.network = network
        self.entries: dict[str, Entry] = {}
        self._by_request: dict[str, dict[str, None]] = defaultdict(dict)
        self._naming: dict[str, dict[str, None]] = defaultdict(dict)
        self._awaiting: dict[str, dict[str, None]] = defaultdict(dict)
        self._dates: tuple[date, ...] = ()
        """The first and the last that were ever named here."""
        self._widen([*(network.period or ()), *(day for shut in network.closures for day in shut.named_dates)])
        self.apply({entry.train.id: entry for entry in entries})

    @cached_property
    def section_index(self) -> SectionIndex:
        return SectionIndex(self.network)

    def apply(self, changes: Changes) -> Changes:
        """Returns the changes that would undo these."""
        undo = {name: self.entries.get(name) for name in changes}
        for name, entry in changes.items():
            for index in self._indexes(undo[name]):
                index.pop(name, None)
            for index in self._indexes(entry):
                index[name] = None
            if entry is None:
                self.entries.pop(name, None)
            else:
                self.entries[name] = entry
                self._widen(entry.train.named_dates)
        return undo

    def _indexes(self, entry: Entry | None) -> Iterator[dict[str, None]]:
        if entry is not None:
            yield from (self._naming[other] for other in (entry.train.variant_of, entry.train.replaces) if other)
            yield from (self._awaiting[terms.from_] for terms in entry.train.connections)
            if entry.request:
                yield self._by_request[entry.request]

    def _widen(self, dates: Iterable[date]) -> None:
        if named := [*self._dates, *dates]:
            self._dates = min(named), max(named)

    def family(self, root: str) -> list[Entry]:
        """A train, then its variants and theirs."""
        members = [root] if root in self.entries else []
        for member in members:
            naming = self._naming.get(member, ())
            members += [name for name in naming if self.entries[name].train.variant_of == member and name != root]
        return [self.entries[name] for name in members]

    def connected(self, train: Train) -> Iterator[Connected]:
        """Its connections, both those that it waits for and those that wait for it."""
        for name in dict.fromkeys(terms.from_ for terms in train.connections):
            for entry in self.family(name):
                yield from connected_to(train, entry.train)
        for name in {**self._awaiting.get(train.id, {}), **self._awaiting.get(train.variant_of or "", {})}:
            yield from connected_to(self.entries[name].train, train)

    def held_by(self, request: str) -> list[Entry]:
        """The request's train, then its variants."""
        held = [self.entries[name] for name in self._by_request.get(request, ())]
        return sorted(held, key=lambda entry: (entry.train.variant_of is not None, entry.train.id))

    def removal(self, entries: Iterable[Entry]) -> Changes:
        """Take them out, and with them all mention of them: a later train may get the same id."""
        return self.renaming({entry.train.id: None for entry in entries})

    def renaming(self, names: dict[str, str | None]) -> Changes:
        changes: Changes = dict.fromkeys(names)
        naming = [other for name in names for other in self._naming.get(name, ())]
        for name in dict.fromkeys([*names, *naming]):
            if (new := names.get(name, name)) is not None:
                train = self.entries[name].train
                others = {"replaces": train.replaces, "variant_of": train.variant_of}
                fields = {field: other and names.get(other, other) for field, other in others.items()}
                changes[new] = self.entries[name].with_train_fields(id=new, **fields)
        return changes

    def is_free(self, name: str) -> bool:
        """The id of a train that another waits for stays reserved while that train is away."""
        return name not in self.entries and not self._awaiting.get(name)

    def free_id(self, stem: str, days: OperatingDays | None = None) -> str:
        return next(filter(self.is_free, candidate_ids(stem, days)))

    def input_issues(self, train: Train) -> list[InputIssue]:
        """Why the train could not be in this timetable's scenario."""
        named = [*self._dates, *train.named_dates]
        if train.named_dates and (max(named) - min(named)).days > limits.CALENDAR_DAYS:
            span = f"the timetable's dates would span over {limits.CALENDAR_DAYS} days"
            return [InputIssue(("dates",), f"{span}. Check the years.")]
        return self.network.audit.issues(train) or list(timing_issues(train, self.network))

    def padded_calendar(self) -> Calendar:
        """One that will also cover most trains to come, so that it seldom has to be made again."""
        middle = self._dates or (date.today(),)
        ends = date.fromordinal(middle[0].toordinal() - 30), date.fromordinal(middle[-1].toordinal() + 800)
        return Calendar(self.network.period, [OperatingDays.model_construct(dates=ends)])

    def active_entries(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if not entry.stranded]

    def scenario(self, calendar: Calendar | None = None) -> Scenario:
        entries = self.active_entries()
        routes = {entry.train.id: entry.train.route for entry in entries}
        trains = []
        for train in (entry.train for entry in entries):
            named = {"replaces": train.replaces, "variant_of": train.variant_of}
            absent: dict[str, object] = {field: None for field, name in named.items() if name and name not in routes}
            if train.connections:
                arriving = (own for own in train.connections if own.station in routes.get(own.from_, ())[1:])
                absent["connections"] = tuple(arriving)
            trains.append(train.model_copy(update=absent) if absent else train)
        return self.network.with_trains(trains, calendar)

    def timetable(self) -> Timetable:
        entries = self.active_entries()
        rejected = (entry for entry in entries if entry.path is None)
        return Timetable(
            paths=tuple(entry.path for entry in entries if entry.path),
            rejected=tuple(Rejection(train=own.train.id, reason=own.reason, nearest=own.nearest) for own in rejected),
        )
