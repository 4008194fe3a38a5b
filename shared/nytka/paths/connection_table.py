"""Turning the connections between trains into the engine's linked lists, one for each event."""

from collections import defaultdict

import numpy as np

from nytka.model import Train
from nytka.model.clock import DAY
from nytka.model.connections import connected_to
from nytka.paths.kernels.arrays import CONNECTION, ProblemArrays


class ConnectionTable:
    """The `CONNECTION` records. Each connection has two: one for the feeder's arrival, and one for the departure."""

    def __init__(self) -> None:
        self._rows: list[tuple[int, ...]] = [(0, 0, 0, 0, 0, 0)]  # Row 0 stands for the end of a list.
        self._trains: dict[int, Train] = {}
        # A connection names its feeder by an id, which stands for that train and for its variants.
        self._feeders_by_id: dict[str | None, list[int]] = defaultdict(list)
        self._waiting_for_id: dict[str | None, list[int]] = defaultdict(list)

    def add_trains(self, problem: ProblemArrays, trains: dict[int, Train]) -> ProblemArrays:
        """Connect the trains, given by number, with each other and with all earlier ones, and return the new arrays."""
        for number, train in trains.items():
            self._trains[number] = train
            awaited_ids = {connection.from_ for connection in train.connections}
            own_ids = [train_id for train_id in (train.id, train.variant_of) if train_id]
            for feeder in sorted({other for train_id in awaited_ids for other in self._feeders_by_id[train_id]}):
                self._connect(problem, feeder, number)
            for onward in sorted({other for train_id in own_ids for other in self._waiting_for_id.get(train_id, ())}):
                self._connect(problem, number, onward)
            for train_id in own_ids:
                self._feeders_by_id[train_id].append(number)
            for train_id in awaited_ids:
                self._waiting_for_id[train_id].append(number)
        if len(problem.connections) == len(self._rows):
            return problem
        return problem._replace(connections=np.array(self._rows, CONNECTION))

    def _connect(self, problem: ProblemArrays, feeder: int, onward: int) -> None:
        """Add the records of every connection in which the onward train waits for the feeder."""
        first_events, list_heads = problem.trains["first_event"], problem.legs["first_connection"]
        for pair in connected_to(self._trains[onward], self._trains[feeder]):
            feeder_event, onward_event = pair.events
            arrival, departure = int(first_events[feeder]) + feeder_event, int(first_events[onward]) + onward_event
            min_wait, max_wait = pair.terms.min, pair.terms.max
            for event, row in (
                (departure, (arrival, feeder, min_wait, max_wait, pair.opens)),
                (arrival, (departure, onward, -max_wait, -min_wait, 1 - DAY - pair.opens)),
            ):
                self._rows.append((*row, int(list_heads[event])))
                list_heads[event] = len(self._rows) - 1
