"""A board that takes new trains without encoding the others again."""

import numpy as np

from nytka.model import Scenario, Train
from nytka.paths.encoding import Encoding, as_records
from nytka.paths.kernels.arrays import CHOICE, LEG, SLOT, TRAIN, Records, SolutionArrays, new_workspace
from nytka.paths.kernels.pricing import price
from nytka.paths.solution import WorkingSolution

_SHORT_ROUTE = 8


def _with_room(array: Records, rows: int) -> Records:
    if rows <= len(array):
        return array
    larger = np.zeros((rows + rows // 2, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class IncrementalEncoding(Encoding):
    """New trains are numbered after the closures. A train whose terms change gets a new number."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.problem = self.problem._replace(everyone_meets=False)
        self._events = len(self.problem.legs)
        self._replacing: dict[str, list[int]] = {}
        for number, train in self.trains.items():
            self._note_replacement(number, train)

    def knows(self, train: Train) -> bool:
        return train.id in self.number and self.trains[self.number[train.id]] == train

    def add(self, train: Train) -> int:
        """The train must not be fixed, and the scenario's calendar must cover it."""
        legs = as_records(self._legs(train), LEG)
        number, first, railway = len(self.trains) + len(self.closures), self._events, self.problem
        calendar = self._calendar(train)
        self.problem = railway = railway._replace(
            trains=_with_room(railway.trains, number + 1),
            legs=_with_room(railway.legs, first + len(legs)),
            calendars=_with_room(railway.calendars, calendar + 1),
            choices=railway.choices if len(railway.choices) == len(self._choices) else np.array(self._choices, CHOICE),
        )
        railway.trains[number] = as_records([self._train(train, first)], TRAIN)[0]
        railway.legs[first : first + len(legs)] = legs
        railway.calendars[calendar] = self._calendar_rows([self.scenario.calendar.days(train)])[0]
        railway.trains["replaces"][self._replacing.get(train.id, [])] = number
        self.trains[number], self.number[train.id], self._events = train, number, first + len(legs)
        self._note_replacement(number, train)
        self.problem = self._links.join(railway, {number: train})
        return number

    def _note_replacement(self, number: int, train: Train) -> None:
        if train.replaces:
            self._replacing.setdefault(train.replaces, []).append(number)


class IncrementalSolution(WorkingSolution):
    encoding: IncrementalEncoding

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(IncrementalEncoding(scenario))
        self._room = np.diff(self.arrays.lanes["first"], append=len(self.arrays.slots) - 1)

    def add_train(self, train: Train) -> int:
        """The train's number, which is a new one unless it is already known on these very terms."""
        encoding = self.encoding
        if encoding.knows(train):
            return encoding.number[train.id]
        number = encoding.add(train)
        self.problem = railway = encoding.problem
        self.draft = _with_room(self.draft, len(railway.legs))
        self.arrays = self.arrays._replace(
            steps=_with_room(self.arrays.steps, len(railway.legs)),
            train_states=_with_room(self.arrays.train_states, len(railway.trains)),
        )
        if 2 * len(train.route) >= len(self.workspace.gap_ends):
            self.workspace = new_workspace(railway, len(self.workspace.pieces))
        return number

    def _within_max_wait(self, train: int, budget: int, plan: SolutionArrays | None) -> int | None:
        """The exact answer can take minutes on a long route, and a carrier is waiting.

        So waiting is priced ever higher until a path keeps to the limit. One is found whenever there is any.
        """
        own, events = self.problem.trains[train], self.encoding.events(train)
        if len(self.encoding.trains[train].route) <= _SHORT_ROUTE and not self.problem.legs["move"][events].any():
            return super()._within_max_wait(train, budget, plan)
        if self.least_loss(train, plan) is None:
            return None
        best, best_steps = self.draft_cost(train), self.draft[events].copy()
        for factor in (2, 4, 16):
            wait = factor * max(1, int(own["wait"] + own["shift"]))
            if self.search_once(train, plan, budget=min(best, budget) + wait * int(own["max_wait"]), wait=wait) is None:
                break
            cost, lost = price(self.problem, self.draft, train)
            if lost <= own["max_wait"]:
                best, best_steps = (cost, self.draft[events].copy()) if cost < best else (best, best_steps)
                break
        self.draft[events] = best_steps
        return best if best <= budget else None

    def place(self, train: int) -> None:
        if (self.arrays.lanes["count"] + 2 > self._room).any():
            self._widen_lanes()
        super().place(train)

    def _widen_lanes(self) -> None:
        lanes = self.arrays.lanes
        self._room = np.maximum(self._room, 2 * lanes["count"] + 16)
        starts = np.cumsum(self._room) - self._room
        slots = np.zeros(int(self._room.sum()) + 1, SLOT)
        for start, first, count in zip(starts.tolist(), lanes["first"].tolist(), lanes["count"].tolist(), strict=True):
            slots[start : start + count] = self.arrays.slots[first : first + count]
        lanes["first"] = starts
        self.arrays = self.arrays._replace(slots=slots)
