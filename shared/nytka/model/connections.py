"""Pairing each train that waits for a connection with the trains that it waits for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from nytka.model.clock import DAY
from nytka.model.trains import Connection, Train


class ConnectedPair(NamedTuple):
    """Two trains with a connection: the onward train takes wagons from the feeder, within the limits in `terms`."""

    feeder: Train
    onward: Train
    terms: Connection

    @property
    def events(self) -> tuple[int, int]:
        """The positions of the feeder's arrival and the onward train's departure, each among its train's events."""
        station = self.terms.station
        return self.feeder.event_index(station, "arrival"), self.onward.event_index(station, "departure")

    @property
    def opens(self) -> int:
        """The start of the 24-hour window of waits that is centred on the connection's limits.

        A departure connects with the one daily run of the feeder for which the wait falls in this window.
        """
        return (self.terms.min + self.terms.max) // 2 - DAY // 2

    def shift(self, arrival: int, departure: int, daily: bool) -> int:
        """Return how many days after the onward train's run the feeder's run starts.

        Args:
            arrival: The feeder's arrival, in its own day.
            departure: The onward train's departure, in its own day.
            daily: Whether the timetable repeats daily. If it does not, the shift is 0.
        """
        return (departure - arrival - self.opens) // DAY if daily else 0


def connected_to(onward: Train, feeder: Train) -> Iterator[ConnectedPair]:
    """Yield the connections in which one train waits for another, or for the train of which that is a variant."""
    if onward.id == feeder.id or onward.replaces == feeder.id or feeder.replaces == onward.id:
        return
    for connection in onward.connections:
        if connection.from_ in (feeder.id, feeder.variant_of) and connection.station in feeder.route[1:]:
            yield ConnectedPair(feeder, onward, connection)


def connected_among(trains: Iterable[Train]) -> Iterator[ConnectedPair]:
    """Yield every connection between two of the given trains."""
    trains = list(trains)
    waiting = [train for train in trains if train.connections]
    if not waiting:
        return
    train_and_variants: dict[str | None, list[Train]] = defaultdict(list)
    for train in trains:
        train_and_variants[train.id].append(train)
        train_and_variants[train.variant_of].append(train)
    for onward in waiting:
        feeders = {
            feeder.id: feeder for connection in onward.connections for feeder in train_and_variants[connection.from_]
        }
        for feeder in feeders.values():
            yield from connected_to(onward, feeder)
