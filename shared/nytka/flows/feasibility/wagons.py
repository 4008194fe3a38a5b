"""The wagons that have to move, loaded and empty, and the trains that the formation plan puts them in."""

from calendar import monthrange
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from nytka.errors import InputError, InputIssue
from nytka.flows.feasibility.routing import Array, Commodity, Routing
from nytka.flows.plan import MONTHS_IN_YEAR, FlowPlan
from nytka.messages import message

_NEAREST_LOADING_STATIONS = 8
"""How many stations an empty wagon may be sent to, besides those that its kind came from."""
_COMMON_YEAR = 2001
"""A year of 365 days, for a plan that names none."""


class WagonTrip(NamedTuple):
    """A wagon's journey from loading to unloading, or back empty."""

    origin: str
    target: str
    kind: str | None
    legs: tuple[Commodity, ...]
    """The parts of the journey between sortings."""


class WagonDemand:
    """The trips that a plan's wagons can make.

    Attributes:
        trips: The plan's wagon flows in their order, followed by the trips on which empty wagons may go back.
        usual_routes: The cheapest route of each commodity when no limit binds.

    Raises:
        InputError: A flow has no route, or the formation plan sends it in a circle.
    """

    def __init__(self, plan: FlowPlan, routing: Routing) -> None:
        self._plan = plan
        self._formation_row = {(row.station, row.destination): index for index, row in enumerate(plan.formation)}
        tare = plan.terms.tare_t
        loaded_trips = []
        for flow in plan.wagon_flows:
            load = plan.terms.load_t if flow.load_t is None else flow.load_t
            loaded_trips.append(self._trip(flow.from_, flow.to, flow.kind, tare + load, loaded=True))
        empty_trips = [
            self._trip(origin, target, kind, tare, loaded=False)
            for origin, target, kind in self._empty_returns(routing)
        ]
        commodities = dict.fromkeys(leg for trip in (*loaded_trips, *empty_trips) for leg in trip.legs)
        self.usual_routes = {option.commodity: option for option, _ in routing.cheapest(commodities, routing.cost)}
        for index, trip in enumerate(loaded_trips):
            if leg := self._leg_without_route(trip):
                reason = message(
                    "flows.no_freight_route",
                    "no line with running times for freight leads from {origin} to {target}. Check the network.",
                    origin=leg.origin,
                    target=leg.target,
                )
                raise InputError([InputIssue(("wagon_flows", index, "to"), reason)])
        self.trips = loaded_trips + [trip for trip in empty_trips if self._leg_without_route(trip) is None]

    def daily_wagons(self, month: int) -> Array:
        """Return each flow's loaded wagons on one day of a month. Without shares, every day of the year has as many."""
        plan = self._plan
        month_days = [monthrange(plan.terms.year or _COMMON_YEAR, number + 1)[1] for number in range(MONTHS_IN_YEAR)]
        shares_by_kind: dict[str | None, dict[int, float]] = defaultdict(dict)
        for row in plan.months:
            shares_by_kind[row.kind][row.month] = row.share
        daily_share = {
            kind: shares.get(month, 0) / sum(shares.values()) / month_days[month - 1]
            for kind, shares in shares_by_kind.items()
        }
        default_share = daily_share.get(None, 1 / sum(month_days))
        return np.array([flow.wagons * daily_share.get(flow.kind, default_share) for flow in plan.wagon_flows])

    def _leg_without_route(self, trip: WagonTrip) -> Commodity | None:
        return next((leg for leg in trip.legs if leg not in self.usual_routes), None)

    def _trip(self, origin: str, target: str, kind: str | None, gross_t: float, loaded: bool) -> WagonTrip:
        """Return a trip with the legs that the formation plan gives it."""
        stations, legs = [origin], []
        while stations[-1] != target:
            row = self._formation_row.get((stations[-1], target))
            next_station = target if row is None else self._plan.formation[row].to
            if row is not None and next_station in stations:
                reason = message(
                    "flows.formation_circle",
                    "wagons for {target} would go round for ever: {stations}. Send them elsewhere.",
                    target=target,
                    stations=" – ".join([*stations, next_station]),
                )
                raise InputError([InputIssue(("formation", row, "to"), reason)])
            legs.append(Commodity(stations[-1], next_station, gross_t, loaded))
            stations.append(next_station)
        return WagonTrip(origin, target, kind, tuple(legs))

    def _empty_returns(self, routing: Routing) -> list[tuple[str, str, str | None]]:
        """Return the origin, target and kind of each empty trip.

        A wagon goes back to where it was loaded, or to one of the nearest stations that load its kind.
        """
        flows = self._plan.wagon_flows
        loading_stations = defaultdict(set)
        for flow in flows:
            loading_stations[flow.kind].add(flow.from_)
        unloadings = {(flow.to, flow.kind) for flow in flows}
        candidates = {
            Commodity(origin, target, gross_t=1, loaded=False)
            for origin, kind in unloadings
            for target in loading_stations[kind] - {origin}
        }
        cost = {option.commodity.ends: price for option, price in routing.cheapest(candidates, routing.cost)}
        returns = {(flow.to, flow.from_, flow.kind) for flow in flows}
        for origin, kind in unloadings:
            by_cost = sorted(
                (cost[origin, target], target) for target in loading_stations[kind] if (origin, target) in cost
            )
            returns.update((origin, target, kind) for _, target in by_cost[:_NEAREST_LOADING_STATIONS])
        return sorted(returns, key=str)
