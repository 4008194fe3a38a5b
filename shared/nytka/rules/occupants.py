"""Checking a few new paths against many that are known to be valid, by the checker's own rules."""

from collections import defaultdict
from collections.abc import Iterator

from nytka.model import Path, Scenario, Train
from nytka.model.clock import DAY, HOUR
from nytka.rules.conflicts import Resource, faults_at, occupations_of
from nytka.rules.faults import Fault
from nytka.rules.sweep import Occupation

_HOURS_IN_DAY = DAY // HOUR


class Occupants:
    """An index of the occupations of each resource by the hour, so that a path is compared only with those near it."""

    def __init__(self, network: Scenario) -> None:
        self._network = network
        # The inner key has the side too, since a train may lock one switch both in arriving and in leaving.
        self._by_hour: dict[tuple[Resource, int], dict[tuple[str, str], Occupation]] = defaultdict(dict)

    def add(self, train: Train, path: Path) -> None:
        """Add a path to the index, without checking it."""
        for resource, occupation in occupations_of(self._network, train, path):
            for hour in self._hours(occupation.start, occupation.end):
                self._by_hour[resource, hour][train.id, occupation.side] = occupation

    def remove(self, train: Train, path: Path) -> None:
        """Remove a path that was added."""
        for resource, occupation in occupations_of(self._network, train, path):
            for hour in self._hours(occupation.start, occupation.end):
                del self._by_hour[resource, hour][train.id, occupation.side]

    def conflicts(self, network: Scenario, train: Train, path: Path) -> Iterator[Fault]:
        """Yield a path's conflicts with the paths in the index, with closures, and with its own runs on other days.

        Args:
            network: The network, with a calendar that covers this train and all those in the index.
            train: The path's train.
            path: A path that is not in the index.
        """
        for resource, occupation in occupations_of(network, train, path):
            reach = resource.reach(network)
            since, until = occupation.start - reach, occupation.end + reach
            in_same_hours: dict[tuple[str, str], Occupation] = {}
            for hour in self._hours(since, until):
                in_same_hours.update(self._by_hour.get((resource, hour), ()))
            nearby = [other for other in in_same_hours.values() if self._overlaps(other, since, until)]
            may_meet_itself = until - since >= DAY
            if nearby or may_meet_itself or resource.closures(network):
                faults = faults_at(network, resource, [occupation, *nearby])
                yield from (fault for fault in faults if train.id in fault.trains)

    def _overlaps(self, occupation: Occupation, since: int, until: int) -> bool:
        """Return whether an occupation touches a span of time. In a daily timetable, that may be on any day."""
        if not self._network.repeats_daily:
            return occupation.start <= until and since <= occupation.end
        return (occupation.end - since) % DAY <= (until - since) + (occupation.end - occupation.start)

    def _hours(self, since: int, until: int) -> set[int]:
        """Return the hours that a span of time touches. In a daily timetable, they are hours of the day."""
        hours = range(since // HOUR, until // HOUR + 1)
        return {hour % _HOURS_IN_DAY for hour in hours[:_HOURS_IN_DAY]} if self._network.repeats_daily else set(hours)
