"""Which trains are connected, and which of their runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from nytka.model.clock import DAY
from nytka.model.trains import Connection, Train


class Connected(NamedTuple):
    feeder: Train
    onward: Train
    terms: Connection

    @property
    def events(self) -> tuple[int, int]:
        """The feeder's arrival and the onward train's departure, each among its own train's events."""
        return 2 * self.feeder.route.index(self.terms.station), 2 * self.onward.route.index(self.terms.station) + 1

    @property
    def opens(self) -> int:
        """A departure goes with the run of the feeder that arrives from this long to a day longer before it."""
        return (self.terms.min + self.terms.max) // 2 - DAY // 2

    def shift(self, arrival: int, departure: int, daily: bool) -> int:
        """How many days after the onward train's run the feeder's starts."""
        return (departure - arrival - self.opens) // DAY if daily else 0


def connected_to(onward: Train, feeder: Train) -> Iterator[Connected]:
    """A variant stands in for its train here too."""
    if onward.replaces != feeder.id != onward.id != feeder.replaces:
        for terms in onward.connections:
            if terms.from_ in (feeder.id, feeder.variant_of) and terms.station in feeder.route[1:]:
                yield Connected(feeder, onward, terms)


def connected_among(trains: Iterable[Train]) -> Iterator[Connected]:
    families: dict[str | None, list[Train]] = defaultdict(list)
    trains = list(trains)
    waiting = [train for train in trains if train.connections]
    for train in trains if waiting else ():
        families[train.id].append(train)
        families[train.variant_of].append(train)
    for onward in waiting:
        feeders = {feeder.id: feeder for terms in onward.connections for feeder in families[terms.from_]}
        for feeder in feeders.values():
            yield from connected_to(onward, feeder)
