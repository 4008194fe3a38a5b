"""A network as flow planners see it: nodes, and the sections between them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from nytka.capacity.residual import is_timed, usual_class
from nytka.errors import InputError, InputIssue, Location, warn
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends, Route
from nytka.flows.validation import stations_named
from nytka.messages import message
from nytka.model import Scenario, Stop, Train
from nytka.model.routes import quickest_route


class Nodes:
    """The nodes of a network, and the sections that join them.

    A node is a junction, an end of a line or of a section, or a station at which the plan starts or limits a flow.

    Args:
        scenario: The network.
        plan: A flow plan that has passed `validate` with that scenario.

    Attributes:
        scenario: The network.
        train_class: The class of the plan's freight trains.
        names: The ids of the nodes.
        technical: The ids of the technical stations, where the scenario's sections end and through trains stop.
        stations: Every station of each section that the class can run over, by its ends. Each direction is listed.
        km: The length of each of those sections.

    Raises:
        InputError: The scenario lacks the plan's class of train.
    """

    def __init__(self, scenario: Scenario, plan: FlowPlan) -> None:
        self.scenario = scenario
        try:
            self.train_class = usual_class(scenario, plan.terms.train_class)
        except InputError as error:
            raise InputError([InputIssue(("terms", "train_class"), error.describe())]) from None
        neighbours: dict[str, list[str]] = defaultdict(list)
        for origin, target in scenario.link:
            neighbours[origin].append(target)
        self.technical = {section.stations[end] for section in scenario.sections for end in (0, -1)}
        self.names = self.technical | {station for station, adjacent in neighbours.items() if len(adjacent) != 2}
        self.names |= stations_named(plan, "wagon_flows", "formation", "sections", "periods", "matrix")
        self.names |= {node.station for node in plan.nodes if node.renumbering or node.most_trains is not None}
        self.stations: dict[Ends, Route] = {}
        while extra_node := self._trace_sections(neighbours):
            self.names.add(extra_node)
        if any(scenario.station[station].km is None for station in neighbours):
            warn(
                message(
                    "flows.km_missing", "Some stations have no km, so there a minute of running counts as a kilometre."
                )
            )
        self.km = {ends: self.km_of(route) for ends, route in self.stations.items()}

    def _trace_sections(self, neighbours: dict[str, list[str]]) -> str | None:
        """Fill `stations` by following each line from node to node.

        A section is known by its ends, so a loop or a second line between two nodes needs a node in its middle.
        On meeting one, stop and return the station that should become a node.
        """
        self.stations = {}
        for node in sorted(self.names):
            for neighbour in sorted(neighbours[node]):
                route = [node, neighbour]
                while route[-1] not in self.names:
                    route.append(next(station for station in neighbours[route[-1]] if station != route[-2]))
                ends = node, route[-1]
                if route[-1] == node or ends in self.stations:
                    longer = max(route, list(self.stations.get(ends, ())), key=len)
                    return longer[len(longer) // 2]
                if is_timed(self.scenario, self.train_class, route):
                    self.stations[ends] = tuple(route)
        return None

    def pure_times(self, stations: Sequence[str]) -> list[int]:
        """Return a freight train's pure running time on each segment of a route, or 0 where it has none."""
        times = []
        for ends in pairwise(stations):
            segment, direction = self.scenario.link[ends]
            pure_time, _, _ = segment.run[self.train_class].for_direction(direction) or (0, 0, 0)
            times.append(pure_time)
        return times

    def running_times(self, stations: Sequence[str], location: Location) -> list[int]:
        """Return the seconds from each station to the next, for a freight train that stops at all of them.

        Args:
            stations: The ids of the stops, in running order.
            location: The row to name in the `InputError` if no route passes them.
        """
        route = self.way(stations, location)
        stops = {station: Stop() for station in stations}
        train = Train.model_construct(id="", class_=self.train_class, route=route, stops=stops)
        event_times = self.scenario.least_times(train)
        arrivals = [event_times[2 * route.index(station)] for station in stations]
        return [later - earlier for earlier, later in pairwise(arrivals)]

    def km_of(self, stations: Sequence[str]) -> float:
        """Return the length of a route. Where a station has no km, a minute of running counts as a kilometre."""
        km_posts = pairwise(self.scenario.station[station].km for station in stations)
        return sum(
            seconds / 60 if start is None or end is None else abs(end - start)
            for (start, end), seconds in zip(km_posts, self.pure_times(stations), strict=True)
        )

    def in_full(self, route: Route) -> Route:
        """Return every station of a route that is given by its nodes."""
        return route[0], *(station for ends in pairwise(route) for station in self.stations[ends][1:])

    def way(self, stations: Sequence[str], location: Location) -> Route:
        """Return every station of the quickest route through the given ones.

        Args:
            stations: The ids of the stations to pass, in order.
            location: The row to name in the `InputError` if no route passes them.
        """
        try:
            return tuple(quickest_route(self.scenario, self.train_class, stations))
        except InputError as error:
            raise InputError([InputIssue(location, error.describe())]) from None

    def sections_on(self, stations: Iterable[str]) -> list[Ends]:
        """Return the sections along a route that is given in full."""
        return list(pairwise(station for station in stations if station in self.names))

    def both_ways(self, origin: str, target: str, location: Location) -> list[Ends]:
        """Return the sections from one node to another, each in both directions.

        Args:
            origin: One node.
            target: The other node.
            location: The row to name in the `InputError` if no route joins them.
        """
        if (origin, target) in self.stations:
            outward = [(origin, target)]
        else:
            outward = self.sections_on(self.way((origin, target), location))
        return [ends for start, end in outward for ends in ((start, end), (end, start)) if ends in self.stations]

    def label(self, name: str) -> str:
        """Return the name to show for the station with this id."""
        return self.scenario.station[name].label
