"""Turning a calculation into trains to request paths for, with the fewest changes from an earlier issue."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Literal, NamedTuple

from nytka.errors import InputError
from nytka.flows.assignments.departure_times import TrainSeries, choose_departures
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Calculation, FlowTable, PathOrder, Route, SharedPath
from nytka.flows.trains import freight_train, heavy_train, runs_odd
from nytka.groups.results import GroupSchedule, GroupTrain
from nytka.messages import plural_message
from nytka.model import Anchor, Connection, Stop, Train
from nytka.model.clock import DAY, round_up

_MAX_ORDERS = 5000
_FIRST_ODD_NUMBER = {"group": 1001, "shared": 1501, "through": 2001, "heavy": 2901, "section": 3001}
_TEMPLATE_ID = "model"
"""The id of a train that has no number yet. It is part of every stored purpose, so it never changes."""
_DAYS_IN_WEEK = 7
_UNLIMITED_WINDOW = (-DAY, 30 * DAY)

_SeriesKind = Literal["through", "heavy", "section"]


class _SeriesOrder(NamedTuple):
    """The ordinary or the heavy trains of one assignment, before they have their times and numbers."""

    kind: _SeriesKind
    purpose: str
    full_route: Route
    series: TrainSeries


class _LeastTimes(NamedTuple):
    """The seconds from an unhindered train's start to its departure from each station, and to its final arrival."""

    departures: dict[str, int]
    final_arrival: int


def path_orders(
    nodes: Nodes, plan: FlowPlan, calculation: Calculation, earlier: Sequence[PathOrder] = ()
) -> list[PathOrder]:
    """Return the orders for the group trains, the shared paths and the assignments.

    Args:
        nodes: The network.
        plan: The validated plan.
        calculation: Its results.
        earlier: The orders of the last issue. A train that is still wanted keeps its number and its wished time.

    Raises:
        InputError: The assignments have more paths than one issue takes.
    """
    if sum(assignment.paths for assignment in calculation.table.assignments) > _MAX_ORDERS:
        raise InputError(
            plural_message(
                "flows.too_many_paths",
                "it has over {count:,} path, the most that one issue takes. Issue a region at a time.",
                "it has over {count:,} paths, the most that one issue takes. Issue a region at a time.",
                count=_MAX_ORDERS,
            )
        )
    builder = _OrderBuilder(nodes, plan, earlier)
    orders = builder.group_orders(calculation.groups) if calculation.groups else []
    if calculation.sharing:
        orders += map(builder.shared_order, calculation.sharing.paths)
    orders += builder.assignment_orders(calculation.table)
    return orders


def _digest(*values: object) -> str:
    """Return the purpose of the trains that these values describe.

    Issues store their purposes. If the text that is hashed changes, the next issue replaces trains that it should keep.
    """
    return _hash_text(repr(values))


def _group_digest(plan: FlowPlan, schedule: GroupSchedule, templates: list[Train]) -> str:
    """Return the purpose that all group trains share, from the text that the first release hashed."""
    transfers = ", ".join(
        f"Swap(exchange={transfer.exchange}, feeder={transfer.feeder}, onward={transfer.onward}, "
        f"station={transfer.station!r}, wait={transfer.wait})"
        for transfer in schedule.swaps
    )
    trains = [template.model_dump_json() for template in templates]
    return _hash_text(f"([{transfers}], {plan.exchanges!r}, {trains!r})")


def _hash_text(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


def _wished_time(train: Train) -> int:
    assert train.anchor is not None
    return train.anchor.time


def _thin_out(departures: list[int], most: int) -> list[int]:
    """Return at most so many of the departures, dropping each time the one that leaves the smallest gap."""
    times = sorted(departures)

    def gap_without(index: int) -> int:
        # Subtracting a second makes a gap of a whole day the longest, rather than zero.
        return (times[(index + 1) % len(times)] - times[index - 1] - 1) % DAY

    while len(times) > most:
        del times[min(range(len(times)), key=gap_without)]
    return times


class _OrderBuilder:
    """Makes the orders of one issue, and gives their trains numbers that no other train has."""

    def __init__(self, nodes: Nodes, plan: FlowPlan, earlier: Sequence[PathOrder]) -> None:
        self._nodes = nodes
        self._plan = plan
        self._earlier_trains: dict[str, list[Train]] = defaultdict(list)
        for order in earlier:
            self._earlier_trains[order.purpose].append(order.train)
        self._taken_numbers = {*nodes.scenario.train, *(order.train.id for order in earlier)}
        self._number_ranges: dict[int, Iterator[int]] = {}

    def assignment_orders(self, table: FlowTable) -> Iterator[PathOrder]:
        """Yield an order for each path of each assignment."""
        wanted = []
        for assignment in table.assignments:
            if ordinary_paths := assignment.paths - assignment.heavy:
                wanted.append(self._series_order(assignment.kind, assignment.route, ordinary_paths))
            if assignment.heavy:
                wanted.append(self._series_order("heavy", assignment.route, assignment.heavy))
        choose_departures([order.series for order in wanted], table.handed_on, self._plan.terms.node_stop)
        for kind, purpose, full_route, series in wanted:
            earlier_by_time = {_wished_time(train): train for train in self._earlier_trains[purpose]}
            for departure in sorted(series.departures):
                train = earlier_by_time.pop(departure, None)
                if train is None:
                    train = self._series_train(kind, self._new_number(kind, full_route), full_route, departure)
                yield PathOrder(purpose=purpose, kind=kind, route=series.route, train=train)

    def shared_order(self, path: SharedPath) -> PathOrder:
        """Return the order for a path that non-daily trains share."""
        stops = dict.fromkeys(path.stops, Stop())
        template = freight_train(self._nodes, self._plan.terms, _TEMPLATE_ID, path.route, 0, stops)
        middle = (path.earliest + path.latest) // 2 // 60 * 60
        anchor = Anchor(
            station=path.route[0], event="departure", time=middle, earliest=path.earliest, latest=path.latest
        )
        windows = {station: {"departure": window} for station, window in self._joining_windows(path, template).items()}
        days = None if len(path.days) == _DAYS_IN_WEEK else path.days
        template = Train.model_validate(dict(template) | {"anchor": anchor, "days": days, "windows": windows})
        purpose = _digest("shared", path.trains, template.model_dump_json())
        train = template.model_copy(update={"id": self._number_for(purpose, "shared", path.route)})
        route = (path.route[0], *path.stops, path.route[-1])
        return PathOrder(purpose=purpose, kind="shared", route=route, train=train)

    def group_orders(self, schedule: GroupSchedule) -> list[PathOrder]:
        """Return an order for each group train. They depend on each other, so a change to one makes all of them new."""
        templates = [self._group_template(train) for train in schedule.trains]
        digest = _group_digest(self._plan, schedule, templates)
        purposes = [f"{digest}/{index}" for index in range(len(templates))]
        numbers = [
            self._number_for(purpose, "group", template.route)
            for purpose, template in zip(purposes, templates, strict=True)
        ]
        connections = self._group_connections(schedule, numbers)
        return [
            PathOrder(
                purpose=purposes[index],
                kind="group",
                route=tuple(station for station, _, _ in train.calls),
                train=templates[index].model_copy(
                    update={"id": numbers[index], "connections": tuple(connections[index])}
                ),
            )
            for index, train in enumerate(schedule.trains)
        ]

    def _new_number(self, kind: str, route: Route) -> str:
        """Take the next free train number of the kind's range, odd or even by the route's direction."""
        first = _FIRST_ODD_NUMBER[kind] if runs_odd(self._nodes, route) else _FIRST_ODD_NUMBER[kind] + 1
        candidates = map(str, self._number_ranges.setdefault(first, count(first, 2)))
        number = next(candidate for candidate in candidates if candidate not in self._taken_numbers)
        self._taken_numbers.add(number)
        return number

    def _number_for(self, purpose: str, kind: str, route: Route) -> str:
        """Return the number of the earlier issue's train with this purpose, or else a new one."""
        earlier_trains = self._earlier_trains[purpose]
        return earlier_trains[0].id if earlier_trains else self._new_number(kind, route)

    def _series_train(self, kind: _SeriesKind, number: str, full_route: Route, departure: int) -> Train:
        make_train = heavy_train if kind == "heavy" else freight_train
        return make_train(self._nodes, self._plan.terms, number, full_route, departure)

    def _series_order(self, kind: _SeriesKind, route: Route, paths: int) -> _SeriesOrder:
        """Return a series of trains along a chain of nodes, with the departures that it keeps from the last issue."""
        template = self._series_train(kind, _TEMPLATE_ID, self._nodes.in_full(route), 0)
        purpose = _digest(kind, template.model_dump_json())
        times = self._least_times(template)
        series = TrainSeries(
            route=route,
            count=paths,
            entry_times={(start, end): times.departures[start] for start, end in pairwise(route)},
            journey_time=times.final_arrival,
            departures=_thin_out([_wished_time(train) for train in self._earlier_trains[purpose]], paths),
        )
        return _SeriesOrder(kind, purpose, template.route, series)

    def _least_times(self, train: Train) -> _LeastTimes:
        # The scenario gives the arrival and then the departure at each station.
        event_times = self._nodes.scenario.least_times(train)
        return _LeastTimes(dict(zip(train.route, event_times[1::2], strict=True)), event_times[-2])

    def _joining_windows(self, path: SharedPath, template: Train) -> dict[str, tuple[int, int]]:
        """Return the departure limits at each station where a train joins the path, so that it keeps its own."""
        departures = self._least_times(template).departures
        windows: dict[str, tuple[int, int]] = {}
        for train in self._plan.specials:
            if train.id in path.trains and train.from_ != path.route[0]:
                day_shift = (path.earliest + departures[train.from_] - train.earliest) // DAY * DAY
                earliest, latest = windows.get(train.from_, _UNLIMITED_WINDOW)
                windows[train.from_] = max(earliest, train.earliest + day_shift), min(latest, train.latest + day_shift)
        return windows

    def _group_template(self, train: GroupTrain) -> Train:
        """Return a group train without its number. It stands at least as scheduled, and at most as the plan allows."""
        resolution = self._nodes.scenario.resolution
        most_dwell = {
            stop.station: stop.most_dwell or stop.least_dwell
            for stop in self._plan.group_stops
            if stop.route == train.route
        }
        stops = {
            station: Stop(
                min=round_up(departure - arrival, resolution), max=round_up(most_dwell[station], max(60, resolution))
            )
            for station, arrival, departure in train.calls[1:-1]
        }
        route = self._nodes.way([station for station, _, _ in train.calls], ("group_stops",))
        _, _, first_departure = train.calls[0]
        return freight_train(self._nodes, self._plan.terms, _TEMPLATE_ID, route, first_departure, stops)

    def _group_connections(self, schedule: GroupSchedule, numbers: list[str]) -> dict[int, list[Connection]]:
        """Return the connections by which each group train, by its index, waits for the trains that feed it."""
        connections: dict[int, list[Connection]] = defaultdict(list)
        for transfer in schedule.swaps:
            exchange = self._plan.exchanges[transfer.exchange]
            # The limits span less than a day, since the same trains meet again after that.
            longest = min(transfer.wait + self._plan.terms.leeway, exchange.least + DAY - 60, exchange.most or 2 * DAY)
            fields = {
                "from": numbers[transfer.feeder],
                "station": exchange.station,
                "min": exchange.least,
                "max": longest,
            }
            connections[transfer.onward].append(Connection.model_validate(fields))
        return connections
