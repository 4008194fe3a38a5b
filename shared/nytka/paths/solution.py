"""A solution that is being worked on, and the exact threading of one more train into it."""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from nytka.model import Path
from nytka.paths.encoding import Encoding
from nytka.paths.kernels.arrays import INFINITE_COST, NONE, Records, SolutionArrays, grow_workspace, new_workspace
from nytka.paths.kernels.backtrack import init_query, thread
from nytka.paths.kernels.conflicts import find_conflicts, find_occupants
from nytka.paths.kernels.jit import announcing_compilation
from nytka.paths.kernels.occupancy import occupy, vacate
from nytka.paths.kernels.pricing import price

T = TypeVar("T")

_FIRST_WORKSPACE_SIZE = 2**14
# A low budget keeps the fronts small, and most paths are cheap. So threading first tries the cost of ten minutes'
# delay, and then these multiples of it.
_FIRST_BUDGET_S = 600
_BUDGET_FACTORS = (1, 4, 16, 64)


class _AnchorRange(NamedTuple):
    """A range of times for a train's anchor, and a cost below which no path has its anchor there."""

    lower_bound: int
    first: int
    last: int


class WorkingSolution:
    """The paths so far, with the means to thread, place and remove trains. A train is given by its number.

    A path that has been found is a draft, and is in nobody's way until it is placed. The methods that take `among`
    work among the paths of those arrays, if they are given, and not among this solution's.

    Attributes:
        problem: The encoded scenario.
        arrays: The placed paths.
        draft: Each train's latest draft, laid out like `arrays.steps`.
    """

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.problem = encoding, encoding.problem
        self.arrays: SolutionArrays = encoding.empty_solution()
        self.workspace = new_workspace(self.problem, _FIRST_WORKSPACE_SIZE)
        self.draft = self.arrays.steps.copy()

    def load_kernels(self) -> None:
        """Compile the kernels, or read them from the cache, so that no later call is slow."""
        problem, arrays, workspace = self.problem, self.arrays, self.workspace
        with announcing_compilation():
            load_kernel(init_query, problem, workspace, 0)
            load_kernel(thread, problem, arrays, workspace, self.draft)
            load_kernel(price, problem, self.draft, 0)
            load_kernel(occupy, problem, arrays, 0)
            load_kernel(vacate, problem, arrays, 0)
            load_kernel(find_conflicts, problem, arrays, workspace, self.draft, 0)
            load_kernel(find_occupants, problem, arrays, workspace, 0, 0, 0)

    def load_draft(self, number: int, path: Path) -> None:
        """Make a timetable's path the draft of the train with this number."""
        scenario, lanes = self.encoding.scenario, self.encoding.lanes
        train, steps = self.encoding.trains[number], []
        for index, call in enumerate(path.calls):
            track = lanes.track(call.station, call.track) if scenario.takes_track(train, index) else NONE
            line = NONE
            if index < len(path.calls) - 1:
                segment, direction = scenario.onward(train, index)
                line = lanes.line(segment, call.line or segment.usual_line(direction))
            steps += [(call.arrival, track), (call.departure, line)]
        self.draft[self.encoding.events(number)] = steps

    def copy_draft(self, train: int) -> Records:
        """Return a copy of the steps of the train's draft."""
        return self.draft[self.encoding.events(train)].copy()

    def set_draft(self, train: int, steps: Records) -> None:
        """Make these steps, from `copy_draft` or `copy_steps`, the train's draft."""
        self.draft[self.encoding.events(train)] = steps

    def copy_steps(self, train: int) -> Records | None:
        """Return a copy of the steps of the train's placed path, or None if it has none."""
        return self.arrays.steps[self.encoding.events(train)].copy() if self.is_placed(train) else None

    def draft_cost(self, train: int) -> int:
        """Return the cost of the train's draft."""
        cost, _ = price(self.problem, self.draft, train)
        return cost

    def draft_time_lost(self, train: int) -> int:
        """Return the seconds that the train's draft loses by waiting and by running slowly."""
        _, lost = price(self.problem, self.draft, train)
        return lost

    def draft_keeps_max_wait(self, train: int) -> bool:
        """Return whether the train's draft loses no more time than it may."""
        return bool(self.draft_time_lost(train) <= self.problem.trains["max_wait"][train])

    def is_placed(self, train: int) -> bool:
        """Return whether the train has a path."""
        return bool(self.arrays.train_states["placed"][train])

    def place(self, train: int) -> None:
        """Give the train its draft as its path, in place of any that it has."""
        vacate(self.problem, self.arrays, train)
        events = self.encoding.events(train)
        self.arrays.steps[events] = self.draft[events]
        self.arrays.train_states["cost"][train] = self.draft_cost(train)
        occupy(self.problem, self.arrays, train)

    def remove(self, train: int) -> None:
        """Take away the train's path, if it has one, so that it counts as rejected."""
        vacate(self.problem, self.arrays, train)
        self.arrays.train_states["cost"][train] = self.problem.trains["reject_cost"][train]

    def conflicts(self, train: int, among: SolutionArrays | None = None) -> Records:
        """Return a `CONFLICT` record for each train or closure that the train's draft runs into."""
        count = self.retry_on_overflow(
            lambda: find_conflicts(self.problem, among or self.arrays, self.workspace, self.draft, train)
        )
        return self.workspace.conflicts[:count].copy()

    def retry_on_overflow(self, call_kernel: Callable[[], T]) -> T:
        """Call a kernel, again with a larger workspace for as long as that overflows, and return its result."""
        while True:
            self.workspace.queries["overflowed"] = False
            result = call_kernel()
            if not self.workspace.queries["overflowed"][0]:
                return result
            self.workspace = grow_workspace(self.problem, self.workspace)

    def search_once(self, train: int, among: SolutionArrays | None = None, **overrides: int) -> int | None:
        """Draft a path with one pass of the engine, and return its cost on the query's terms, or None.

        The path may lose more than max_wait unless the query is strict. The train's own path is not in its way.

        Args:
            train: The train's number.
            among: The paths to avoid, if not this solution's.
            **overrides: The fields of `QUERY` that are to differ from the train's own terms.
        """
        init_query(self.problem, self.workspace, train)
        query = self.workspace.queries[0]
        for field, value in overrides.items():
            query[field] = value
        cost = self.retry_on_overflow(lambda: thread(self.problem, among or self.arrays, self.workspace, self.draft))
        return None if cost == NONE else cost

    def least_loss(self, train: int, among: SolutionArrays | None = None, **overrides: int) -> int | None:
        """Draft the path that loses least time and return that time, or None if the train has no valid path at all."""
        max_wait = overrides.get("max_wait", self.problem.trains["max_wait"][train])
        rates = {"wait_rate": 1, "early_shift_rate": 0, "late_shift_rate": 0}
        return self.search_once(train, among, budget=max_wait, full_cost=False, **rates, **overrides)

    def cheapest(self, train: int, budget: int = INFINITE_COST, among: SolutionArrays | None = None) -> int | None:
        """Draft the cheapest valid path that costs at most `budget`, and return its cost, or None if there is none."""
        row = self.problem.trains[train]
        first_budget = max(1, _FIRST_BUDGET_S * int(row["wait_rate"] + row["late_rate"] + row["shift_rate"]))
        low_budgets = [first_budget * factor for factor in _BUDGET_FACTORS if first_budget * factor < budget]
        for trial_budget in (*low_budgets, budget):
            if (cost := self.search_once(train, among, budget=trial_budget)) is not None:
                break
        else:
            return None
        if not self.draft_keeps_max_wait(train):
            cost = self._cheapest_within_max_wait(train, budget, among)
        if cost is not None and row["movable"] and not (row["wait_rate"] and row["shift_rate"]):
            self._break_ties(train, cost, among)
        return cost

    def _cheapest_within_max_wait(self, train: int, budget: int, among: SolutionArrays | None) -> int | None:
        """Draft the cheapest valid path and return its cost, in the rare case that max_wait rules out a cheaper one.

        One strict query settles it, unless moving the anchor costs more than waiting: every second of waiting can then
        be traded for one of shift. So this is a branch and bound over ranges of the anchor's time. A range is bounded
        by pricing the shift beyond its start as waiting, and is halved if it might hold a cheaper path.
        """
        if self.least_loss(train, among) is None:
            return None
        row, step = self.problem.trains[train], self.problem.step
        best_cost, best_steps = self.draft_cost(train), self.copy_draft(train)
        relaxed_rate, wished_time = int(min(row["shift_rate"], row["wait_rate"])), int(row["wished_time"])
        ranges = [_AnchorRange(0, int(row["earliest"]), int(row["latest"]))]
        while ranges and ranges[0].lower_bound < best_cost:
            _, first, last = heapq.heappop(ranges)
            # This is what the relaxed rate leaves out of the shift up to the range's start.
            unpriced = (int(row["shift_rate"]) - relaxed_rate) * max(0, first - wished_time)
            overrides = {"earliest": first, "latest": last, "late_shift_rate": relaxed_rate, "strict": True}
            relaxed_cost = self.search_once(train, among, budget=min(best_cost - 1, budget) - unpriced, **overrides)
            if relaxed_cost is None:
                continue
            cost, lower_bound = self.draft_cost(train), relaxed_cost + unpriced
            if cost < best_cost:
                best_cost, best_steps = cost, self.copy_draft(train)
            if cost > lower_bound and first < last:
                middle = wished_time if first < wished_time < last else (first + last) // 2
                heapq.heappush(ranges, _AnchorRange(lower_bound, first, middle))
                heapq.heappush(ranges, _AnchorRange(lower_bound, (middle // step + 1) * step, last))
        self.set_draft(train, best_steps)
        return best_cost if best_cost <= budget else None

    def _break_ties(self, train: int, cost: int, among: SolutionArrays | None) -> None:
        """Redraft a train for which waiting or shifting is free, so that it does least of them at the same cost."""
        row, original = self.problem.trains[train], self.copy_draft(train)
        wait_rate, shift_rate = max(1, row["wait_rate"]), max(1, row["shift_rate"])
        shifted = abs(int(self.draft["time"][row["anchor_event"]] - row["wished_time"]))
        budget = cost + self.draft_time_lost(train) + shifted
        result = self.search_once(
            train, among, budget=budget, wait_rate=wait_rate, early_shift_rate=shift_rate, late_shift_rate=shift_rate
        )
        if result is None or self.draft_cost(train) > cost or not self.draft_keeps_max_wait(train):
            self.set_draft(train, original)

    def thread_or_reject(self, train: int) -> None:
        """Give the train its cheapest path, unless what it has, a path or a rejection, costs less."""
        if self.cheapest(train, int(self.arrays.train_states["cost"][train])) is not None:
            self.place(train)

    def unconstrained_paths(self) -> SolutionArrays:
        """Return each train's cheapest path among the closures alone, which bounds its cost from below.

        These paths are not entered on the result's lanes.
        """
        result, empty = self.encoding.empty_solution(), self.encoding.empty_solution()
        for train in range(len(self.encoding.scenario.trains)):
            reject_cost = int(result.train_states["cost"][train])
            if (cost := self.cheapest(train, reject_cost, empty)) is not None:
                events = self.encoding.events(train)
                result.steps[events] = self.draft[events]
                result.train_states["cost"][train], result.train_states["placed"][train] = cost, True
        return result

    def unplaced_trains(self) -> list[int]:
        """Return the numbers of the trains that have no path."""
        placed = self.arrays.train_states["placed"][: len(self.encoding.number)]
        return [int(train) for train in (~placed).nonzero()[0]]

    def total_cost(self) -> int:
        """Return the cost of all the paths and rejections, in the engine's units."""
        return int(np.sum(self.arrays.train_states["cost"]))


def load_kernel(kernel: Any, *arguments: object) -> None:
    """Make a kernel ready for arguments of these types, without running it."""
    if not kernel.overloads:
        kernel.compile(tuple(kernel.typeof_pyval(argument) for argument in arguments))
