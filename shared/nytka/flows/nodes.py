"""A network as flow planners see it: nodes, and the sections between them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from nytka.capacity.residual import is_timed, usual_class
from nytka.errors import InputError, InputIssue, Location, warn
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends, Route
from nytka.flows.validation import stations_named
from nytka.model import Scenario
from nytka.model.routes import quickest_route


class Nodes:
    """A node is a junction, an end of a line or of a section, or a station that flows start at or are limited by."""

    def __init__(self, scenario: Scenario, plan: FlowPlan) -> None:
        self.scenario = scenario
        try:
            self.train_class = usual_class(scenario, plan.terms.train_class)
        except InputError as error:
            raise InputError([InputIssue(("terms", "train_class"), str(error))]) from None
        neighbours: dict[str, list[str]] = defaultdict(list)
        for origin, target in scenario.link:
            neighbours[origin].append(target)
        self.technical = {own.stations[end] for own in scenario.sections for end in (0, -1)}
        self.names = self.technical | {name for name, near in neighbours.items() if len(near) != 2}
        self.names |= stations_named(plan, "wagon_flows", "formation", "sections", "periods", "matrix")
        self.names |= {own.station for own in plan.nodes if own.renumbering or own.most_trains is not None}
        self.stations: dict[Ends, Route] = {}
        """Of each section that the class can run over, each way."""
        while twin := self._trace(neighbours):
            self.names.add(twin)
        if any(scenario.station[name].km is None for name in neighbours):
            warn("Some stations have no km, so there a minute of running counts as a kilometre.")
        self.km = {ends: self.km_of(route) for ends, route in self.stations.items()}

    def _trace(self, neighbours: dict[str, list[str]]) -> str | None:
        """Where two lines join the same nodes, gives a station that would tell them apart."""
        self.stations = {}
        for node in sorted(self.names):
            for onward in sorted(neighbours[node]):
                route = [node, onward]
                while route[-1] not in self.names:
                    route.append(next(name for name in neighbours[route[-1]] if name != route[-2]))
                if route[-1] == node or (node, route[-1]) in self.stations:
                    longer = max(route, list(self.stations.get((node, route[-1]), ())), key=len)
                    return longer[len(longer) // 2]
                if is_timed(self.scenario, self.train_class, route):
                    self.stations[node, route[-1]] = tuple(route)
        return None

    def pure_times(self, stations: Sequence[str]) -> list[int]:
        runs = (self.scenario.link[ends] for ends in pairwise(stations))
        return [(segment.run[self.train_class].for_direction(way) or (0,))[0] for segment, way in runs]

    def km_of(self, stations: Sequence[str]) -> float:
        marks = pairwise(self.scenario.station[name].km for name in stations)
        return sum(
            seconds / 60 if here is None or there is None else abs(there - here)
            for (here, there), seconds in zip(marks, self.pure_times(stations), strict=True)
        )

    def in_full(self, route: Route) -> Route:
        return route[0], *(name for ends in pairwise(route) for name in self.stations[ends][1:])

    def way(self, stations: Sequence[str], place: Location) -> Route:
        """Every station of the quickest route through these."""
        try:
            return tuple(quickest_route(self.scenario, self.train_class, stations))
        except InputError as error:
            raise InputError([InputIssue(place, str(error))]) from None

    def sections_on(self, stations: Iterable[str]) -> list[Ends]:
        return list(pairwise(name for name in stations if name in self.names))

    def both_ways(self, origin: str, target: str, place: Location) -> list[Ends]:
        """The sections from one node to another, and back."""
        direct = (origin, target) in self.stations
        there = [(origin, target)] if direct else self.sections_on(self.way((origin, target), place))
        return [ends for a, b in there for ends in ((a, b), (b, a)) if ends in self.stations]

    def label(self, name: str) -> str:
        return self.scenario.station[name].label
