"""A calculation's results as tables, for the whole network or for one region."""

from calendar import month_abbr
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.flows.results import AnnualResult, Calculation, PathOrder, Route
from nytka.formats.tabular.spreadsheets import Table
from nytka.model.clock import clock

_ASSIGNMENT = ("Variant", "From ESR", "From", "To ESR", "To", "Kind", "Paths", "Heavy", "Route", "Sections", "Km")
_MONTH = (
    *("Month", "Wagons offered", "Wagons carried", "Train-km", "Locomotives"),
    *("Wagons needed", "Turnaround, days", "Empty share"),
)


class Tables:
    """A region's have the rows that touch one of its nodes."""

    def __init__(self, found: Calculation, region: str | None = None) -> None:
        if region is not None and region not in (regions := dict.fromkeys(found.regions.values())):
            raise InputError([InputIssue(("region",), unknown_name_message("region", region, regions))])
        self._found, self._region = found, region

    def touches(self, route: Iterable[str]) -> bool:
        return self._region is None or any(self._found.regions.get(name) == self._region for name in route)

    def _name(self, station: str | None) -> str | None:
        return station and self._found.names.get(station, station)

    def _named(self, route: Route) -> str:
        return " – ".join(str(self._name(name)) for name in route)

    def _table(self, name: str, headings: Sequence[str], rows: Iterable[tuple[Iterable[str], Sequence[Any]]]) -> Table:
        return Table(name, headings, [row for route, row in rows if self.touches(route)])

    def everything(self) -> list[Table]:
        return [*self.assignments(), *self.matrix(), *self.year(), *self.sharing(), *self.groups()]

    def assignments(self) -> Iterator[Table]:
        table, rows = self._found.table, []
        for own in table.assignments:
            ends = own.variant, own.from_code, own.from_name, own.to_code, own.to_name
            rows.append(
                (own.route, (*ends, own.kind, own.paths, own.heavy, self._named(own.route), own.length, own.km))
            )
        yield self._table("Assignments", _ASSIGNMENT, rows)
        cuts = ((a.route, (self._named(a.route), a.kind, self._named(a.section), a.wanted, a.kept)) for a in table.cuts)
        yield self._table("Cuts", ("Route", "Kind", "Limited by", "Wanted", "Kept"), cuts)
        gaps = (([own.node], (self._name(own.node), own.message)) for own in table.gaps)
        yield self._table("Gaps", ("Node", "What was noticed"), gaps)

    def matrix(self) -> Iterator[Table]:
        rows = (([a.via], (*map(self._name, (a.from_, a.via, a.to)), a.kind, a.trains)) for a in self._found.matrix)
        yield self._table("Matrix", ("From", "Via", "To", "Kind", "Trains"), rows)

    def year(self) -> Iterator[Table]:
        if (year := self._found.year) is None:
            return
        months = [(month_abbr[own.month], *own.model_dump(exclude={"month"}).values()) for own in year.months]
        yield Table("Months of the network", _MONTH, months)
        short = (
            (own.ends, (month_abbr[own.month], self._named(own.ends), own.kind, ", ".join(own.limits), own.wagons))
            for own in year.shortfalls
        )
        yield self._table("Not carried", ("Month", "Flow", "Kind of wagon", "Limited by", "Wagons a day"), short)
        gone = (
            (
                (*own.usual, *own.route),
                (month_abbr[own.month], self._named(own.usual), self._named(own.route), own.trains),
            )
            for own in year.diversions
        )
        yield self._table("Diversions", ("Month", "Usual route", "Diverted by", "Trains a day"), gone)
        flows = (
            (a.route, (self._named(a.route), min(a.by_month), max(a.by_month), a.variation, a.rigid, a.threaded))
            for a in year.train_flows
        )
        yield self._table("Train flows", ("Route", "Least", "Most", "Variation", "Rigid", "Of those, threaded"), flows)
        yield from self._loads(year)

    def _loads(self, year: AnnualResult) -> Iterator[Table]:
        headings, loads, handovers = ("Trains a day", "Loaded wagons", "Empty wagons"), [], []
        for own in year.sections:
            place, figures = (month_abbr[own.month], self._named(own.section)), (own.trains, own.loaded, own.empty)
            loads.append((own.section, (*place, *figures, own.allowance)))
            handovers += [(own.section, (*place, *own.regions, *figures))] if own.regions else []
        yield self._table("Handovers", ("Month", "Boundary", "From region", "To region", *headings), handovers)
        yield self._table("Section loads", ("Month", "Section", *headings, "Allowance"), loads)

    def sharing(self) -> Iterator[Table]:
        if sharing := self._found.sharing:
            rows = []
            for own in sharing.paths:
                route, limits = self._named((own.route[0], *own.stops, own.route[-1])), (own.earliest, own.latest)
                rows.append((own.route, (", ".join(own.trains), route, own.days, *map(clock, limits), own.km)))
            yield self._table("Shared paths", ("Trains", "Route", "Weekdays", "Earliest", "Latest", "Km"), rows)

    def groups(self) -> Iterator[Table]:
        if (schedule := self._found.groups) is None:
            return
        names = [f"{own.route} no. {own.number}" for own in schedule.trains]
        stations = [[call[0] for call in own.calls] for own in schedule.trains]
        calls = (
            (route, (name, self._name(station), clock(arrival), clock(departure)))
            for name, route, own in zip(names, stations, schedule.trains, strict=True)
            for station, arrival, departure in own.calls
        )
        yield self._table("Group trains", ("Train", "Station", "Arrival", "Departure"), calls)
        swaps = (
            ([own.station], (names[own.feeder], names[own.onward], self._name(own.station), own.wait // 60))
            for own in schedule.swaps
        )
        yield self._table("Group exchanges", ("Comes by", "Goes on by", "Station", "Waits, min"), swaps)

    def orders(self, orders: Sequence[PathOrder]) -> Table:
        rows = (
            (own.route, (own.train.id, own.kind, self._named(own.route), clock(own.train.anchor.time)))
            for own in orders
            if own.train.anchor
        )
        return self._table("Trains", ("Train", "Kind", "Route", "Wished time"), rows)
