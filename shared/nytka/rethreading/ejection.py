"""Making room for a train by an ejection chain: it takes a path that others are in the way of, and they move.

Its candidate paths are those that it would have if the others were not there, or could be pushed by a few minutes.
Each train that it ejects is threaded again, and may eject more in turn. No train moves twice in one chain.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from nytka.model import Path, Timetable
from nytka.model.clock import HOUR
from nytka.paths.baseline import Baseline, timing_points
from nytka.paths.kernels.arrays import INFINITE_COST, NEVER, Records
from nytka.paths.preferences import allowed_lanes, prefer_lanes
from nytka.rethreading.live_timetable import LiveTimetable

_PUSH_LIMITS_S = (240, 720, 2400)
_MAX_EJECTED = 6
_MAX_DEPTH = 2
_EFFORT_PER_THREADING = 10
"""Each threading uses this much effort, besides one for each station of the route."""
_MOVE_PENALTY_S = 60
"""Any move costs as much as one by this long, on top of its own cost."""
_DEFAULT_BASELINE = Baseline(Timetable(paths=()))


class _Relaxation(NamedTuple):
    """How the movable trains are treated while a candidate path is threaded."""

    ignore: bool = False
    push_later: int = 0
    push_earlier: int = 0


_RELAXATIONS = [_Relaxation(ignore=True)] + [
    relaxation
    for limit in _PUSH_LIMITS_S
    for relaxation in (_Relaxation(push_later=limit), _Relaxation(push_earlier=limit))
]


class Insertion(NamedTuple):
    """One way of giving a train a path."""

    cost: int
    """The train's own cost, and what the others lose by their moves."""
    steps: dict[int, Records]
    """The new paths by train number: first the train's own, then those of the trains that make way."""


class Ejection:
    """One search for a train's path. It leaves the timetable as it was.

    Args:
        timetable: The timetable that the train is to join.
        movable: The numbers of the trains that may be moved.
        effort: A bound on the work, counted roughly in stations threaded. With 0, no train is moved.
    """

    def __init__(self, timetable: LiveTimetable, movable: Collection[int], effort: int) -> None:
        self._timetable, self._solution, self._effort_left = timetable, timetable.solution, effort
        self._movable = list(movable)
        self._move_penalties: dict[int, int] = {}

    def candidates(self, number: int, previous: Path | None) -> list[Insertion]:
        """Return the best insertion that moves others, unless it is no cheaper, and then the best that moves none.

        Args:
            number: The train's number.
            previous: A path from which it costs the train something to move.
        """
        trains, legs = self._solution.problem.trains, self._solution.problem.legs
        was_movable = trains["movable"].copy()
        trains["movable"] = False
        trains["movable"][[number, *self._movable]] = True
        try:
            if previous:
                self._price_moves(number, previous)
            direct = self._without_ejection(number, INFINITE_COST)
            budget = direct.cost - 1 if direct else int(trains["reject_cost"][number])
            ejecting = self._with_ejection(number, budget, _MAX_DEPTH)
            return [insertion for insertion in (ejecting, direct) if insertion]
        finally:
            trains["movable"] = was_movable
            for priced in self._move_penalties:
                legs["move_rate"][self._solution.encoding.events(priced)] = 0

    def _price_moves(self, number: int, previous: Path) -> None:
        """Make a path the train's baseline for the rest of this search."""
        encoding, legs = self._solution.encoding, self._solution.problem.legs
        train, first_event = encoding.trains[number], encoding.events(number).start
        points, hourly_cost = timing_points(train, previous), _DEFAULT_BASELINE.rate(encoding.scenario, train)
        for event, time in points.items():
            legs["baseline_time"][first_event + event] = time
            legs["move_rate"][first_event + event] = encoding.scale.rate(hourly_cost / len(points))
        self._move_penalties[number] = round(hourly_cost * _MOVE_PENALTY_S / HOUR / encoding.unit)

    def _spend_effort(self, number: int) -> None:
        self._effort_left -= len(self._solution.encoding.trains[number].route) + _EFFORT_PER_THREADING

    def _without_ejection(self, number: int, budget: int) -> Insertion | None:
        """Return the train's cheapest insertion within the budget that moves no other train."""
        self._spend_effort(number)
        cost = self._solution.cheapest(number, budget) if budget >= 0 else None
        return None if cost is None else Insertion(cost, {number: self._solution.copy_draft(number)})

    def _with_ejection(self, number: int, budget: int, depth: int) -> Insertion | None:
        """Return the cheapest insertion found within the budget that ejects others, in a chain of up to this depth."""
        best, tried = None, set()
        for relaxation in _RELAXATIONS:
            if self._effort_left <= 0 or budget < 0:
                break
            cost = self._relaxed_path(number, budget, relaxation)
            if cost is None and relaxation.ignore:
                break  # Even with the others gone it could do no better.
            if cost is None:
                continue
            times = self._solution.copy_draft(number)["time"].tobytes()
            if times in tried:
                continue
            tried.add(times)
            if not self._solution.draft_keeps_max_wait(number):
                continue
            if insertion := self._eject_for_draft(number, cost, budget, depth):
                best, budget = insertion, insertion.cost - 1
        return best

    def _relaxed_path(self, number: int, budget: int, relaxation: _Relaxation) -> int | None:
        """Draft the train's cheapest path with the movable trains ignored or pushed, and return its cost."""
        solution = self._solution
        self._spend_effort(number)
        if relaxation.ignore:
            movable = solution.problem.trains["movable"]
            solution.arrays.train_states["ignored"][: len(movable)] = movable
        try:
            later, earlier = relaxation.push_later, relaxation.push_earlier
            return solution.search_once(number, budget=budget, horizon=-NEVER, push_later=later, push_earlier=earlier)
        finally:
            solution.arrays.train_states["ignored"] = False

    def _in_the_way(self, number: int) -> list[int]:
        """Return, in order of priority, the trains and closures that the train's draft conflicts with.

        The draft took its lanes with no regard to the other trains, so it is first moved to free ones where it can be.
        """
        solution = self._solution
        contested = np.unique(solution.conflicts(number)["event"]).tolist()
        prefer_lanes(solution, number, {event: allowed_lanes(solution, event) for event in contested})
        owners = np.unique(solution.conflicts(number)["owner"]).tolist()
        return sorted(owners, key=lambda owner: solution.problem.trains["priority"][owner])

    def _eject_for_draft(self, number: int, cost: int, budget: int, depth: int) -> Insertion | None:
        """Return the insertion that gives the train its draft, which has this cost, and moves the trains in its way."""
        solution, movable = self._solution, self._solution.problem.trains["movable"]
        ejected = self._in_the_way(number)
        if not ejected or len(ejected) > _MAX_EJECTED or not movable[ejected].all():
            return None
        new_steps = {number: solution.copy_draft(number)}
        old_steps: dict[int, Records | None] = {}
        for other in ejected:
            if other not in self._move_penalties and (path := self._timetable.entry(other).path):
                self._price_moves(other, path)
            cost += self._move_penalties[other] - int(solution.arrays.train_states["cost"][other])

        def set_path(train: int, steps: Records | None) -> None:
            if train not in old_steps:
                old_steps[train] = solution.copy_steps(train)
            solution.remove(train)
            if steps is not None:
                solution.set_draft(train, steps)
                solution.place(train)

        try:
            for other in ejected:
                set_path(other, None)
            set_path(number, new_steps[number])
            for other in ejected:
                movable[list(new_steps)] = False
                insertion = self._without_ejection(other, budget - cost)
                if insertion is None and depth > 1:
                    insertion = self._with_ejection(other, budget - cost, depth - 1)
                if insertion is None:
                    return None
                for moved, steps in insertion.steps.items():
                    set_path(moved, steps)
                cost += insertion.cost
                new_steps |= insertion.steps
            return Insertion(cost, new_steps)
        finally:
            movable[list(new_steps)] = True
            for train, original in old_steps.items():
                set_path(train, original)
