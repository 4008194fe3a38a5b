"""The rules and the cost as CP-SAT constraints, over the engine's own tables. Times are counted in steps."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from nytka.model.clock import DAY
from nytka.paths.board import Board
from nytka.paths.tables import CLOSED, NONE, Plan

MOST_PAIRS = 400_000

Term = Any
"""A CP-SAT expression or literal, or a plain number."""


class TooLargeError(Exception):
    pass


class Event(NamedTuple):
    seconds: Term
    earliest: int
    latest: int
    hint: int


class Use(NamedTuple):
    """A leg that may take a lane, if all of `taken` hold."""

    owner: int
    enter: Event
    leave: Event
    taken: tuple[Term, ...]
    leg: Any
    is_run: bool

    @property
    def kind(self) -> int:
        return CLOSED if self.leg is None else int(self.leg.kind)


Gap = tuple[Event, Event, int]
"""The second event is at least this long after the first."""


def _constant(time: int) -> Event:
    return Event(time, time, time, time)


class ExactModel:
    def __init__(self, board: Board, alone: Plan, give_up: Callable[[], bool]) -> None:
        self.board, self.railway, self.model = board, board.railway, cp_model.CpModel()
        self.trains, self.legs = self.railway.trains.view(np.recarray), self.railway.legs.view(np.recarray)
        self.events: dict[int, Event] = {}
        self.runs: dict[int, Term] = {}
        self.lanes: dict[int, list[tuple[int, Term]]] = defaultdict(list)
        self.uses: dict[int, list[Use]] = defaultdict(list)
        self.arrivals: dict[int, list[Use]] = defaultdict(list)
        self.costs: list[tuple[int, Term]] = []
        self.pairs, self.give_up = 0, give_up
        # In a plan no dearer than the board's, no train costs more than its own least plus this.
        spare = board.total() - int(alone.fates["cost"].sum())
        for train in range(len(board.encoding.scenario.trains)):
            self._check_time()
            if not self.trains[train].movable:
                self._fixed(train)
            elif alone.fates["placed"][train]:
                self._train(train, min(int(self.trains[train].reject), int(alone.fates["cost"][train]) + spare))
            else:
                self.costs.append((int(self.trains[train].reject), 1))
        self._closures()
        for lane, uses in self.uses.items():
            self._share_lane(lane, uses)
        for lane, uses in self.arrivals.items():
            self._keep_apart(lane, uses, self._arrival_gaps)
        self.unit = gcd(*(rate for rate, _ in self.costs)) or 1
        """The objective's unit, in the engine's."""
        self.model.minimize(sum(rate // self.unit * amount for rate, amount in self.costs))

    def draft(self, solver: cp_model.CpSolver, train: int) -> bool:
        """Put the solver's path for the train in the board's draft. False if it has none."""
        if train not in self.runs or not solver.boolean_value(self.runs[train]):
            return False
        for event in range(self.trains[train].first, self.trains[train].last + 1):
            lane = next((lane for lane, taken in self.lanes[event] if solver.boolean_value(taken)), NONE)
            self.board.draft[event] = solver.value(self.events[event].seconds), lane
        return True

    def _check_time(self) -> None:
        if self.pairs > MOST_PAIRS:
            raise TooLargeError(f"The exact method takes at most {MOST_PAIRS:,} possible conflicts.")
        if self.give_up():
            raise TooLargeError("The time ran out while the exact model was being built.")

    def _flag(self, hint: object) -> Term:
        flag = self.model.new_bool_var("")
        self.model.add_hint(flag, bool(hint))
        return flag

    def _number(self, least: int, most: int, hint: int) -> Term:
        number = self.model.new_int_var(least, most, "")
        self.model.add_hint(number, min(max(hint, least), most))
        return number

    def _fixed(self, train: int) -> None:
        """Its times hold, and its tracks are chosen."""
        runs = self.runs[train] = self._flag(True)
        self.model.add(runs == 1)
        own, steps = self.trains[train], self.board.plan.steps
        self.events.update((event, _constant(int(steps["time"][event]))) for event in range(own.first, own.last + 1))
        for event in range(own.first, own.last):
            self._choose_lane(train, event, runs)
            self._arrive(train, event, (runs,))

    def _closures(self) -> None:
        plan = self.board.encoding.empty_plan()
        for lane in plan.lanes["count"].nonzero()[0].tolist():
            for enter, leave, owner, lap, _, _ in plan.slots[plan.lanes["first"][lane] :][
                : plan.lanes["count"][lane]
            ].tolist():
                self.uses[lane].append(
                    Use(owner, _constant(enter + lap * DAY), _constant(leave + lap * DAY), (), None, True)
                )

    def _use(self, train: int, event: int, lane: int, taken: tuple[Term, ...]) -> None:
        if lane != NONE:
            self.uses[lane].append(
                Use(train, self.events[event], self.events[event + 1], taken, self.legs[event], event % 2 == 1)
            )

    def _arrive(self, train: int, event: int, taken: tuple[Term, ...]) -> None:
        if (leg := self.legs[event]).approach != NONE:
            self.arrivals[int(leg.approach)].append(
                Use(train, self.events[event], self.events[event], taken, leg, False)
            )

    def _times(self, train: int, budget: int) -> None:
        own, step, plan = self.trains[train], self.railway.step, self.board.plan
        anchor, end = self.legs[own.anchor], self.legs[own.last - 1]
        spare = int(min(own.max_wait, budget // own.wait if own.wait else own.max_wait))
        reach = budget // int(own.shift) if own.shift else 2**30
        first, last = max(int(own.earliest), int(own.wish) - reach), min(int(own.latest), int(own.wish) + reach)
        for event in range(own.first, own.last + 1):
            leg = self.legs[event]
            ahead = int(leg.fastest - anchor.fastest), int(leg.slowest - anchor.slowest)
            earliest = max(int(leg.earliest), first + min(ahead) - spare * (event < own.anchor))
            latest = min(int(leg.latest), last + max(ahead) + spare * (event > own.anchor))
            if own.late:
                latest = min(latest, int(own.deadline) + budget // int(own.late) + int(leg.fastest - end.fastest))
            earliest, latest = -(-earliest // step), latest // step
            hint = min(max(int(plan.steps["time"][event]) // step, earliest), latest)
            self.events[event] = Event(
                self._number(earliest, latest, hint) * step, earliest * step, latest * step, hint * step
            )

    def _train(self, train: int, budget: int) -> None:
        own, model, events = self.trains[train], self.model, self.events
        runs = self.runs[train] = self._flag(self.board.plan.fates["placed"][train])
        if budget < own.reject:
            model.add(runs == 1)
        self._times(train, budget)
        self.costs.append((int(own.reject), 1 - runs))
        stands = {event: self._stands(event, runs) for event in range(own.first, own.last, 2)}
        lost, lost_hint = [], 0
        for event in range(own.first, own.last):
            leg, (here, there) = self.legs[event], (events[event], events[event + 1])
            extra, extra_hint = there.seconds - here.seconds - int(leg.least), there.hint - here.hint - int(leg.least)
            if event % 2:
                extra -= int(leg.start) * stands[event - 1][0] + int(leg.brake) * stands[event + 1][0]
                extra_hint -= int(leg.start) * stands[event - 1][1] + int(leg.brake) * stands[event + 1][1]
            model.add_linear_constraint(
                extra, 0, int(min(leg.slack, own.max_wait)) if event % 2 or leg.may_stand else 0
            ).only_enforce_if(runs)
            if there.latest - here.earliest > leg.longest:
                model.add(there.seconds - here.seconds <= int(leg.longest)).only_enforce_if(runs)
            lost.append(extra)
            lost_hint += extra_hint
            self._choose_lane(train, event, runs)
            self._arrive(train, event, (runs,))
            self._charge_distance(int(leg.move), here, int(leg.former), runs, both_ways=True)
        step = self.railway.step
        steps_lost = self._number(
            0, int(own.max_wait) // step, lost_hint // step * bool(self.board.plan.fates["placed"][train])
        )
        model.add(steps_lost * step == sum(lost)).only_enforce_if(runs)
        self.costs.append((int(own.wait) * step, steps_lost))
        self._charge_distance(int(own.shift), events[own.anchor], int(own.wish), runs, both_ways=True)
        self._charge_distance(int(own.late), events[own.last - 1], int(own.deadline), runs, both_ways=False)

    def _stands(self, event: int, runs: Term) -> tuple[Term, int]:
        """Whether the train stands here, where that matters; and whether it does in the hint."""
        leg, arrival, departure = self.legs[event], self.events[event], self.events[event + 1]
        if not (leg.may_pass and leg.may_stand):
            return int(leg.must_stand), int(leg.must_stand)
        stands = self._flag(departure.hint > arrival.hint)
        self.model.add(departure.seconds > arrival.seconds).only_enforce_if(stands)
        self.model.add(departure.seconds <= arrival.seconds).only_enforce_if(~stands, runs)
        self.costs.append((int(leg.fee), stands))
        return stands, departure.hint > arrival.hint

    def _charge_distance(self, rate: int, event: Event, mark: int, runs: Term, both_ways: bool) -> None:
        if not rate:
            return
        unit = gcd(mark, self.railway.step)
        hint = abs(event.hint - mark) if both_ways else max(0, event.hint - mark)
        distance = self._number(0, max(abs(event.latest - mark), abs(event.earliest - mark)) // unit, hint // unit)
        self.model.add(distance * unit >= event.seconds - mark).only_enforce_if(runs)
        if both_ways:
            self.model.add(distance * unit >= mark - event.seconds).only_enforce_if(runs)
        self.costs.append((rate * unit, distance))

    def _choose_lane(self, train: int, event: int, runs: Term) -> None:
        leg, plan = self.legs[event], self.board.plan
        choices = self.railway.choices[leg.first_choice : leg.end_choice].tolist()
        for lane, holds in choices:
            hint = plan.fates["placed"][train] and plan.steps["lane"][event] == lane
            taken = runs if len(choices) == 1 else self._flag(hint)
            self.lanes[event].append((lane, taken))
            self._use(train, event, lane, (taken,))
            if not holds:
                self.model.add(self.events[event + 1].seconds == self.events[event].seconds).only_enforce_if(taken)
        if len(choices) > 1:
            self.model.add_exactly_one(~runs, *(taken for _, taken in self.lanes[event]))

    def _share_lane(self, lane: int, uses: list[Use]) -> None:
        tracks, reach = int(self.board.plan.lanes["tracks"][lane]), int(self.board.plan.lanes["reach"][lane])
        plain = (
            not self.railway.daily
            and self.railway.everyone_meets
            and all(self.trains.movable[use.owner] for use in uses)
        )
        one_at_a_time = plain and reach == 0 and all(use.leg.least and not use.leg.automatic for use in uses)
        if tracks == 1 and not one_at_a_time:
            self._keep_apart(lane, uses, self._lane_gaps)
            return
        spans = []
        for use in uses:
            length = self._number(
                reach, use.leave.latest - use.enter.earliest + reach, use.leave.hint - use.enter.hint + reach
            )
            spans.append(
                self.model.new_optional_interval_var(
                    use.enter.seconds, length, use.leave.seconds + reach, use.taken[0], ""
                )
            )
        if tracks == 1:
            self.model.add_no_overlap(spans)
        else:
            self.model.add_cumulative(spans, [1] * len(spans), tracks)

    def _lane_gaps(self, first: Use, second: Use) -> list[Gap]:
        """What it takes for `second` to come after `first`."""
        if CLOSED in (first.kind, second.kind):
            return [(first.leave, second.enter, 0)]
        opposing = second.is_run and (first.kind ^ second.kind) & 1
        interval = int(
            self.railway.intervals[
                second.leg.near_table if opposing else second.leg.same_table, first.kind, second.kind
            ]
        )
        if second.leg.automatic and not opposing:
            return [(first.enter, second.enter, interval), (first.leave, second.leave, interval)]
        return [(first.leave, second.enter, interval)]

    def _arrival_gaps(self, first: Use, second: Use) -> list[Gap]:
        interval = int(self.railway.intervals[second.leg.approach_table, first.kind, second.kind])
        return [] if first.leg.side == second.leg.side else [(first.enter, second.enter, interval)]

    def _offsets(self, a: Use, b: Use) -> Iterator[int]:
        scenario = self.board.encoding.scenario
        if not self.railway.everyone_meets and (
            self.trains[a.owner].replaces == b.owner or self.trains[b.owner].replaces == a.owner
        ):
            return
        if not self.railway.daily:
            yield 0
            return
        count = len(scenario.trains)
        things = [
            scenario.trains[use.owner] if use.owner < count else scenario.closures[use.owner - count] for use in (a, b)
        ]
        for shift in range((a.enter.earliest - b.leave.latest) // DAY, (a.leave.latest - b.enter.earliest) // DAY + 2):
            if scenario.calendar.shared(things[0], things[1], shift):
                yield shift * DAY

    def _keep_apart(self, lane: int, uses: list[Use], gaps: Callable[[Use, Use], list[Gap]]) -> None:
        excused, movable = self.board.plan.lanes["excused"][lane], self.trains.movable.tolist()
        for number, (a, b) in enumerate(combinations(uses, 2)):
            if number % 1000 == 0:
                self._check_time()
            if excused and not (movable[a.owner] or movable[b.owner]):
                continue
            for offset in self._offsets(a, b):
                orders = (
                    [(first, second, least - offset) for first, second, least in gaps(a, b)],
                    [(first, second, least + offset) for first, second, least in gaps(b, a)],
                )
                if any(
                    all(second.earliest - first.latest >= least for first, second, least in order) for order in orders
                ):
                    continue
                self.pairs += 1
                a_first = self._flag(all(second.hint - first.hint >= least for first, second, least in orders[0]))
                for order, chosen in zip(orders, (a_first, ~a_first), strict=True):
                    for first, second, least in order:
                        self.model.add(second.seconds - first.seconds >= least).only_enforce_if(
                            chosen, *a.taken, *b.taken
                        )
