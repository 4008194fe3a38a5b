"""A scenario as the engine's arrays."""

from collections.abc import Collection, Iterable
from itertools import count
from math import floor, log10
from typing import Any

import numpy as np

from nytka.errors import InputError
from nytka.model import Closure, Scenario, Train
from nytka.model.clock import DAY, HOUR, duration, round_up
from nytka.model.trains import NO_WINDOWS
from nytka.model.validation import limits
from nytka.paths.baseline import Baseline
from nytka.paths.connection_table import ConnectionTable
from nytka.paths.fixed import FixedTrains
from nytka.paths.intervals import Intervals
from nytka.paths.kernels.arrays import (
    CHOICE,
    CLOSED,
    CONNECTION,
    LANE,
    LEG,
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

Row = dict[str, Any]

_FAR = 2**29
_DEAREST_EVENT = 2**50


class Encoding:
    """`pooled` names the stations whose like tracks are only counted."""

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
        self._scale = _scale(scenario, baseline)
        self.unit = 1 / (HOUR * self._scale)
        """What one unit of the engine's cost is worth."""
        self._kinds = {name: 2 * number for number, name in enumerate(scenario.classes)}
        self._calendars: dict[int, int] = {}
        self._choices: list[tuple[int, bool]] = []
        self._known_choices: dict[object, Row] = {}
        trains, legs, events = [], [], 0
        for train in scenario.trains:
            trains.append(self._train(train, events))
            legs.append(as_records(self._legs(train), LEG))
            events += len(legs[-1])
        trains += [{"calendar": self._calendar(closure), "replaces": -1} for closure in scenario.closures]
        self.problem = ProblemArrays(
            trains=as_records(trains, TRAIN),
            legs=np.concatenate([np.zeros(0, LEG), *legs], dtype=LEG),
            choices=np.array(self._choices, CHOICE),
            links=np.zeros(1, CONNECTION),
            gates=np.array(self.lanes.gates, THROAT_MOVE),
            switches=np.array(self.lanes.switches, np.int64),
            intervals=self.lanes.tables.array(),
            calendars=self._calendar_rows(self._calendars),
            step=scenario.resolution,
            daily=scenario.repeats_daily,
            everyone_meets=set(self._calendars) <= {scenario.calendar.endless}
            and not any(train.replaces for train in scenario.trains),
        )
        self._links = ConnectionTable()
        self.problem = self._links.join(self.problem, self.trains)

    def events(self, train: int) -> slice:
        return slice(int(self.problem.trains["first"][train]), int(self.problem.trains["last"][train]) + 1)

    def forbid_rejection(self, trains: Collection[str]) -> None:
        """Make rejecting these trains dearer than any saving, as far as 64 bits allow."""
        numbers = [self.number[name] for name in trains if name in self.number]
        rejects = self.problem.trains["reject"]
        rejects[numbers] = np.maximum(rejects[numbers], min(16 * _DEAREST_EVENT, 2**60 // max(1, len(numbers))))

    def empty_solution(self) -> SolutionArrays:
        """The closures, and room for every train."""
        shut: dict[int, list[tuple[int, ...]]] = {}
        for owner, closure in self.closures.items():
            segment = self.scenario.link[closure.segment][0]
            lap = closure.from_ // DAY if self.scenario.repeats_daily else 0
            for line in (closure.line,) if closure.line else range(1, segment.tracks + 1):
                slot = closure.from_ - lap * DAY, closure.to - lap * DAY, owner, lap, CLOSED, -1
                shut.setdefault(self.lanes.line(segment, line), []).append(slot)
        lanes, first = np.zeros(len(self.lanes.all), LANE), 0
        for number, lane in enumerate(self.lanes.all):
            closures = shut.get(number, [])
            longest = max((slot[1] - slot[0] for slot in closures), default=0)
            lanes[number] = first, len(closures), len(lane.tracks) or 1, lane.reach, longest, lane.excused
            first += lane.users + len(closures)
        slots = np.zeros(first + 1, SLOT)
        for number, closures in shut.items():
            slots[lanes["first"][number] :][: len(closures)] = sorted(closures)
        fates = np.zeros(len(self.problem.trains), TRAIN_STATE)
        fates["cost"] = self.problem.trains["reject"]
        return SolutionArrays(np.zeros(len(self.problem.legs), STEP), fates, lanes, slots)

    def rate(self, hourly: float) -> int:
        return round(hourly * self._scale)

    def _fee(self, cost: float) -> int:
        return min(round(cost * self._scale * HOUR), _DEAREST_EVENT)

    def _calendar(self, thing: Train | Closure) -> int:
        return self._calendars.setdefault(self.scenario.calendar.days(thing), len(self._calendars))

    def _calendar_rows(self, calendars: Iterable[int]) -> Records:
        words = self.scenario.calendar.length // 64 + 2
        bits = b"".join(days.to_bytes(8 * words, "little") for days in calendars)
        return np.frombuffer(bits, "<u8").reshape(-1, words).copy()

    def _train(self, train: Train, first: int) -> Row:
        rates = self.scenario.classes[train.class_]
        row = {
            "first": first,
            "last": first + 2 * len(train.route) - 1,
            "calendar": self._calendar(train),
            "replaces": self.number.get(train.replaces or "", -1),
            "priority": rates.priority,
        }
        if (anchor := train.anchor) is None:
            return row | {"anchor": first, "earliest": -limits.TIME, "latest": limits.TIME}
        return row | {
            "wait": self.rate(rates.wait_cost),
            "late": 0 if train.deadline is None else self.rate(rates.late_cost),
            "shift": self.rate(rates.shift_cost),
            "reject": self._fee(rates.reject_cost),
            "anchor": first + train.anchor_event,
            "wish": anchor.time,
            "earliest": anchor.earliest,
            "latest": anchor.latest,
            "deadline": train.deadline or 0,
            "max_wait": self.scenario.max_wait(train),
            "movable": True,
        }

    def _legs(self, train: Train) -> list[Row]:
        legs: list[Row] = []
        own_next_run = self._own_next_run(train)
        for index in range(len(train.route)):
            legs.append(self._stay(train, index, own_next_run))
            last = index == len(train.route) - 1
            legs.append({"approach": -1, "least": 0} if last else self._run(train, index, own_next_run))
        if train.fixed is not None:
            self._fix_times(train.fixed, legs)
        else:
            self._settle_stands(train, legs)
            self._bound_times(train, legs)
            former = self.baseline.former_times(train) if self.baseline else {}
            for event, time in former.items():
                assert self.baseline is not None
                legs[event].update(former=time, move=self.rate(self.baseline.rate(self.scenario, train) / len(former)))
        return legs

    def _own_next_run(self, train: Train) -> int:
        """The least time between the starts of two of the train's runs."""
        if self.scenario.repeats_daily:
            for shift in count(1):
                if shift * DAY > 4 * limits.DURATION or self.scenario.calendar.shared(train, train, shift):
                    return shift * DAY
        return _FAR

    def _offer(self, choices: list[tuple[int, bool]]) -> Row:
        if (key := tuple(choices)) not in self._known_choices:
            self._known_choices[key] = {"first_choice": len(self._choices), "end_choice": len(self._choices) + len(key)}
            self._choices += choices
        return self._known_choices[key]

    def _stay(self, train: Train, index: int, own_next_run: int) -> Row:
        scenario, step = self.scenario, self.scenario.resolution
        station, lanes = scenario.station[train.route[index]], self.lanes.at[train.route[index]]
        way, pin, platform = scenario.way_at(train, index), train.pin_at(index).track, train.stop_at(index).platform
        kind = self._kinds[train.class_] + (way == "backward")
        choices, longest = [(-1, True)], _FAR
        if scenario.takes_track(train, index):
            longest = own_next_run - int(self.lanes.tables.matrices[lanes.reuse_table][kind, kind])
            tracks = {lane: self.lanes.all[lane].tracks[0] for lane in lanes.tracks}
            if train.fixed is None:
                choices = [
                    (lane, track.takes(way, platform, train.length_m or 0))
                    for lane, track in tracks.items()
                    if pin in (None, track.id) and track.takes(way, platform, 0)
                ]
            else:
                allowed = self.fixed.choices(train, index)
                choices = [(lane, True) for lane, track in tracks.items() if track.id in allowed]
            for lane in lanes.tracks:
                self.lanes.all[lane].users += 1
        approach = lanes.approach if index else -1
        if approach >= 0:
            self.lanes.all[approach].users += 1
        least, most = train.dwell_limits(index)
        required = train.must_stand(index)
        return self._offer(choices) | {
            "approach": approach,
            "gate": self.lanes.gate(station.id, train.route[index - 1], train.class_, "arrival") if index else 0,
            "approach_table": lanes.approach_table,
            "side": self.lanes.at[train.route[index - 1]].number,
            "fee": 0 if required else self._fee(scenario.classes[train.class_].stop_cost * station.stop_cost_factor),
            "least": least,
            "slack": _FAR if most is None else (most - least) // step * step,
            "longest": longest // step * step,
            "shortest_stand": least if required else step,
            "kind": kind,
            "same_table": lanes.reuse_table,
            "may_pass": not required,
            "may_stand": required or (most is None and scenario.can_start(train, index)),
            "must_stand": required,
        }

    def _run(self, train: Train, index: int, own_next_run: int) -> Row:
        (segment, way), step = self.scenario.onward(train, index), self.scenario.resolution
        pure, start, brake = (0, 0, 0) if train.fixed is not None else self.scenario.run_times(train, index)
        stretch, pin = self.scenario.classes[train.class_].stretch(pure), train.pin_at(index).line
        lines = (pin,) if pin else segment.lines(way)[: 1 if train.fixed else 2]
        choices = [(self.lanes.line(segment, line), True) for line in lines]
        for lane, _ in choices:
            self.lanes.all[lane].users += 1
        kind, headways = self._kinds[train.class_] + (way == "backward"), self.lanes.headway_table(segment)
        automatic = segment.block == "automatic"
        longest = _FAR if automatic else own_next_run - int(self.lanes.tables.matrices[headways][kind, kind])
        return self._offer(choices) | {
            "approach": -1,
            "gate": self.lanes.gate(train.route[index], train.route[index + 1], train.class_, "departure"),
            "least": pure,
            "slack": _FAR if stretch is None else stretch // step * step,
            "longest": longest // step * step,
            "start": start,
            "brake": brake,
            "kind": kind,
            "same_table": headways,
            "near_table": self.lanes.at[train.route[index]].crossing_table,
            "far_table": self.lanes.at[train.route[index + 1]].crossing_table,
            "automatic": automatic,
        }

    @staticmethod
    def _fix_times(fixed: tuple[tuple[int, int], ...], legs: list[Row]) -> None:
        times = [time for call in fixed for time in call]
        for leg, time, onward in zip(legs, times, [*times[1:], times[-1]], strict=True):
            leg.update(earliest=time, latest=time, fastest=time - times[0], slowest=time - times[0])
            leg.update(least=onward - time, shortest_stand=onward - time, slack=0, longest=_FAR, fee=0)
            leg.update(may_pass=False, may_stand=True, must_stand=True)

    @staticmethod
    def _settle_stands(train: Train, legs: list[Row]) -> None:
        """Where stopping costs neither time nor money, passing is just a stop of no length: one state does for both."""
        for event in range(2, 2 * len(train.route) - 2, 2):
            stay = legs[event]
            if stay["may_stand"] and not (stay["fee"] or legs[event - 1]["brake"] or legs[event + 1]["start"]):
                stay.update(may_pass=False, shortest_stand=stay["least"])

    def _bound_times(self, train: Train, legs: list[Row]) -> None:
        """Each event's window, narrowed by those before and after it."""
        step, fastest, slowest, earliest = self.scenario.resolution, 0, 0, -limits.TIME
        for event, leg in enumerate(legs):
            windows = train.windows.get(train.route[event // 2], NO_WINDOWS)
            first, last = windows.departure if event % 2 else windows.arrival
            earliest = round_up(earliest if first is None else max(earliest, first), step)
            latest = (limits.TIME if last is None else last) // step * step
            leg.update(earliest=earliest, latest=latest, fastest=fastest, slowest=slowest)
            quick = slow = leg["least"]
            if event % 2 and event + 1 < len(legs):
                here, there = legs[event - 1], legs[event + 1]
                quick += leg["start"] * here["must_stand"] + leg["brake"] * there["must_stand"]
                slow += leg["start"] * here["may_stand"] + leg["brake"] * there["may_stand"]
            fastest, slowest, earliest = fastest + quick, slowest + slow, earliest + quick
            if slowest > limits.TIME:
                raise InputError(f"train {train.id} would run for over {duration(limits.TIME)}. Check its times.")
        for leg, following in zip(legs[-2::-1], legs[:0:-1], strict=True):
            leg["latest"] = min(leg["latest"], following["latest"] - following["fastest"] + leg["fastest"])


def _scale(scenario: Scenario, baseline: Baseline | None) -> float:
    """A power of ten that makes rates whole numbers, and keeps every sum within 64 bits."""
    classes = scenario.classes
    rates = [max(rates.wait_cost, rates.late_cost, rates.shift_cost) for rates in classes.values()]
    rates += [baseline.rate(scenario, train) for train in scenario.trains] if baseline else []
    rejects = [classes[train.class_].reject_cost * HOUR for train in scenario.trains]
    most = min(1e9 / max([1, *rates]), 1e18 / max(1, sum(rejects)), _DEAREST_EVENT / max([1, *rejects]))
    return float(10.0 ** min(6, floor(log10(most))))


def as_records(rows: list[Row], dtype: np.dtype[np.void]) -> Records:
    names = dtype.names or ()
    blank = dict.fromkeys(names, 0)
    return np.array([tuple((blank | row).values()) for row in rows], dtype)
