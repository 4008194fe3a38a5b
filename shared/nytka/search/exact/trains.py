"""Each train's times, lanes and cost as CP-SAT variables, from the engine's own tables, hinted by the board's plan."""

from collections import defaultdict
from collections.abc import Callable
from math import gcd
from types import SimpleNamespace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import CLOSED, NONE, Records, SolutionArrays
from nytka.paths.solution import WorkingSolution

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
    switches: int = 0

    @property
    def kind(self) -> int:
        return CLOSED if self.leg is None else self.leg.kind


def _constant(time: int) -> Event:
    return Event(time, time, time, time)


def _rows(records: Records) -> list[Any]:
    """As plain Python values, which are many times quicker to read one by one."""
    return [SimpleNamespace(**dict(zip(records.dtype.names or (), row, strict=True))) for row in records.tolist()]


class TrainModel:
    def __init__(self, board: WorkingSolution, alone: SolutionArrays, give_up: Callable[[], bool]) -> None:
        self.board, self.railway, self.model = board, board.problem, cp_model.CpModel()
        self.rows, self.legs = _rows(self.railway.trains), _rows(self.railway.legs)
        self.events: dict[int, Event] = {}
        self.runs: dict[int, Term] = {}
        self.lanes: dict[int, list[tuple[int, Term]]] = defaultdict(list)
        self.uses: dict[int, list[Use]] = defaultdict(list)
        self.arrivals: dict[int, list[Use]] = defaultdict(list)
        self.movements: dict[int, list[Use]] = defaultdict(list)
        self.costs: list[tuple[int, Term]] = []
        self.give_up = give_up
        # In a plan no dearer than the board's, no train costs more than its own least plus this.
        spare = board.total() - int(alone.train_states["cost"].sum())
        for train in range(len(board.encoding.scenario.trains)):
            self.check_time()
            if not self.rows[train].movable:
                self._fixed(train)
            elif alone.train_states["placed"][train]:
                self._train(train, min(self.rows[train].reject, int(alone.train_states["cost"][train]) + spare))
            else:
                self.costs.append((self.rows[train].reject, 1))
        self._closures()
        self.unit = gcd(*(rate for rate, _ in self.costs)) or 1
        """The objective's unit, in the engine's."""
        self.model.minimize(sum(rate // self.unit * amount for rate, amount in self.costs))

    def draft(self, solver: cp_model.CpSolver, train: int) -> bool:
        """Put the solver's path for the train in the board's draft. False if it has none."""
        if train not in self.runs or not solver.boolean_value(self.runs[train]):
            return False
        for event in range(self.rows[train].first, self.rows[train].last + 1):
            lane = next((lane for lane, taken in self.lanes[event] if solver.boolean_value(taken)), NONE)
            self.board.draft[event] = solver.value(self.events[event].seconds), lane
        return True

    def check_time(self) -> None:
        if self.give_up():
            raise TooLargeError("The time ran out while the exact model was being built.")

    def flag(self, hint: object) -> Term:
        flag = self.model.new_bool_var("")
        self.model.add_hint(flag, bool(hint))
        return flag

    def number(self, least: int, most: int, hint: int) -> Term:
        number = self.model.new_int_var(least, most, "")
        self.model.add_hint(number, min(max(hint, least), most))
        return number

    def _fixed(self, train: int) -> None:
        """Its times hold, and its tracks are chosen."""
        runs = self.runs[train] = self.flag(True)
        self.model.add(runs == 1)
        own, steps = self.rows[train], self.board.arrays.steps
        self.events.update((event, _constant(int(steps["time"][event]))) for event in range(own.first, own.last + 1))
        for event in range(own.first, own.last):
            self._choose_lane(train, event, runs)
            self._arrive(train, event, (runs,))

    def _closures(self) -> None:
        plan = self.board.encoding.empty_solution()
        for lane, (first, count) in enumerate(plan.lanes[["first", "count"]].tolist()):
            for enter, leave, owner, lap, _, _ in plan.slots[first : first + count].tolist():
                since, until = _constant(enter + lap * DAY), _constant(leave + lap * DAY)
                self.uses[lane].append(Use(owner, since, until, (), None, True))

    def _use(self, train: int, event: int, lane: int, taken: tuple[Term, ...]) -> None:
        if lane != NONE:
            self.uses[lane].append(
                Use(train, self.events[event], self.events[event + 1], taken, self.legs[event], event % 2 == 1)
            )

    def _move(self, train: int, stay: int, track: int, taken: Term) -> None:
        """Into a track, and out of it."""
        for event in (own for own in (stay, stay + 1) if self.legs[own].gate):
            lane, _, _, first, first_track = self.railway.gates[self.legs[event].gate].tolist()
            switches, time = (
                int(self.railway.switches[first + (track != NONE) * (1 + track - first_track)]),
                self.events[event],
            )
            self.movements[lane].append(Use(train, time, time, (taken,), self.legs[event], False, switches))

    def _arrive(self, train: int, event: int, taken: tuple[Term, ...]) -> None:
        if (leg := self.legs[event]).approach != NONE:
            self.arrivals[leg.approach].append(Use(train, self.events[event], self.events[event], taken, leg, False))

    def _times(self, train: int, budget: int) -> None:
        own, step, plan = self.rows[train], self.railway.step, self.board.arrays
        anchor, end = self.legs[own.anchor], self.legs[own.last - 1]
        spare = min(own.max_wait, budget // own.wait) if own.wait else own.max_wait
        reach = budget // own.shift if own.shift else 2**30
        first, last = max(own.earliest, own.wish - reach), min(own.latest, own.wish + reach)
        for event in range(own.first, own.last + 1):
            leg = self.legs[event]
            ahead = leg.fastest - anchor.fastest, leg.slowest - anchor.slowest
            earliest = max(leg.earliest, first + min(ahead) - spare * (event < own.anchor))
            latest = min(leg.latest, last + max(ahead) + spare * (event > own.anchor))
            if own.late:
                latest = min(latest, own.deadline + budget // own.late + leg.fastest - end.fastest)
            earliest, latest = -(-earliest // step), latest // step
            hint = min(max(int(plan.steps["time"][event]) // step, earliest), latest)
            self.events[event] = Event(
                self.number(earliest, latest, hint) * step, earliest * step, latest * step, hint * step
            )

    def _train(self, train: int, budget: int) -> None:
        own, model, events = self.rows[train], self.model, self.events
        runs = self.runs[train] = self.flag(self.board.arrays.train_states["placed"][train])
        if budget < own.reject:
            model.add(runs == 1)
        self._times(train, budget)
        self.costs.append((own.reject, 1 - runs))
        stands = {event: self._stands(event, runs) for event in range(own.first, own.last, 2)}
        lost, lost_hint = [], 0
        for event in range(own.first, own.last):
            leg, (here, there) = self.legs[event], (events[event], events[event + 1])
            extra, extra_hint = there.seconds - here.seconds - leg.least, there.hint - here.hint - leg.least
            if event % 2:
                extra -= leg.start * stands[event - 1][0] + leg.brake * stands[event + 1][0]
                extra_hint -= leg.start * stands[event - 1][1] + leg.brake * stands[event + 1][1]
            model.add_linear_constraint(
                extra, 0, min(leg.slack, own.max_wait) if event % 2 or leg.may_stand else 0
            ).only_enforce_if(runs)
            if there.latest - here.earliest > leg.longest:
                model.add(there.seconds - here.seconds <= leg.longest).only_enforce_if(runs)
            lost.append(extra)
            lost_hint += extra_hint
            self._choose_lane(train, event, runs)
            self._arrive(train, event, (runs,))
            self._charge_distance(leg.move, here, leg.former, runs, both_ways=True)
        step = self.railway.step
        steps_lost = self.number(
            0, own.max_wait // step, lost_hint // step * bool(self.board.arrays.train_states["placed"][train])
        )
        model.add(steps_lost * step == sum(lost)).only_enforce_if(runs)
        self.costs.append((own.wait * step, steps_lost))
        self._charge_distance(own.shift, events[own.anchor], own.wish, runs, both_ways=True)
        self._charge_distance(own.late, events[own.last - 1], own.deadline, runs, both_ways=False)

    def _stands(self, event: int, runs: Term) -> tuple[Term, int]:
        """Whether the train stands here, where that matters; and whether it does in the hint."""
        leg, arrival, departure = self.legs[event], self.events[event], self.events[event + 1]
        if not (leg.may_pass and leg.may_stand):
            return int(leg.must_stand), int(leg.must_stand)
        stands = self.flag(departure.hint > arrival.hint)
        self.model.add(departure.seconds > arrival.seconds).only_enforce_if(stands)
        self.model.add(departure.seconds <= arrival.seconds).only_enforce_if(~stands, runs)
        self.costs.append((leg.fee, stands))
        return stands, departure.hint > arrival.hint

    def _charge_distance(self, rate: int, event: Event, mark: int, runs: Term, both_ways: bool) -> None:
        if not rate:
            return
        unit = gcd(mark, self.railway.step)
        hint = abs(event.hint - mark) if both_ways else max(0, event.hint - mark)
        distance = self.number(0, max(abs(event.latest - mark), abs(event.earliest - mark)) // unit, hint // unit)
        self.model.add(distance * unit >= event.seconds - mark).only_enforce_if(runs)
        if both_ways:
            self.model.add(distance * unit >= mark - event.seconds).only_enforce_if(runs)
        self.costs.append((rate * unit, distance))

    def _choose_lane(self, train: int, event: int, runs: Term) -> None:
        leg, plan = self.legs[event], self.board.arrays
        choices = self.railway.choices[leg.first_choice : leg.end_choice].tolist()
        for lane, holds in choices:
            hint = plan.train_states["placed"][train] and plan.steps["lane"][event] == lane
            taken = runs if len(choices) == 1 else self.flag(hint)
            self.lanes[event].append((lane, taken))
            self._use(train, event, lane, (taken,))
            if event % 2 == 0:
                self._move(train, event, lane, taken)
            if not holds:
                self.model.add(self.events[event + 1].seconds == self.events[event].seconds).only_enforce_if(taken)
        if len(choices) > 1:
            self.model.add_exactly_one(~runs, *(taken for _, taken in self.lanes[event]))
