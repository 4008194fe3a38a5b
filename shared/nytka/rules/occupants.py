"""Checking a few new paths against many that are known to be sound, by the checker's own rules."""

from collections import defaultdict
from collections.abc import Iterator

from nytka.model import Path, Scenario, Train
from nytka.model.clock import DAY, HOUR
from nytka.rules.conflicts import Resource, faults_at, occupations_of
from nytka.rules.faults import Fault
from nytka.rules.sweep import Occupation


class Occupants:
    """Each line's, station's and track's uses, by the hour."""

    def __init__(self, network: Scenario) -> None:
        self._network = network
        self._by_hour: dict[tuple[Resource, int], dict[tuple[str, str], Occupation]] = defaultdict(dict)

    def add(self, train: Train, path: Path) -> None:
        for spot, use in occupations_of(self._network, train, path):
            for hour in self._hours(use.start, use.end):
                self._by_hour[spot, hour][train.id, use.side] = use

    def remove(self, train: Train, path: Path) -> None:
        for spot, use in occupations_of(self._network, train, path):
            for hour in self._hours(use.start, use.end):
                del self._by_hour[spot, hour][train.id, use.side]

    def conflicts(self, network: Scenario, train: Train, path: Path) -> Iterator[Fault]:
        """Of a path that has not been added: with those that have, with closures, and with its own other runs.

        The network's calendar must cover all their trains.
        """
        for spot, use in occupations_of(network, train, path):
            reach = spot.reach(network)
            since, until = use.start - reach, use.end + reach
            near: dict[tuple[str, str], Occupation] = {}
            for hour in self._hours(since, until):
                near.update(self._by_hour.get((spot, hour), ()))
            others = [other for other in near.values() if self._overlaps(other, since, until)]
            if others or until - since >= DAY or spot.closures(network):
                yield from (fault for fault in faults_at(network, spot, [use, *others]) if train.id in fault.trains)

    def _overlaps(self, use: Occupation, since: int, until: int) -> bool:
        if not self._network.repeats_daily:
            return use.start <= until and since <= use.end
        return (use.end - since) % DAY <= until - since + use.end - use.start

    def _hours(self, since: int, until: int) -> set[int]:
        hours = range(since // HOUR, until // HOUR + 1)
        return {hour % 24 for hour in hours[:24]} if self._network.repeats_daily else set(hours)
