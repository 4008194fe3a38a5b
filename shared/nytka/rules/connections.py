"""Rule 9: a train leaves within its limits after the one whose wagons it takes has arrived."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from nytka.model import Path, Scenario
from nytka.model.clock import DAY, duration
from nytka.model.connections import Connected
from nytka.rules.faults import Fault, fault


class Handover(NamedTuple):
    pair: Connected
    departure: int
    wait: int
    shift: int
    days: int
    """Those of the onward train's on which the feeder runs too."""


def handovers(scenario: Scenario, pairs: Iterable[Connected], paths: Mapping[str, Path]) -> Iterator[Handover]:
    """A connection binds only where both trains have paths, and only on the days on which both run."""
    for pair in pairs:
        if pair.feeder.id in paths and pair.onward.id in paths:
            arrival = paths[pair.feeder.id].calls[pair.events[0] // 2].arrival
            departure = paths[pair.onward.id].calls[pair.events[1] // 2].departure
            shift = pair.shift(arrival, departure, scenario.repeats_daily)
            if days := scenario.calendar.shared(pair.onward, pair.feeder, shift):
                yield Handover(pair, departure, departure - arrival - shift * DAY, shift, days)


def connection_faults(scenario: Scenario, pairs: Iterable[Connected], paths: Mapping[str, Path]) -> Iterator[Fault]:
    for (feeder, onward, terms), departure, wait, _, days in handovers(scenario, pairs, paths):
        if (missing := max(terms.min - wait, wait - terms.max)) > 0:
            limits = f"from {duration(terms.min)} to {duration(terms.max)}"
            detail = f"the first must leave {limits} after the second has arrived"
            trains, place = [onward, feeder], (terms.station,)
            yield fault(scenario, "connection", trains, place, departure, detail, missing=missing, days=days)
