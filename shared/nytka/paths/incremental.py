"""A working solution that takes new trains without encoding the others again."""

import numpy as np

from nytka.model import Scenario, Train
from nytka.paths.encoding import Encoding, as_records
from nytka.paths.kernels.arrays import CHOICE, LEG, SLOT, TRAIN, Records, SolutionArrays, new_workspace
from nytka.paths.solution import WorkingSolution

_SHORT_ROUTE = 8
"""On a route of up to this many stations, the exact search for a path within max_wait is quick."""
_WAIT_RATE_FACTORS = (2, 4, 16)
_MAX_SLOTS_PER_TRAIN = 2
"""A train takes a lane at most twice, which it does in a station's throats."""
_SPARE_SLOTS = 16


def _with_room(array: Records, rows: int) -> Records:
    """Return the array if it has this many rows, and otherwise a copy that has half as many again."""
    if rows <= len(array):
        return array
    larger = np.zeros((rows + rows // 2, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class IncrementalEncoding(Encoding):
    """An encoding to which trains can be added.

    New trains are numbered after the closures. A train that has changed is added again, under a new number.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.problem = self.problem._replace(all_share_days=False)
        self._event_count = len(self.problem.legs)
        self._replacements_by_id: dict[str, list[int]] = {}
        for number, train in self.trains.items():
            self._note_replacement(number, train)

    def has_train(self, train: Train) -> bool:
        """Return whether the train is encoded exactly as it is now."""
        return train.id in self.number and self.trains[self.number[train.id]] == train

    def add(self, train: Train) -> int:
        """Encode a train and return its number. It must not be fixed, and the scenario's calendar must cover it."""
        legs = as_records(self._leg_encoder.encode(train), LEG)
        number, calendar = len(self.trains) + len(self.closures), self._calendar_number(train)
        events = slice(self._event_count, self._event_count + len(legs))
        problem = self.problem._replace(
            trains=_with_room(self.problem.trains, number + 1),
            legs=_with_room(self.problem.legs, events.stop),
            calendars=_with_room(self.problem.calendars, calendar + 1),
        )
        if len(problem.choices) != len(self._leg_encoder.choices):
            problem = problem._replace(choices=np.array(self._leg_encoder.choices, CHOICE))
        problem.trains[number] = as_records([self._train_row(train, events.start)], TRAIN)[0]
        problem.legs[events] = legs
        problem.calendars[calendar] = self._calendar_rows([self.scenario.calendar.days(train)])[0]
        problem.trains["replaces"][self._replacements_by_id.get(train.id, [])] = number
        self.trains[number], self.number[train.id] = train, number
        self._event_count = events.stop
        self._note_replacement(number, train)
        self.problem = self._connections.add_trains(problem, {number: train})
        return number

    def _note_replacement(self, number: int, train: Train) -> None:
        if train.replaces:
            self._replacements_by_id.setdefault(train.replaces, []).append(number)


class IncrementalSolution(WorkingSolution):
    """A working solution whose arrays grow as trains are added."""

    encoding: IncrementalEncoding

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(IncrementalEncoding(scenario))
        self._lane_capacities = np.diff(self.arrays.lanes["first_slot"], append=len(self.arrays.slots) - 1)

    def add_train(self, train: Train) -> int:
        """Return the train's number, first adding it without a path unless it is already known exactly as it is."""
        if self.encoding.has_train(train):
            return self.encoding.number[train.id]
        number = self.encoding.add(train)
        self.problem = problem = self.encoding.problem
        self.draft = _with_room(self.draft, len(problem.legs))
        self.arrays = self.arrays._replace(
            steps=_with_room(self.arrays.steps, len(problem.legs)),
            train_states=_with_room(self.arrays.train_states, len(problem.trains)),
        )
        if 2 * len(train.route) >= len(self.workspace.gap_ends):
            self.workspace = new_workspace(problem, len(self.workspace.pieces))
        return number

    def place(self, train: int) -> None:
        if (self.arrays.lanes["slot_count"] + _MAX_SLOTS_PER_TRAIN > self._lane_capacities).any():
            self._grow_lanes()
        super().place(train)

    def _cheapest_within_max_wait(self, train: int, budget: int, among: SolutionArrays | None) -> int | None:
        """Draft a path that keeps to max_wait, and return its cost. It is found whenever there is one.

        The cheapest can take minutes to find on a long route, while a carrier is waiting. So there, waiting is
        instead priced ever higher until a path keeps to the limit.
        """
        row = self.problem.trains[train]
        has_baseline = self.problem.legs["move_rate"][self.encoding.events(train)].any()
        if len(self.encoding.trains[train].route) <= _SHORT_ROUTE and not has_baseline:
            return super()._cheapest_within_max_wait(train, budget, among)
        if self.least_loss(train, among) is None:
            return None
        best_cost, best_steps = self.draft_cost(train), self.copy_draft(train)
        for factor in _WAIT_RATE_FACTORS:
            wait_rate = factor * max(1, int(row["wait_rate"] + row["shift_rate"]))
            raised_budget = min(best_cost, budget) + wait_rate * int(row["max_wait"])
            if self.search_once(train, among, budget=raised_budget, wait_rate=wait_rate) is None:
                break
            if self.draft_keeps_max_wait(train):
                if (cost := self.draft_cost(train)) < best_cost:
                    best_cost, best_steps = cost, self.copy_draft(train)
                break
        self.set_draft(train, best_steps)
        return best_cost if best_cost <= budget else None

    def _grow_lanes(self) -> None:
        """Move the slots to a larger array, in which each lane has room for twice as many as it holds."""
        lanes = self.arrays.lanes
        self._lane_capacities = np.maximum(self._lane_capacities, 2 * lanes["slot_count"] + _SPARE_SLOTS)
        new_starts = np.cumsum(self._lane_capacities) - self._lane_capacities
        slots = np.zeros(int(self._lane_capacities.sum()) + 1, SLOT)
        old_ranges = lanes[["first_slot", "slot_count"]].tolist()
        for new_start, (old_start, count) in zip(new_starts.tolist(), old_ranges, strict=True):
            slots[new_start : new_start + count] = self.arrays.slots[old_start : old_start + count]
        lanes["first_slot"] = new_starts
        self.arrays = self.arrays._replace(slots=slots)
