"""The rule for connections: a train leaves within its limits after the one whose wagons it takes has arrived."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from nytka.model import Path, Scenario
from nytka.model.clock import DAY
from nytka.model.connections import ConnectedPair
from nytka.rules import conflict_details
from nytka.rules.faults import Fault, make_fault


class Handover(NamedTuple):
    """A connection as a timetable has it."""

    pair: ConnectedPair
    departure: int
    """When the onward train leaves."""
    wait: int
    """The time from the feeder's arrival to that departure."""
    shift: int
    """How many days after the onward train's run the feeder's run starts."""
    days: int
    """The onward train's days on which the feeder runs too."""


def handovers(scenario: Scenario, pairs: Iterable[ConnectedPair], paths: Mapping[str, Path]) -> Iterator[Handover]:
    """Yield the connections that bind, which are those whose trains both have paths and both run on some day."""
    for pair in pairs:
        feeder, onward, connection = pair
        if feeder.id in paths and onward.id in paths:
            arrival = paths[feeder.id].calls[feeder.route.index(connection.station)].arrival
            departure = paths[onward.id].calls[onward.route.index(connection.station)].departure
            shift = pair.shift(arrival, departure, scenario.repeats_daily)
            if days := scenario.calendar.shared(onward, feeder, shift):
                yield Handover(pair, departure, departure - arrival - shift * DAY, shift, days)


def connection_faults(scenario: Scenario, pairs: Iterable[ConnectedPair], paths: Mapping[str, Path]) -> Iterator[Fault]:
    """Yield a fault for each connection whose wait is too short or too long."""
    for handover in handovers(scenario, pairs, paths):
        feeder, onward, connection = handover.pair
        missing = max(connection.min - handover.wait, handover.wait - connection.max)
        if missing > 0:
            yield make_fault(
                scenario,
                "connection",
                [onward, feeder],
                (connection.station,),
                handover.departure,
                conflict_details.missed_connection(connection.min, connection.max),
                missing=missing,
                days=handover.days,
            )
