"""A plan in the making, and the exact threading of one more train into it."""

import heapq
from collections.abc import Callable
from typing import Any, TypeVar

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


class WorkingSolution:
    """Trains go by their positions in the scenario. A path that has been found lies in `draft` until it is placed."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self.problem = encoding, encoding.problem
        self.arrays: SolutionArrays = encoding.empty_solution()
        self.workspace = new_workspace(self.problem, 2**14)
        self.draft = self.arrays.steps.copy()

    def load_kernels(self) -> None:
        """Compile them or read them from the cache now, so that no later call is slow."""
        railway, plan, desk = self.problem, self.arrays, self.workspace
        with announcing_compilation():
            load_kernel(init_query, railway, desk, 0)
            load_kernel(thread, railway, plan, desk, self.draft)
            load_kernel(price, railway, self.draft, 0)
            load_kernel(occupy, railway, plan, 0)
            load_kernel(vacate, railway, plan, 0)
            load_kernel(find_conflicts, railway, plan, desk, self.draft, 0)
            load_kernel(find_occupants, railway, plan, desk, 0, 0, 0)

    def load_draft(self, train: int, path: Path) -> None:
        """Put a timetable's path in the draft."""
        scenario, lanes = self.encoding.scenario, self.encoding.lanes
        own, steps = self.encoding.trains[train], []
        for index, call in enumerate(path.calls):
            track = lanes.holding(call.station, call.track) if scenario.takes_track(own, index) else NONE
            line = NONE
            if index < len(path.calls) - 1:
                segment, way = scenario.onward(own, index)
                line = lanes.line(segment, call.line or segment.usual_line(way))
            steps += [(call.arrival, track), (call.departure, line)]
        self.draft[self.encoding.events(train)] = steps

    def place(self, train: int) -> None:
        """Give the train its draft path, in place of any that it has."""
        vacate(self.problem, self.arrays, train)
        events = self.encoding.events(train)
        self.arrays.steps[events] = self.draft[events]
        self.arrays.train_states["cost"][train] = self.draft_cost(train)
        occupy(self.problem, self.arrays, train)

    def remove(self, train: int) -> None:
        vacate(self.problem, self.arrays, train)
        self.arrays.train_states["cost"][train] = self.problem.trains["reject"][train]

    def draft_cost(self, train: int) -> int:
        return price(self.problem, self.draft, train)[0]

    def conflicts(self, train: int, plan: SolutionArrays | None = None) -> Records:
        """The events and the owners with which the train's draft conflicts."""
        found = self.retry_on_overflow(
            lambda: find_conflicts(self.problem, plan or self.arrays, self.workspace, self.draft, train)
        )
        return self.workspace.clashes[:found].copy()

    def retry_on_overflow(self, work: Callable[[], T]) -> T:
        """Do the work, with a larger desk if it needs one."""
        while True:
            self.workspace.asks["overflowed"] = False
            result = work()
            if not self.workspace.asks["overflowed"][0]:
                return result
            self.workspace = grow_workspace(self.problem, self.workspace)

    def search_once(self, train: int, plan: SolutionArrays | None = None, **terms: int) -> int | None:
        """One pass of the engine, on the train's own terms but for those given. Its own path is not in its way."""
        init_query(self.problem, self.workspace, train)
        ask = self.workspace.asks[0]
        for name, value in terms.items():
            ask[name] = value
        cost = self.retry_on_overflow(lambda: thread(self.problem, plan or self.arrays, self.workspace, self.draft))
        return None if cost == NONE else cost

    def least_loss(self, train: int, plan: SolutionArrays | None = None, **terms: int) -> int | None:
        """The least time that a path can lose, if that is within max_wait: so also whether there is any path."""
        budget = terms.get("max_wait", self.problem.trains["max_wait"][train])
        return self.search_once(train, plan, budget=budget, wait=1, shift_early=0, shift_late=0, priced=False, **terms)

    def cheapest(self, train: int, budget: int = INFINITE_COST, plan: SolutionArrays | None = None) -> int | None:
        """Draft the cheapest valid path that costs at most `budget`, and return its cost."""
        own = self.problem.trains[train]
        # A low budget keeps the fronts small, and most paths are cheap.
        ten_minutes = max(1, 600 * int(own["wait"] + own["late"] + own["shift"]))
        trials = [trial for trial in (ten_minutes * 4**power for power in range(4)) if trial < budget]
        for trial in (*trials, budget):
            if (cost := self.search_once(train, plan, budget=trial)) is not None:
                break
        else:
            return None
        if price(self.problem, self.draft, train)[1] > own["max_wait"]:
            cost = self._within_max_wait(train, budget, plan)
        if cost is not None and own["movable"] and not (own["wait"] and own["shift"]):
            self._break_ties(train, cost, plan)
        return cost

    def _within_max_wait(self, train: int, budget: int, plan: SolutionArrays | None) -> int | None:
        """The rare case in which the cheapest path loses too much time.

        A strict ask settles it, unless moving the anchor costs more than waiting: every second of waiting can then
        be traded for one of shift. So bound ranges of the anchor's time, with the shift priced as waiting beyond each
        range's start, and halve those that might hold a cheaper path.
        """
        if self.least_loss(train, plan) is None:
            return None
        own, events, step = self.problem.trains[train], self.encoding.events(train), self.problem.step
        best, best_steps = self.draft_cost(train), self.draft[events].copy()
        rate, wish = int(min(own["shift"], own["wait"])), int(own["wish"])
        ranges = [(0, int(own["earliest"]), int(own["latest"]))]
        while ranges and ranges[0][0] < best:
            _, first, last = heapq.heappop(ranges)
            unpriced = (int(own["shift"]) - rate) * max(0, first - wish)
            terms = {"earliest": first, "latest": last, "shift_late": rate, "strict": True}
            relaxed = self.search_once(train, plan, budget=min(best - 1, budget) - unpriced, **terms)
            if relaxed is None:
                continue
            if (cost := self.draft_cost(train)) < best:
                best, best_steps = cost, self.draft[events].copy()
            if cost > relaxed + unpriced and first < last:
                middle = wish if first < wish < last else (first + last) // 2
                heapq.heappush(ranges, (relaxed + unpriced, first, middle))
                heapq.heappush(ranges, (relaxed + unpriced, (middle // step + 1) * step, last))
        self.draft[events] = best_steps
        return best if best <= budget else None

    def _break_ties(self, train: int, cost: int, plan: SolutionArrays | None) -> None:
        """Where waiting or shifting is free, still prefer the path that does least of them."""
        own, events = self.problem.trains[train], self.encoding.events(train)
        found = self.draft[events].copy()
        wait, shift = max(1, own["wait"]), max(1, own["shift"])
        slack = price(self.problem, self.draft, train)[1] + abs(int(self.draft["time"][own["anchor"]] - own["wish"]))
        tidier = self.search_once(train, plan, budget=cost + slack, wait=wait, shift_early=shift, shift_late=shift)
        new_cost, lost = price(self.problem, self.draft, train)
        if tidier is None or new_cost > cost or lost > own["max_wait"]:
            self.draft[events] = found

    def thread_or_reject(self, train: int) -> None:
        """Give the train its cheapest path, unless what it has, a path or a rejection, costs less."""
        if self.cheapest(train, int(self.arrays.train_states["cost"][train])) is not None:
            self.place(train)

    def unconstrained_paths(self) -> SolutionArrays:
        """Each train's cheapest path among the closures alone, which bounds its cost. No lane holds these paths."""
        plan, empty = self.encoding.empty_solution(), self.encoding.empty_solution()
        for train in range(len(self.encoding.scenario.trains)):
            if (cost := self.cheapest(train, int(plan.train_states["cost"][train]), empty)) is not None:
                events = self.encoding.events(train)
                plan.steps[events] = self.draft[events]
                plan.train_states["cost"][train], plan.train_states["placed"][train] = cost, True
        return plan

    def without_path(self) -> list[int]:
        return [int(train) for train in (~self.arrays.train_states["placed"][: len(self.encoding.number)]).nonzero()[0]]

    def total(self) -> int:
        return int(np.sum(self.arrays.train_states["cost"]))


def load_kernel(kernel: Any, *arguments: object) -> None:
    """Make a kernel ready for arguments like these, without running it."""
    if not kernel.overloads:
        kernel.compile(tuple(kernel.typeof_pyval(argument) for argument in arguments))
