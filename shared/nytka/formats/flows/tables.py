"""The results of a flow calculation as tables, for the whole network or for one region."""

from calendar import month_abbr
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.flows.results import AnnualResult, Calculation, PathOrder, Route
from nytka.formats.tabular.spreadsheets import Table
from nytka.messages import message
from nytka.model.clock import clock

_RowWithStations = tuple[Iterable[str], Sequence[Any]]
"""The stations that a row concerns, and its cells."""

_LOAD_HEADINGS = ("Trains a day", "Loaded wagons", "Empty wagons")


class FlowTables:
    """The tables of a calculation. With a region, they have only the rows that touch one of its nodes."""

    def __init__(self, calculation: Calculation, region: str | None = None) -> None:
        if region is not None and region not in calculation.regions.values():
            regions = dict.fromkeys(calculation.regions.values())
            reason = unknown_name_message(message("flow_tables.region", "region"), region, regions)
            raise InputError([InputIssue(("region",), reason)])
        self._calculation, self._region = calculation, region

    def touches_region(self, stations: Iterable[str]) -> bool:
        """Return whether any of the stations is in the region. Without a region, return True."""
        return self._region is None or any(
            self._calculation.regions.get(station) == self._region for station in stations
        )

    def all_tables(self) -> list[Table]:
        """Return all the tables that the calculation has results for."""
        return [
            *self.assignment_tables(),
            *self.matrix_tables(),
            *self.annual_tables(),
            *self.shared_path_tables(),
            *self.group_train_tables(),
        ]

    def assignment_tables(self) -> Iterator[Table]:
        """Yield the tables of assignments, of the cuts that capacity forced, and of mismatches in the matrix."""
        flow_table = self._calculation.table
        rows: list[_RowWithStations] = []
        for assignment in flow_table.assignments:
            end_cells = assignment.from_code, assignment.from_name, assignment.to_code, assignment.to_name
            path_cells = assignment.kind, assignment.paths, assignment.heavy
            route_cells = self._route_name(assignment.route), assignment.length, assignment.km
            rows.append((assignment.route, (assignment.variant, *end_cells, *path_cells, *route_cells)))
        headings = ("Variant", "From ESR", "From", "To ESR", "To", "Kind", "Paths", "Heavy", "Route", "Sections", "Km")
        yield self._table("Assignments", headings, rows)
        cuts = (
            (cut.route, (self._route_name(cut.route), cut.kind, self._route_name(cut.section), cut.wanted, cut.kept))
            for cut in flow_table.cuts
        )
        yield self._table("Cuts", ("Route", "Kind", "Limited by", "Wanted", "Kept"), cuts)
        mismatches = (
            ([mismatch.node], (self._station_name(mismatch.node), mismatch.message)) for mismatch in flow_table.gaps
        )
        yield self._table("Gaps", ("Node", "What was noticed"), mismatches)

    def matrix_tables(self) -> Iterator[Table]:
        """Yield the table of the trains a day through each node."""
        rows: list[_RowWithStations] = []
        for element in self._calculation.matrix:
            stations = map(self._station_name, (element.from_, element.via, element.to))
            rows.append(([element.via], (*stations, element.kind, element.trains)))
        yield self._table("Matrix", ("From", "Via", "To", "Kind", "Trains"), rows)

    def annual_tables(self) -> Iterator[Table]:
        """Yield the tables of the year's wagon flows, month by month, if they were calculated."""
        if (year := self._calculation.year) is not None:
            yield self._monthly_totals(year)
            yield self._shortfalls(year)
            yield self._diversions(year)
            yield self._train_flows(year)
            yield from self._section_loads(year)

    def shared_path_tables(self) -> Iterator[Table]:
        """Yield the table of the paths that non-daily trains share, if there are such trains."""
        if sharing := self._calculation.sharing:
            rows: list[_RowWithStations] = []
            for path in sharing.paths:
                route = self._route_name((path.route[0], *path.stops, path.route[-1]))
                window = clock(path.earliest), clock(path.latest)
                rows.append((path.route, (", ".join(path.trains), route, path.days, *window, path.km)))
            yield self._table("Shared paths", ("Trains", "Route", "Weekdays", "Earliest", "Latest", "Km"), rows)

    def group_train_tables(self) -> Iterator[Table]:
        """Yield the tables of the group trains' calls and of their exchanges of wagons, if they were scheduled."""
        if (schedule := self._calculation.groups) is None:
            return
        train_names = [f"{train.route} no. {train.number}" for train in schedule.trains]
        calls: list[_RowWithStations] = []
        for name, train in zip(train_names, schedule.trains, strict=True):
            route = [station for station, _, _ in train.calls]
            calls += (
                (route, (name, self._station_name(station), clock(arrival), clock(departure)))
                for station, arrival, departure in train.calls
            )
        yield self._table("Group trains", ("Train", "Station", "Arrival", "Departure"), calls)
        transfers: list[_RowWithStations] = []
        for transfer in schedule.swaps:
            trains = train_names[transfer.feeder], train_names[transfer.onward]
            transfers.append(([transfer.station], (*trains, self._station_name(transfer.station), transfer.wait // 60)))
        yield self._table("Group exchanges", ("Comes by", "Goes on by", "Station", "Waits, min"), transfers)

    def path_order_table(self, orders: Sequence[PathOrder]) -> Table:
        """Return the table of the trains for which paths are to be requested."""
        rows = (
            (order.route, (order.train.id, order.kind, self._route_name(order.route), clock(order.train.anchor.time)))
            for order in orders
            if order.train.anchor
        )
        return self._table("Trains", ("Train", "Kind", "Route", "Wished time"), rows)

    def _monthly_totals(self, year: AnnualResult) -> Table:
        headings = (
            "Month",
            "Wagons offered",
            "Wagons carried",
            "Train-km",
            "Locomotives",
            "Wagons needed",
            "Turnaround, days",
            "Empty share",
        )
        rows = [(month_abbr[month.month], *month.model_dump(exclude={"month"}).values()) for month in year.months]
        return Table("Months of the network", headings, rows)

    def _shortfalls(self, year: AnnualResult) -> Table:
        rows: list[_RowWithStations] = []
        for shortfall in year.shortfalls:
            flow_cells = month_abbr[shortfall.month], self._route_name(shortfall.ends), shortfall.kind
            rows.append((shortfall.ends, (*flow_cells, ", ".join(shortfall.limits), shortfall.wagons)))
        return self._table("Not carried", ("Month", "Flow", "Kind of wagon", "Limited by", "Wagons a day"), rows)

    def _diversions(self, year: AnnualResult) -> Table:
        rows: list[_RowWithStations] = []
        for diversion in year.diversions:
            routes = self._route_name(diversion.usual), self._route_name(diversion.route)
            cells = month_abbr[diversion.month], *routes, diversion.trains
            rows.append(((*diversion.usual, *diversion.route), cells))
        return self._table("Diversions", ("Month", "Usual route", "Diverted by", "Trains a day"), rows)

    def _train_flows(self, year: AnnualResult) -> Table:
        rows: list[_RowWithStations] = []
        for flow in year.train_flows:
            spread = min(flow.by_month), max(flow.by_month), flow.variation
            rows.append((flow.route, (self._route_name(flow.route), *spread, flow.rigid, flow.threaded)))
        return self._table("Train flows", ("Route", "Least", "Most", "Variation", "Rigid", "Of those, threaded"), rows)

    def _section_loads(self, year: AnnualResult) -> Iterator[Table]:
        """Yield the loads of the sections that cross a region's boundary, and then those of all sections."""
        loads: list[_RowWithStations] = []
        handovers: list[_RowWithStations] = []
        for load in year.sections:
            month, section = month_abbr[load.month], self._route_name(load.section)
            traffic = load.trains, load.loaded, load.empty
            loads.append((load.section, (month, section, *traffic, load.allowance)))
            if load.regions:
                handovers.append((load.section, (month, section, *load.regions, *traffic)))
        yield self._table("Handovers", ("Month", "Boundary", "From region", "To region", *_LOAD_HEADINGS), handovers)
        yield self._table("Section loads", ("Month", "Section", *_LOAD_HEADINGS, "Allowance"), loads)

    def _table(self, name: str, headings: Sequence[str], rows: Iterable[_RowWithStations]) -> Table:
        """Return a table of the rows that concern a station in the region."""
        return Table(name, headings, [cells for stations, cells in rows if self.touches_region(stations)])

    def _station_name(self, station: str | None) -> str | None:
        return station and self._calculation.names.get(station, station)

    def _route_name(self, route: Route) -> str:
        return " – ".join(str(self._station_name(station)) for station in route)
