"""The trains that a calculation asks paths for, changed as little as may be from those of an earlier issue."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Literal

from nytka.errors import InputError
from nytka.flows.assignments.departure_times import Series, spread
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Calculation, GroupSchedule, PathOrder, Route, SharedPath
from nytka.flows.trains import freight_train, heavy_train, runs_odd
from nytka.model import Anchor, Connection, Stop, Train
from nytka.model.clock import DAY, round_up

MOST_ORDERS = 5000
_FIRST_NUMBERS = {"group": 1001, "shared": 1501, "through": 2001, "heavy": 2901, "section": 3001}

Kind = Literal["through", "heavy", "section"]


def orders(nodes: Nodes, plan: FlowPlan, found: Calculation, earlier: Sequence[PathOrder] = ()) -> list[PathOrder]:
    """A train of the earlier issue that is still wanted keeps its number and its wished time."""
    if sum(own.paths for own in found.table.assignments) > MOST_ORDERS:
        raise InputError(f"it has over {MOST_ORDERS:,} paths, the most that one issue takes. Issue a region at a time.")
    office = _OrderBuilder(nodes, plan, earlier)
    groups = office.groups(found.groups) if found.groups else []
    shared = [office.shared(own) for own in found.sharing.paths] if found.sharing else []
    return [*groups, *shared, *office.assignments(found)]


def _digest(*terms: object) -> str:
    return hashlib.blake2b(repr(terms).encode(), digest_size=8).hexdigest()


def _wish(train: Train) -> int:
    assert train.anchor is not None
    return train.anchor.time


class _OrderBuilder:
    def __init__(self, nodes: Nodes, plan: FlowPlan, earlier: Sequence[PathOrder]) -> None:
        self._nodes, self._plan, self._terms = nodes, plan, plan.terms
        self._earlier: dict[str, list[Train]] = defaultdict(list)
        for order in earlier:
            self._earlier[order.purpose].append(order.train)
        self._taken = {*nodes.scenario.train, *(order.train.id for order in earlier)}
        self._counters: dict[int, Iterator[int]] = {}

    def _number(self, kind: str, route: Route) -> str:
        first = _FIRST_NUMBERS[kind] + (not runs_odd(self._nodes, route))
        name = next(
            own for own in map(str, self._counters.setdefault(first, count(first, 2))) if own not in self._taken
        )
        self._taken.add(name)
        return name

    def _kept_number(self, purpose: str, kind: str, route: Route) -> str:
        return self._earlier[purpose][0].id if self._earlier[purpose] else self._number(kind, route)

    def assignments(self, found: Calculation) -> Iterator[PathOrder]:
        wanted: list[tuple[Kind, Train, str, Series]] = []
        for own in found.table.assignments:
            counts: dict[Kind, int] = {own.kind: own.paths - own.heavy, "heavy": own.heavy}
            wanted += (self._series(kind, own.route, paths) for kind, paths in counts.items() if paths)
        spread([series for *_, series in wanted], found.table.handed_on, self._terms.node_stop)
        for kind, model, purpose, series in wanted:
            kept = {_wish(train): train for train in self._earlier[purpose]}
            for time in sorted(series.times):
                train = kept.pop(time, None) or self._train(kind, self._number(kind, model.route), model.route, time)
                yield PathOrder(purpose=purpose, kind=kind, route=series.route, train=train)

    def _train(self, kind: Kind, name: str, route: Route, wish: int) -> Train:
        return (heavy_train if kind == "heavy" else freight_train)(self._nodes, self._terms, name, route, wish)

    def _series(self, kind: Kind, route: Route, paths: int) -> tuple[Kind, Train, str, Series]:
        model = self._train(kind, "model", self._nodes.in_full(route), 0)
        purpose, least = _digest(kind, model.model_dump_json()), self._nodes.scenario.least_times(model)
        entries = {ends: least[2 * model.route.index(ends[0]) + 1] for ends in pairwise(route)}
        times = sorted(map(_wish, self._earlier[purpose]))
        while len(times) > paths:
            # The one whose going leaves the smallest gap.
            del times[
                min(range(len(times)), key=lambda own: (times[(own + 1) % len(times)] - times[own - 1] - 1) % DAY)
            ]
        return kind, model, purpose, Series(route, paths, entries, least[-2], times)

    def shared(self, path: SharedPath) -> PathOrder:
        model = freight_train(self._nodes, self._terms, "model", path.route, 0, dict.fromkeys(path.stops, Stop()))
        limits = {"time": (path.earliest + path.latest) // 120 * 60, "earliest": path.earliest, "latest": path.latest}
        anchor = Anchor(station=path.route[0], event="departure", **limits)
        # Each train that joins on the way must still leave within its own limits.
        least, windows = self._nodes.scenario.least_times(model), dict[str, tuple[int, int]]()
        for special in (own for own in self._plan.specials if own.id in path.trains and own.from_ != path.route[0]):
            lap = (path.earliest + least[2 * path.route.index(special.from_) + 1] - special.earliest) // DAY * DAY
            first, last = windows.get(special.from_, (-DAY, 30 * DAY))
            windows[special.from_] = max(first, special.earliest + lap), min(last, special.latest + lap)
        fields = {"anchor": anchor, "days": None if len(path.days) == 7 else path.days}
        model = Train.model_validate(
            dict(model) | fields | {"windows": {a: {"departure": b} for a, b in windows.items()}}
        )
        purpose = _digest("shared", path.trains, model.model_dump_json())
        train = model.model_copy(update={"id": self._kept_number(purpose, "shared", path.route)})
        return PathOrder(
            purpose=purpose, kind="shared", route=(path.route[0], *path.stops, path.route[-1]), train=train
        )

    def groups(self, schedule: GroupSchedule) -> list[PathOrder]:
        """They hang together, so a change to one makes all of them new."""
        plan, step, models = self._plan, self._nodes.scenario.resolution, []
        most = {(own.route, own.station): own.most_dwell or own.least_dwell for own in plan.group_stops}
        for own in schedule.trains:
            route = self._nodes.way([name for name, _, _ in own.calls], ("group_stops",))
            stops = {
                name: Stop(min=round_up(leaves - arrives, step), max=round_up(most[own.route, name], max(60, step)))
                for name, arrives, leaves in own.calls[1:-1]
            }
            models.append(freight_train(self._nodes, self._terms, "model", route, own.calls[0][2], stops))
        whole = _digest(schedule.swaps, plan.exchanges, [own.model_dump_json() for own in models])
        names = [self._kept_number(f"{whole}/{index}", "group", own.route) for index, own in enumerate(models)]
        connections: dict[int, list[Connection]] = defaultdict(list)
        for swap in schedule.swaps:
            exchange = plan.exchanges[swap.exchange]
            longest = min(swap.wait + self._terms.leeway, exchange.least + DAY - 60, exchange.most or 2 * DAY)
            terms = {"from": names[swap.feeder], "station": exchange.station, "min": exchange.least, "max": longest}
            connections[swap.onward].append(Connection.model_validate(terms))
        return [
            PathOrder(
                purpose=f"{whole}/{index}",
                kind="group",
                route=tuple(name for name, _, _ in own.calls),
                train=models[index].model_copy(update={"id": names[index], "connections": tuple(connections[index])}),
            )
            for index, own in enumerate(schedule.trains)
        ]
