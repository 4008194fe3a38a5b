"""Each train's times, lanes and cost as CP-SAT variables, made from the engine's arrays."""

from collections import defaultdict
from collections.abc import Callable
from math import gcd
from types import SimpleNamespace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from nytka.messages import message
from nytka.model.clock import DAY, round_up
from nytka.paths.kernels.arrays import CLOSED, NEVER, NONE, Record, Records, SolutionArrays
from nytka.paths.solution import WorkingSolution

Term = Any
"""A CP-SAT expression or literal, or a plain number."""


class TooLargeError(Exception):
    """The model is too large to build. The argument is a message that says why."""


class EventTime(NamedTuple):
    """The time of an event in the model, with its bounds and its value in the hint."""

    seconds: Term
    earliest: int
    latest: int
    hint: int


class LaneUse(NamedTuple):
    """A leg or a closure that takes a lane if all of its `conditions` hold. A closure has no `leg`."""

    owner: int
    enter: EventTime
    leave: EventTime
    conditions: tuple[Term, ...]
    leg: Record
    is_run: bool
    switches: int = 0

    @property
    def kind(self) -> int:
        """The train's kind, as in the tables of intervals, or CLOSED."""
        return CLOSED if self.leg is None else self.leg.kind


class _Stands(NamedTuple):
    """Whether a train stands at a station, as 1 or 0: in the model, and in the hint."""

    value: Term
    hint: int


def _constant_time(time: int) -> EventTime:
    return EventTime(time, time, time, time)


def _plain_rows(records: Records) -> list[Record]:
    """Return the records as plain Python objects, which are many times quicker to read one by one."""
    return [SimpleNamespace(**dict(zip(records.dtype.names or (), row, strict=True))) for row in records.tolist()]


class TrainModel:
    """The CP-SAT model of every train's own rules and of the cost. It has no rules between trains yet.

    Args:
        solution: The solution that serves as the hint, and whose cost bounds each train's times.
        unconstrained: Each train's cheapest path on an empty line.
        out_of_time: A function that says when to give up building the model.

    Attributes:
        times: Each event's time.
        has_path: For each train that could have a path, whether it has one.
        lane_uses: For each line and track, what may occupy it.
        arrivals: For each station's approach, the arrivals that may use it.
        throat_moves: For each station's throats, the movements that may use them.
        unit: What one unit of the objective is in the engine's units.
    """

    def __init__(
        self, solution: WorkingSolution, unconstrained: SolutionArrays, out_of_time: Callable[[], bool]
    ) -> None:
        self.solution, self.problem, self.model = solution, solution.problem, cp_model.CpModel()
        self.rows, self._legs = _plain_rows(self.problem.trains), _plain_rows(self.problem.legs)
        self.times: dict[int, EventTime] = {}
        self.has_path: dict[int, Term] = {}
        self.lane_uses: dict[int, list[LaneUse]] = defaultdict(list)
        self.arrivals: dict[int, list[LaneUse]] = defaultdict(list)
        self.throat_moves: dict[int, list[LaneUse]] = defaultdict(list)
        self._lane_choices: dict[int, list[tuple[int, Term]]] = defaultdict(list)
        self._costs: list[tuple[int, Term]] = []
        self._out_of_time = out_of_time
        # In a plan no dearer than the hint, no train costs more than its own least plus this.
        total_excess = solution.total_cost() - int(unconstrained.train_states["cost"].sum())
        for train in range(len(solution.encoding.scenario.trains)):
            self.check_time()
            row, state = self.rows[train], unconstrained.train_states[train]
            if not row.movable:
                self._add_fixed_train(train)
            elif state["placed"]:
                self._add_train(train, min(row.reject_cost, int(state["cost"]) + total_excess))
            else:
                self._costs.append((row.reject_cost, 1))
        self._add_closures()
        self.unit = gcd(*(rate for rate, _ in self._costs)) or 1
        self.model.minimize(sum(rate // self.unit * amount for rate, amount in self._costs))

    def draft_result(self, solver: cp_model.CpSolver, train: int) -> bool:
        """Make the solver's path for the train its draft, and return whether it has one."""
        if train not in self.has_path or not solver.boolean_value(self.has_path[train]):
            return False
        for event in range(self.rows[train].first_event, self.rows[train].last_event + 1):
            lane = next((lane for lane, taken in self._lane_choices[event] if solver.boolean_value(taken)), NONE)
            self.solution.draft[event] = solver.value(self.times[event].seconds), lane
        return True

    def check_time(self) -> None:
        """Raise TooLargeError if the time for building the model has run out."""
        if self._out_of_time():
            raise TooLargeError(
                message("planning.exact_out_of_time", "The time ran out while the exact model was being built.")
            )

    def new_bool(self, hint: object) -> Term:
        """Return a new Boolean variable with this hint."""
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, bool(hint))
        return variable

    def new_int(self, least: int, most: int, hint: int) -> Term:
        """Return a new integer variable, with the value in its range that is nearest to `hint` as its hint."""
        variable = self.model.new_int_var(least, most, "")
        self.model.add_hint(variable, min(max(hint, least), most))
        return variable

    def _add_fixed_train(self, train: int) -> None:
        """Add a train whose times are given, and whose tracks are to be chosen."""
        has_path = self.has_path[train] = self.new_bool(True)
        self.model.add(has_path == 1)
        row, times = self.rows[train], self.solution.arrays.steps["time"]
        for event in range(row.first_event, row.last_event + 1):
            self.times[event] = _constant_time(int(times[event]))
        for event in range(row.first_event, row.last_event):
            self._add_lane_choice(train, event)
            self._add_arrival(train, event)

    def _add_closures(self) -> None:
        closures = self.solution.encoding.empty_solution()
        for lane, (first_slot, count) in enumerate(closures.lanes[["first_slot", "slot_count"]].tolist()):
            for slot in _plain_rows(closures.slots[first_slot : first_slot + count]):
                offset = slot.day_offset * DAY
                enter, leave = _constant_time(slot.enter + offset), _constant_time(slot.leave + offset)
                self.lane_uses[lane].append(LaneUse(slot.owner, enter, leave, (), None, is_run=True))

    def _add_train(self, train: int, max_cost: int) -> None:
        """Add a train that is to be planned, and that costs at most `max_cost` in any plan worth finding."""
        row, step, is_placed = self.rows[train], self.problem.step, self.solution.is_placed(train)
        has_path = self.has_path[train] = self.new_bool(is_placed)
        if max_cost < row.reject_cost:
            self.model.add(has_path == 1)
        self._add_times(train, max_cost)
        self._costs.append((row.reject_cost, 1 - has_path))
        stands = {arrival: self._add_stop(arrival, has_path) for arrival in range(row.first_event, row.last_event, 2)}
        losses, hinted_loss = [], 0
        for event in range(row.first_event, row.last_event):
            lost, hinted = self._add_duration(train, event, stands)
            losses.append(lost)
            hinted_loss += hinted
            self._add_lane_choice(train, event)
            self._add_arrival(train, event)
            leg = self._legs[event]
            self._add_distance_cost(leg.move_rate, self.times[event], leg.baseline_time, has_path, early_too=True)
        steps_lost = self.new_int(0, row.max_wait // step, hinted_loss // step if is_placed else 0)
        self.model.add(steps_lost * step == sum(losses)).only_enforce_if(has_path)
        self._costs.append((row.wait_rate * step, steps_lost))
        self._add_distance_cost(row.shift_rate, self.times[row.anchor_event], row.wished_time, has_path, early_too=True)
        self._add_distance_cost(row.late_rate, self.times[row.last_event - 1], row.deadline, has_path, early_too=False)

    def _add_times(self, train: int, max_cost: int) -> None:
        """Add a variable for each of the train's events, with the narrowest range that `max_cost` allows."""
        row, step, hinted_times = self.rows[train], self.problem.step, self.solution.arrays.steps["time"]
        anchor, final = self._legs[row.anchor_event], self._legs[row.last_event - 1]
        max_lost = min(row.max_wait, max_cost // row.wait_rate) if row.wait_rate else row.max_wait
        max_shift = max_cost // row.shift_rate if row.shift_rate else int(NEVER)
        anchor_from = max(row.earliest, row.wished_time - max_shift)
        anchor_to = min(row.latest, row.wished_time + max_shift)
        for event in range(row.first_event, row.last_event + 1):
            leg = self._legs[event]
            offsets = leg.fastest - anchor.fastest, leg.slowest - anchor.slowest
            earliest, latest = anchor_from + min(offsets), anchor_to + max(offsets)
            if event < row.anchor_event:
                earliest -= max_lost
            elif event > row.anchor_event:
                latest += max_lost
            if row.late_rate:
                latest = min(latest, row.deadline + max_cost // row.late_rate + leg.fastest - final.fastest)
            first_step = round_up(max(earliest, leg.earliest), step) // step
            last_step = min(latest, leg.latest) // step
            hint = min(max(int(hinted_times[event]) // step, first_step), last_step)
            variable = self.new_int(first_step, last_step, hint)
            self.times[event] = EventTime(variable * step, first_step * step, last_step * step, hint * step)

    def _add_stop(self, arrival_event: int, has_path: Term) -> _Stands:
        """Add the choice between passing a station and standing there, if the train has one, and return its outcome."""
        leg, arrival, departure = self._legs[arrival_event], self.times[arrival_event], self.times[arrival_event + 1]
        if not (leg.may_pass and leg.may_stand):
            return _Stands(int(leg.must_stand), int(leg.must_stand))
        hint = int(departure.hint > arrival.hint)
        stands = self.new_bool(hint)
        self.model.add(departure.seconds > arrival.seconds).only_enforce_if(stands)
        self.model.add(departure.seconds <= arrival.seconds).only_enforce_if(~stands, has_path)
        self._costs.append((leg.stop_cost, stands))
        return _Stands(stands, hint)

    def _add_duration(self, train: int, event: int, stands: dict[int, _Stands]) -> tuple[Term, int]:
        """Bound the duration of a leg, and return the time that it loses, in the model and in the hint."""
        leg, begin, end, has_path = self._legs[event], self.times[event], self.times[event + 1], self.has_path[train]
        is_run = event % 2 == 1
        lost, hinted = end.seconds - begin.seconds - leg.min_duration, end.hint - begin.hint - leg.min_duration
        if is_run:
            before, after = stands[event - 1], stands[event + 1]
            lost -= leg.start_supplement * before.value + leg.brake_supplement * after.value
            hinted -= leg.start_supplement * before.hint + leg.brake_supplement * after.hint
        max_lost = min(leg.slack, self.rows[train].max_wait) if is_run or leg.may_stand else 0
        self.model.add_linear_constraint(lost, 0, max_lost).only_enforce_if(has_path)
        if end.latest - begin.earliest > leg.max_duration:
            self.model.add(end.seconds - begin.seconds <= leg.max_duration).only_enforce_if(has_path)
        return lost, hinted

    def _add_distance_cost(self, rate: int, time: EventTime, target: int, has_path: Term, early_too: bool) -> None:
        """Add a cost for each second by which the time is later than the target or, with `early_too`, earlier."""
        if not rate:
            return
        unit = gcd(target, self.problem.step)
        hint = abs(time.hint - target) if early_too else max(0, time.hint - target)
        furthest = max(abs(time.latest - target), abs(time.earliest - target))
        distance = self.new_int(0, furthest // unit, hint // unit)
        self.model.add(distance * unit >= time.seconds - target).only_enforce_if(has_path)
        if early_too:
            self.model.add(distance * unit >= target - time.seconds).only_enforce_if(has_path)
        self._costs.append((rate * unit, distance))

    def _add_lane_choice(self, train: int, event: int) -> None:
        """Add the choice of a line or a track for the leg that begins at this event."""
        leg, begin, end, has_path = self._legs[event], self.times[event], self.times[event + 1], self.has_path[train]
        is_run = event % 2 == 1
        hinted_lane = self.solution.arrays.steps["lane"][event] if self.solution.is_placed(train) else None
        choices = self.problem.choices[leg.first_choice : leg.end_choice].tolist()
        for lane, may_dwell in choices:
            taken = has_path if len(choices) == 1 else self.new_bool(lane == hinted_lane)
            self._lane_choices[event].append((lane, taken))
            if lane != NONE:
                self.lane_uses[lane].append(LaneUse(train, begin, end, (taken,), leg, is_run))
            if not is_run:
                self._add_throat_moves(train, event, lane, taken)
            if not may_dwell:
                self.model.add(end.seconds == begin.seconds).only_enforce_if(taken)
        if len(choices) > 1:
            self.model.add_exactly_one(~has_path, *(taken for _, taken in self._lane_choices[event]))

    def _add_throat_moves(self, train: int, arrival_event: int, track: int, taken: Term) -> None:
        """Note the movements into a track and out of it, which happen if the track is taken."""
        for event in (arrival_event, arrival_event + 1):
            leg, time = self._legs[event], self.times[event]
            if not leg.throat_move:
                continue
            move = self.solution.encoding.lanes.throat_moves[leg.throat_move]
            route = 0 if track == NONE else 1 + track - move.first_track
            switches = int(self.problem.switches[move.first_route + route])
            self.throat_moves[move.lane].append(LaneUse(train, time, time, (taken,), leg, False, switches))

    def _add_arrival(self, train: int, event: int) -> None:
        """Note the event as an arrival that must be kept apart from others, if it is one."""
        leg, time = self._legs[event], self.times[event]
        if leg.approach != NONE:
            self.arrivals[leg.approach].append(LaneUse(train, time, time, (self.has_path[train],), leg, is_run=False))
