"""Turning a scenario into the engine's arrays."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from nytka.model import Closure, Scenario, Train
from nytka.model.clock import DAY, HOUR
from nytka.model.validation import limits
from nytka.paths.baseline import Baseline
from nytka.paths.connection_table import ConnectionTable
from nytka.paths.cost_scale import CostScale, forbidding_cost
from nytka.paths.fixed import FixedTrains
from nytka.paths.intervals import Intervals
from nytka.paths.kernels.arrays import (
    CHOICE,
    CLOSED,
    CONNECTION,
    LANE,
    LEG,
    NONE,
    SLOT,
    STEP,
    THROAT_MOVE,
    TRAIN,
    TRAIN_STATE,
    ProblemArrays,
    Records,
    SolutionArrays,
)
from nytka.paths.lanes import Lanes
from nytka.paths.legs import LegEncoder, Row


class _ClosureSlot(NamedTuple):
    """A closure of one line, with the fields of `SLOT`."""

    enter: int
    leave: int
    owner: int
    day_offset: int
    kind: int = CLOSED
    event: int = NONE


class Encoding:
    """A scenario as the engine's arrays, and the numbering that leads back from them.

    Args:
        scenario: The network and the trains.
        pooled: The stations at which identical tracks are only counted, and assigned after planning.
        baseline: An earlier timetable, from which it costs something to move.
        intervals: The source of the intervals between trains. By default they are the scenario's own.

    Attributes:
        problem: The arrays.
        number: Each train's number, by its id.
        trains: The trains, by number.
        closures: The closures, which are numbered after the scenario's trains.
        unit: What one unit of the engine's cost is worth in the scenario.
    """

    def __init__(
        self,
        scenario: Scenario,
        pooled: Collection[str] = (),
        baseline: Baseline | None = None,
        intervals: Intervals | None = None,
    ) -> None:
        self.scenario, self.baseline = scenario, baseline
        self.fixed = FixedTrains(scenario)
        self.lanes = Lanes(scenario, intervals or Intervals(scenario), pooled, self.fixed.crowded)
        self.number = {train.id: number for number, train in enumerate(scenario.trains)}
        self.trains = dict(enumerate(scenario.trains))
        self.closures = dict(enumerate(scenario.closures, len(scenario.trains)))
        self.scale = CostScale(scenario, baseline)
        self.unit = 1 / (HOUR * self.scale.factor)
        self._leg_encoder = LegEncoder(scenario, self.lanes, self.fixed, self.scale, baseline)
        self._calendar_numbers: dict[int, int] = {}
        self._connections = ConnectionTable()
        self.problem = self._connections.add_trains(self._encode_problem(), self.trains)

    def events(self, train: int) -> slice:
        """Return the range of the train's events in the arrays of legs and steps."""
        trains = self.problem.trains
        return slice(int(trains["first_event"][train]), int(trains["last_event"][train]) + 1)

    def forbid_rejection(self, train_ids: Collection[str]) -> None:
        """Make rejecting these trains dearer than any saving, as far as 64 bits allow."""
        numbers = [self.number[train_id] for train_id in train_ids if train_id in self.number]
        reject_costs = self.problem.trains["reject_cost"]
        reject_costs[numbers] = np.maximum(reject_costs[numbers], forbidding_cost(len(numbers)))

    def empty_solution(self) -> SolutionArrays:
        """Return a solution that holds only the closures, and has room for every train."""
        closures_by_lane = self._closure_slots()
        lanes, first_slot = np.zeros(len(self.lanes.all), LANE), 0
        for number, lane in enumerate(self.lanes.all):
            closures = closures_by_lane.get(number, [])
            longest_slot = max((slot.leave - slot.enter for slot in closures), default=0)
            tracks = len(lane.tracks) or 1
            lanes[number] = first_slot, len(closures), tracks, lane.max_interval, longest_slot, lane.faults_inherited
            first_slot += lane.users + len(closures)
        slots = np.zeros(first_slot + 1, SLOT)
        for number, closures in closures_by_lane.items():
            begin = lanes["first_slot"][number]
            slots[begin : begin + len(closures)] = sorted(closures)
        train_states = np.zeros(len(self.problem.trains), TRAIN_STATE)
        train_states["cost"] = self.problem.trains["reject_cost"]
        return SolutionArrays(np.zeros(len(self.problem.legs), STEP), train_states, lanes, slots)

    def _closure_slots(self) -> dict[int, list[_ClosureSlot]]:
        """Return the slots that closures take, by lane."""
        slots: dict[int, list[_ClosureSlot]] = defaultdict(list)
        for owner, closure in self.closures.items():
            segment, _ = self.scenario.link[closure.segment]
            day_offset = closure.from_ // DAY if self.scenario.repeats_daily else 0
            slot = _ClosureSlot(closure.from_ - day_offset * DAY, closure.to - day_offset * DAY, owner, day_offset)
            for line in (closure.line,) if closure.line else range(1, segment.tracks + 1):
                slots[self.lanes.line(segment, line)].append(slot)
        return slots

    def _encode_problem(self) -> ProblemArrays:
        """Return the arrays of the scenario, as yet without its connections."""
        scenario = self.scenario
        train_rows, legs, event_count = [], [], 0
        for train in scenario.trains:
            train_rows.append(self._train_row(train, event_count))
            legs.append(as_records(self._leg_encoder.encode(train), LEG))
            event_count += len(legs[-1])
        train_rows += [{"calendar": self._calendar_number(closure), "replaces": NONE} for closure in scenario.closures]
        all_run_daily = set(self._calendar_numbers) <= {scenario.calendar.endless}
        return ProblemArrays(
            trains=as_records(train_rows, TRAIN),
            legs=np.concatenate([np.zeros(0, LEG), *legs], dtype=LEG),
            choices=np.array(self._leg_encoder.choices, CHOICE),
            connections=np.zeros(1, CONNECTION),
            throat_moves=np.array(self.lanes.throat_moves, THROAT_MOVE),
            switches=np.array(self.lanes.switches, np.int64),
            intervals=self.lanes.tables.array(),
            calendars=self._calendar_rows(self._calendar_numbers),
            step=scenario.resolution,
            daily=scenario.repeats_daily,
            all_share_days=all_run_daily and not any(train.replaces for train in scenario.trains),
        )

    def _calendar_number(self, owner: Train | Closure) -> int:
        """Return the number of the owner's set of days, numbering it if it is new."""
        return self._calendar_numbers.setdefault(self.scenario.calendar.days(owner), len(self._calendar_numbers))

    def _calendar_rows(self, calendars: Iterable[int]) -> Records:
        """Return each bit set of days as a row of 64-bit words, with a spare word so that it can be shifted."""
        words = self.scenario.calendar.length // 64 + 2
        bits = b"".join(days.to_bytes(8 * words, "little") for days in calendars)
        return np.frombuffer(bits, "<u8").reshape(-1, words).copy()

    def _train_row(self, train: Train, first_event: int) -> Row:
        """Return the train's `TRAIN` record."""
        class_, anchor = self.scenario.classes[train.class_], train.anchor
        row = {
            "first_event": first_event,
            "last_event": first_event + 2 * len(train.route) - 1,
            "calendar": self._calendar_number(train),
            "replaces": self.number.get(train.replaces or "", NONE),
            "priority": class_.priority,
        }
        if anchor is None:
            return row | {"anchor_event": first_event, "earliest": -limits.TIME, "latest": limits.TIME}
        return row | {
            "wait_rate": self.scale.rate(class_.wait_cost),
            "late_rate": 0 if train.deadline is None else self.scale.rate(class_.late_cost),
            "shift_rate": self.scale.rate(class_.shift_cost),
            "reject_cost": self.scale.cost(class_.reject_cost),
            "anchor_event": first_event + train.anchor_event,
            "wished_time": anchor.time,
            "earliest": anchor.earliest,
            "latest": anchor.latest,
            "deadline": train.deadline or 0,
            "max_wait": self.scenario.max_wait(train),
            "movable": True,
        }


def as_records(rows: list[Row], dtype: np.dtype[np.void]) -> Records:
    """Return the rows as a record array. A field that a row lacks is zero."""
    blank = dict.fromkeys(dtype.names or (), 0)
    return np.array([tuple((blank | row).values()) for row in rows], dtype)
