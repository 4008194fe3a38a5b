"""Connections as the engine's links: each of the two events has one to the other."""

from collections import defaultdict

import numpy as np

from nytka.model import Train
from nytka.model.clock import DAY
from nytka.model.connections import connected_to
from nytka.paths.kernels.arrays import CONNECTION, ProblemArrays


class ConnectionTable:
    def __init__(self) -> None:
        self._rows: list[tuple[int, ...]] = [(0, 0, 0, 0, 0, 0)]  # Number 0 stands for no link.
        self._trains: dict[int, Train] = {}
        self._called: dict[str | None, list[int]] = defaultdict(list)
        self._awaiting: dict[str | None, list[int]] = defaultdict(list)

    def join(self, railway: ProblemArrays, trains: dict[int, Train]) -> ProblemArrays:
        """Link these trains with each other and with all that came before."""
        for number, train in trains.items():
            awaited = {terms.from_ for terms in train.connections}
            self._trains[number] = train
            for feeder in sorted({other for name in awaited for other in self._called[name]}):
                self._link(railway, feeder, number)
            for onward in sorted({*self._awaiting.get(train.id, ()), *self._awaiting.get(train.variant_of, ())}):
                self._link(railway, number, onward)
            for name in filter(None, (train.id, train.variant_of)):
                self._called[name].append(number)
            for name in awaited:
                self._awaiting[name].append(number)
        return (
            railway
            if len(railway.links) == len(self._rows)
            else railway._replace(links=np.array(self._rows, CONNECTION))
        )

    def _link(self, railway: ProblemArrays, feeder: int, onward: int) -> None:
        firsts, heads = railway.trains["first"], railway.legs["link"]
        for pair in connected_to(self._trains[onward], self._trains[feeder]):
            arrival, departure = int(firsts[feeder]) + pair.events[0], int(firsts[onward]) + pair.events[1]
            least, most = pair.terms.min, pair.terms.max
            for event, row in (
                (departure, (arrival, feeder, least, most, pair.opens)),
                (arrival, (departure, onward, -most, -least, 1 - DAY - pair.opens)),
            ):
                self._rows.append((*row, int(heads[event])))
                heads[event] = len(self._rows) - 1
