"""Turning one train's route into the engine's legs: its stays at stations, and its runs between them."""

from itertools import pairwise
from typing import Any

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario, Train
from nytka.model.clock import DAY, duration_message, round_up
from nytka.model.trains import NO_WINDOWS
from nytka.model.validation import limits
from nytka.model.values import Direction
from nytka.paths.baseline import Baseline
from nytka.paths.cost_scale import CostScale
from nytka.paths.fixed import FixedTrains
from nytka.paths.kernels.arrays import NONE
from nytka.paths.lanes import Lanes

Row = dict[str, Any]
"""The fields of one record, by name."""
Choice = tuple[int, bool]
"""A lane that a leg may take, and whether the train may dwell on it."""

_UNLIMITED = 2**29
"""A duration that nothing reaches, but that still fits in 32 bits when it is added to a time."""
_LONGEST_PERIOD = 4 * limits.DURATION


class LegEncoder:
    """A maker of `LEG` records. It reserves room in `lanes` for each leg that it makes.

    Attributes:
        choices: The `CHOICE` records to which the legs refer. Legs with the same choices share them.
    """

    def __init__(
        self, scenario: Scenario, lanes: Lanes, fixed: FixedTrains, scale: CostScale, baseline: Baseline | None
    ) -> None:
        self._scenario, self._lanes, self._fixed, self._scale, self._baseline = scenario, lanes, fixed, scale, baseline
        self._class_numbers = {class_id: number for number, class_id in enumerate(scenario.classes)}
        self._choice_ranges: dict[tuple[Choice, ...], Row] = {}
        self.choices: list[Choice] = []

    def encode(self, train: Train) -> list[Row]:
        """Return a record for each of the train's events. No leg begins at the last one."""
        legs: list[Row] = []
        period = self._period(train)
        for index in range(len(train.route) - 1):
            legs += self._stay(train, index, period), self._run(train, index, period)
        legs += self._stay(train, len(train.route) - 1, period), {"approach": NONE, "min_duration": 0}
        if train.fixed is not None:
            _fix_times(train.fixed, legs)
            return legs
        _merge_free_stops(legs)
        self._bound_times(train, legs)
        if self._baseline and (baseline_times := self._baseline.former_times(train)):
            move_rate = self._scale.rate(self._baseline.rate(self._scenario, train) / len(baseline_times))
            for event, time in baseline_times.items():
                legs[event].update(baseline_time=time, move_rate=move_rate)
        return legs

    def _period(self, train: Train) -> int:
        """Return the least time between the starts of two of the train's runs."""
        if not self._scenario.repeats_daily:
            return _UNLIMITED
        days = 1
        while days * DAY <= _LONGEST_PERIOD and not self._scenario.calendar.shared(train, train, days):
            days += 1
        return days * DAY

    def _kind(self, train: Train, direction: Direction) -> int:
        return 2 * self._class_numbers[train.class_] + (1 if direction == "backward" else 0)

    def _choice_range(self, choices: list[Choice]) -> Row:
        """Return the fields with which a leg refers to these choices, storing the choices if they are new."""
        key = tuple(choices)
        if key not in self._choice_ranges:
            self._choice_ranges[key] = {"first_choice": len(self.choices), "end_choice": len(self.choices) + len(key)}
            self.choices += choices
        return self._choice_ranges[key]

    def _track_choices(self, train: Train, index: int, direction: Direction) -> list[Choice]:
        """Return the tracks that the train may take at a station. It may pass on one that is too short to stand on."""
        tracks = {lane: self._lanes.all[lane].tracks[0] for lane in self._lanes.at[train.route[index]].tracks}
        if train.fixed is not None:
            allowed = self._fixed.choices(train, index)
            return [(lane, True) for lane, track in tracks.items() if track.id in allowed]
        pin, platform = train.pin_at(index).track, train.stop_at(index).platform
        return [
            (lane, track.takes(direction, platform, train.length_m or 0))
            for lane, track in tracks.items()
            if pin in (None, track.id) and track.takes(direction, platform, 0)
        ]

    def _stay(self, train: Train, index: int, period: int) -> Row:
        """Return the leg from the train's arrival at a station of its route to its departure."""
        scenario, lanes, step = self._scenario, self._lanes, self._scenario.resolution
        station = scenario.station[train.route[index]]
        station_lanes, previous = lanes.at[station.id], train.route[index - 1]
        direction = scenario.way_at(train, index)
        kind = self._kind(train, direction)
        choices, max_duration = [(NONE, True)], _UNLIMITED
        if scenario.takes_track(train, index):
            choices = self._track_choices(train, index, direction)
            max_duration = period - int(lanes.tables.matrices[station_lanes.reuse_table][kind, kind])
            for lane in station_lanes.tracks:
                lanes.reserve(lane)
        is_origin = index == 0
        approach = NONE if is_origin else station_lanes.approach
        if approach != NONE:
            lanes.reserve(approach)
        min_dwell, max_dwell = train.dwell_limits(index)
        must_stand = train.must_stand(index)
        stop_cost = scenario.classes[train.class_].stop_cost * station.stop_cost_factor
        return self._choice_range(choices) | {
            "approach": approach,
            "approach_table": station_lanes.approach_table,
            "from_station": lanes.at[previous].number,
            "throat_move": 0 if is_origin else lanes.reserve_throat_move(station.id, previous, train.class_, "arrival"),
            "stop_cost": 0 if must_stand else self._scale.cost(stop_cost),
            "min_duration": min_dwell,
            "slack": _UNLIMITED if max_dwell is None else (max_dwell - min_dwell) // step * step,
            "max_duration": max_duration // step * step,
            "min_stand": min_dwell if must_stand else step,
            "kind": kind,
            "following_table": station_lanes.reuse_table,
            "may_pass": not must_stand,
            "may_stand": must_stand or (max_dwell is None and scenario.can_start(train, index)),
            "must_stand": must_stand,
        }

    def _run(self, train: Train, index: int, period: int) -> Row:
        """Return the leg from the train's departure from a station of its route to its arrival at the next."""
        scenario, lanes, step = self._scenario, self._lanes, self._scenario.resolution
        origin, target = train.route[index], train.route[index + 1]
        segment, direction = scenario.onward(train, index)
        running_time, start, brake = (0, 0, 0) if train.fixed is not None else scenario.run_times(train, index)
        stretch = scenario.classes[train.class_].stretch(running_time)
        lines = segment.lines(direction)
        if pin := train.pin_at(index).line:
            lines = (pin,)
        elif train.fixed:
            lines = lines[:1]  # A fixed train keeps to its usual line.
        choices = [(lanes.line(segment, line), True) for line in lines]
        for lane, _ in choices:
            lanes.reserve(lane)
        kind, headway_table = self._kind(train, direction), lanes.headway_table(segment)
        automatic = segment.block == "automatic"
        max_duration = _UNLIMITED if automatic else period - int(lanes.tables.matrices[headway_table][kind, kind])
        return self._choice_range(choices) | {
            "approach": NONE,
            "throat_move": lanes.reserve_throat_move(origin, target, train.class_, "departure"),
            "min_duration": running_time,
            "slack": _UNLIMITED if stretch is None else stretch // step * step,
            "max_duration": max_duration // step * step,
            "start_supplement": start,
            "brake_supplement": brake,
            "kind": kind,
            "following_table": headway_table,
            "entry_crossing_table": lanes.at[origin].crossing_table,
            "exit_crossing_table": lanes.at[target].crossing_table,
            "automatic": automatic,
        }

    def _bound_times(self, train: Train, legs: list[Row]) -> None:
        """Give each event its window, narrowed by those of the events before and after it."""
        step = self._scenario.resolution
        fastest, slowest, earliest = 0, 0, -limits.TIME
        for event, leg in enumerate(legs):
            is_departure = event % 2 == 1
            windows = train.windows.get(train.route[event // 2], NO_WINDOWS)
            first, last = windows.departure if is_departure else windows.arrival
            earliest = round_up(earliest if first is None else max(earliest, first), step)
            latest = (limits.TIME if last is None else last) // step * step
            leg.update(earliest=earliest, latest=latest, fastest=fastest, slowest=slowest)
            with_required_stops = with_all_stops = leg["min_duration"]
            if is_departure and event + 1 < len(legs):
                ends = (legs[event - 1], leg["start_supplement"]), (legs[event + 1], leg["brake_supplement"])
                with_required_stops += sum(supplement for stay, supplement in ends if stay["must_stand"])
                with_all_stops += sum(supplement for stay, supplement in ends if stay["may_stand"])
            earliest += with_required_stops
            fastest += with_required_stops
            slowest += with_all_stops
            if slowest > limits.TIME:
                raise InputError(
                    message(
                        "planning.train_runs_too_long",
                        "train {train} would run for over {limit}. Check its times.",
                        train=train.id,
                        limit=duration_message(limits.TIME),
                    )
                )
        for following, leg in pairwise(reversed(legs)):
            leg["latest"] = min(leg["latest"], following["latest"] - following["fastest"] + leg["fastest"])


def _fix_times(fixed: tuple[tuple[int, int], ...], legs: list[Row]) -> None:
    """Hold each event of a fixed train to its time, so that only its tracks are left to choose."""
    times = [time for call in fixed for time in call]
    for leg, time, next_time in zip(legs, times, [*times[1:], times[-1]], strict=True):
        leg.update(earliest=time, latest=time, fastest=time - times[0], slowest=time - times[0])
        leg.update(min_duration=next_time - time, min_stand=next_time - time, slack=0, max_duration=_UNLIMITED)
        leg.update(stop_cost=0, may_pass=False, may_stand=True, must_stand=True)


def _merge_free_stops(legs: list[Row]) -> None:
    """Treat passing as a stop of no length wherever stopping costs neither time nor money, which saves a front."""
    for event in range(2, len(legs) - 2, 2):
        run_in, stay, run_out = legs[event - 1 : event + 2]
        if stay["may_stand"] and not (stay["stop_cost"] or run_in["brake_supplement"] or run_out["start_supplement"]):
            stay.update(may_pass=False, min_stand=stay["min_duration"])
