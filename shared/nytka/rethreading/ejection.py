"""Making room for a train: it takes a path that some others are in the way of, and they are threaded again.

Its candidate paths are those that it would have if the others were not there, or could be pushed by a few minutes.
Each of those that it ousts may oust more in turn. No train moves twice in one chain.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from nytka.model import Path, Timetable
from nytka.model.clock import HOUR
from nytka.paths.baseline import Baseline, timing_points
from nytka.paths.kernels.arrays import INFINITE_COST, NEVER, Records
from nytka.paths.kernels.pricing import price
from nytka.paths.preferences import open_lanes, prefer_lanes
from nytka.rethreading.live_timetable import LiveTimetable

_GIVES_S = (240, 720, 2400)
_MOST_OUSTED = 6
_DEPTH = 2
_OVERHEAD = 10
_NUISANCE_S = 60
"""Any move costs as much as one by this long, on top of its own cost."""
_USUAL = Baseline(Timetable(paths=()))


class Insertion(NamedTuple):
    cost: int
    """The train's own, and what the others lose by their moves."""
    steps: dict[int, Records]
    """For the train, then for those that make way."""


class Ejection:
    """One search. `effort` bounds its work, in stations threaded. The board ends as it began."""

    def __init__(self, graph: LiveTimetable, movable: Collection[int], effort: int) -> None:
        self._graph, self._board, self._effort = graph, graph.solution, effort
        self._movable = list(movable)
        self._nuisance: dict[int, int] = {}

    def candidates(self, number: int, former: Path | None) -> list[Insertion]:
        """The best with others moved, if that is cheaper or the only way; then the best with nothing moved."""
        trains, legs = self._board.problem.trains, self._board.problem.legs
        may_move = trains["movable"].copy()
        trains["movable"] = False
        trains["movable"][[number, *self._movable]] = True
        try:
            if former:
                self._price_moves(number, former)
            free = self._undisturbing(number, INFINITE_COST)
            budget = free.cost - 1 if free else int(trains["reject"][number])
            return list(filter(None, (self._ousting(number, budget, _DEPTH), free)))
        finally:
            trains["movable"] = may_move
            for moved in self._nuisance:
                legs["move"][self._board.encoding.events(moved)] = 0

    def _price_moves(self, number: int, former: Path) -> None:
        encoding, legs = self._board.encoding, self._board.problem.legs
        train, first = encoding.trains[number], encoding.events(number).start
        points, rate = timing_points(train, former), _USUAL.rate(encoding.scenario, train)
        for event, time in points.items():
            legs["former"][first + event], legs["move"][first + event] = time, encoding.rate(rate / len(points))
        self._nuisance[number] = round(rate * _NUISANCE_S / HOUR / encoding.unit)

    def _drafted(self, number: int) -> Records:
        return self._board.draft[self._board.encoding.events(number)].copy()

    def _undisturbing(self, number: int, budget: int) -> Insertion | None:
        self._effort -= len(self._board.encoding.trains[number].route) + _OVERHEAD
        cost = self._board.cheapest(number, budget) if budget >= 0 else None
        return None if cost is None else Insertion(cost, {number: self._drafted(number)})

    def _ousting(self, number: int, budget: int, depth: int) -> Insertion | None:
        best, tried = None, set()
        for terms in self._outlooks():
            if self._effort <= 0 or budget < 0:
                break
            cost = self._bold_path(number, budget, terms)
            if cost is None and "push" not in terms:
                break  # Even alone it could do no better.
            if cost is None or (times := self._drafted(number)["time"].tobytes()) in tried:
                continue
            tried.add(times)
            if (
                price(self._board.problem, self._board.draft, number)[1]
                > self._board.problem.trains["max_wait"][number]
            ):
                continue
            if seating := self._with_others_moved(number, cost, budget, depth):
                best, budget = seating, seating.cost - 1
        return best

    def _outlooks(self) -> Iterator[dict[str, int]]:
        yield {}
        for give in _GIVES_S:
            yield {"push": give, "pull": 0}
            yield {"push": 0, "pull": give}

    def _bold_path(self, number: int, budget: int, terms: dict[str, int]) -> int | None:
        board, own = self._board, self._board.problem.trains
        self._effort -= len(self._board.encoding.trains[number].route) + _OVERHEAD
        board.arrays.train_states["loose"][: len(own)] = own["movable"] & (not terms)
        try:
            cost = board.search_once(number, None, budget=budget, horizon=-NEVER, **terms)
        finally:
            board.arrays.train_states["loose"] = False
        return cost

    def _in_the_way(self, number: int) -> list[int]:
        """The engine took tracks with no regard to the others, so first look for free ones."""
        board = self._board
        contested = np.unique(board.conflicts(number)["event"]).tolist()
        prefer_lanes(board, number, {event: open_lanes(board, event) for event in contested})
        owners = np.unique(board.conflicts(number)["owner"]).tolist()
        return sorted(owners, key=board.problem.trains["priority"].__getitem__)

    def _with_others_moved(self, number: int, cost: int, budget: int, depth: int) -> Insertion | None:
        board, fates = self._board, self._board.arrays.train_states
        ousted = self._in_the_way(number)
        if not 0 < len(ousted) <= _MOST_OUSTED or not board.problem.trains["movable"][ousted].all():
            return None
        steps = {number: self._drafted(number)}
        before: dict[int, Records | None] = {}
        for other in ousted:
            if other not in self._nuisance and (former := self._graph.entry(other).path):
                self._price_moves(other, former)
            cost += self._nuisance[other] - int(fates["cost"][other])

        def put(train: int, path: Records | None) -> None:
            events = board.encoding.events(train)
            if train not in before:
                before[train] = (
                    board.arrays.steps[events].copy() if board.arrays.train_states["placed"][train] else None
                )
            board.remove(train)
            if path is not None:
                board.draft[events] = path
                board.place(train)

        try:
            for other in ousted:
                put(other, None)
            put(number, steps[number])
            for other in ousted:
                board.problem.trains["movable"][list(steps)] = False
                seating = self._undisturbing(other, budget - cost)
                if seating is None and depth > 1:
                    seating = self._ousting(other, budget - cost, depth - 1)
                if seating is None:
                    return None
                for moved, path in seating.steps.items():
                    put(moved, path)
                cost, steps = cost + seating.cost, steps | seating.steps
            return Insertion(cost, steps)
        finally:
            board.problem.trains["movable"][list(steps)] = True
            for train, former_steps in list(before.items()):
                put(train, former_steps)
