"""The wagons that want to move, loaded and empty, and the trains that the formation plan puts them in."""

from calendar import monthrange
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from nytka.errors import InputError, InputIssue
from nytka.flows.feasibility.routing import Array, Commodity, Routing
from nytka.flows.plan import FlowPlan

_NEAREST = 8


class Trip(NamedTuple):
    origin: str
    target: str
    kind: str | None
    hauls: tuple[Commodity, ...]


class Wagons:
    """`trips` are the plan's flows in its order, and then the ways in which empty wagons may go back."""

    def __init__(self, plan: FlowPlan, routing: Routing) -> None:
        self._plan, terms = plan, plan.terms
        self._onward = {(own.station, own.destination): (own.to, index) for index, own in enumerate(plan.formation)}
        loads = (terms.load_t if own.load_t is None else own.load_t for own in plan.wagon_flows)
        self.trips = [
            self._trip(own.from_, own.to, own.kind, terms.tare_t + load, True)
            for own, load in zip(plan.wagon_flows, loads, strict=True)
        ]
        self.trips += [self._trip(*ends, terms.tare_t, False) for ends in self._returns(routing)]
        hauls = dict.fromkeys(haul for trip in self.trips for haul in trip.hauls)
        self.usual = {way.haul: way for way, _ in routing.cheapest(hauls, routing.cost)}
        count = len(plan.wagon_flows)
        for index, trip in enumerate(self.trips[:count]):
            if stuck := next((haul for haul in trip.hauls if haul not in self.usual), None):
                cause = f"no line with running times for freight leads from {stuck.origin} to {stuck.target}"
                raise InputError([InputIssue(("wagon_flows", index, "to"), f"{cause}. Check the network.")])
        self.trips[count:] = [trip for trip in self.trips[count:] if self.usual.keys() >= set(trip.hauls)]

    def _trip(self, origin: str, target: str, kind: str | None, gross_t: float, loaded: bool) -> Trip:
        sortings, hauls = [origin], []
        while sortings[-1] != target:
            to, index = self._onward.get((sortings[-1], target), (target, 0))
            if to in sortings:
                circle = f"wagons for {target} would go round for ever: {' – '.join([*sortings, to])}"
                raise InputError([InputIssue(("formation", index, "to"), f"{circle}. Send them elsewhere.")])
            hauls.append(Commodity(sortings[-1], to, gross_t, loaded))
            sortings.append(to)
        return Trip(origin, target, kind, tuple(hauls))

    def _returns(self, routing: Routing) -> list[tuple[str, str, str | None]]:
        """Back to where they were loaded, or to one of the nearest stations that load their kind."""
        flows, loading = self._plan.wagon_flows, defaultdict(set)
        for own in flows:
            loading[own.kind].add(own.from_)
        returns = {(own.to, own.from_, own.kind) for own in flows}
        unloading = {(own.to, own.kind) for own in flows}
        pairs = {Commodity(name, other, 1, False) for name, kind in unloading for other in loading[kind] - {name}}
        far = {way.haul[:2]: price for way, price in routing.cheapest(pairs, routing.cost)}
        for name, kind in unloading:
            nearest = sorted((far[name, other], other) for other in loading[kind] if (name, other) in far)
            returns.update((name, other, kind) for _, other in nearest[:_NEAREST])
        return sorted(returns, key=str)

    def a_day(self, month: int) -> Array:
        """Each flow's loaded wagons. With no shares, every day of the year has the same."""
        plan, year = self._plan, self._plan.terms.year or 2001
        days = [monthrange(year, own)[1] for own in range(1, 13)]
        shares: dict[str | None, dict[int, float]] = defaultdict(dict)
        for own in plan.months:
            shares[own.kind][own.month] = own.share
        daily = {kind: own.get(month, 0) / sum(own.values()) / days[month - 1] for kind, own in shares.items()}
        return np.array([own.wagons * daily.get(own.kind, daily.get(None, 1 / sum(days))) for own in plan.wagon_flows])
