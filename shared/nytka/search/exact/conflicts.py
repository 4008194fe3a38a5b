"""The rules between trains, as CP-SAT constraints on the legs that may share a lane."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python.cp_model import Domain

from nytka.messages import plural_message
from nytka.model.clock import DAY, round_up
from nytka.model.connections import ConnectedPair, connected_among
from nytka.paths.kernels.arrays import CLOSED
from nytka.search.exact.trains import EventTime, LaneUse, Term, TooLargeError, TrainModel

MAX_PAIRS = 400_000
_PAIRS_BETWEEN_TIME_CHECKS = 1000


class Separation(NamedTuple):
    """The requirement that the second event comes at least `interval` seconds after the first."""

    first: EventTime
    second: EventTime
    interval: int


SeparationRule = Callable[[LaneUse, LaneUse], list[Separation]]
"""A function that returns what it takes for its second argument to come after its first."""


class ConflictConstraints:
    """A builder of the constraints that keep a model's trains apart."""

    def __init__(self, trains: TrainModel) -> None:
        self._trains, self._model, self._problem = trains, trains.model, trains.problem
        self._lanes, self._encoding = trains.solution.arrays.lanes, trains.solution.encoding
        self._scenario = self._encoding.scenario
        self._intervals = self._problem.intervals.tolist()
        self._owners = (*self._scenario.trains, *self._scenario.closures)
        self._pair_count = 0

    def add_all(self) -> None:
        """Add the constraints to the model, or raise TooLargeError if there are too many or the time runs out."""
        for lane, uses in self._trains.lane_uses.items():
            tracks, max_interval = int(self._lanes["tracks"][lane]), int(self._lanes["max_interval"][lane])
            if tracks > 1 or self._is_simply_exclusive(uses, max_interval):
                self._add_capacity(uses, tracks, max_interval)
            else:
                self._add_pairwise(lane, uses, self._lane_separations)
        for lane, uses in self._trains.arrivals.items():
            self._add_pairwise(lane, uses, self._arrival_separations)
        for lane, uses in self._trains.throat_moves.items():
            self._add_pairwise(lane, uses, self._throat_separations)
        for pair in connected_among(self._scenario.trains):
            self._add_connection(pair)

    def _add_connection(self, pair: ConnectedPair) -> None:
        """Require the onward train to leave within the connection's limits after some run of the feeder arrives."""
        trains, daily = self._trains, self._problem.daily
        feeder, onward = self._encoding.number[pair.feeder.id], self._encoding.number[pair.onward.id]
        if feeder not in trains.has_path or onward not in trains.has_path:
            return
        if not (trains.rows[feeder].movable or trains.rows[onward].movable):
            return
        feeder_event, onward_event = pair.events
        arrival = trains.times[trains.rows[feeder].first_event + feeder_event]
        departure = trains.times[trains.rows[onward].first_event + onward_event]
        first_shift = pair.shift(arrival.latest, departure.earliest, daily)
        last_shift = pair.shift(arrival.earliest, departure.latest, daily)
        allowed_waits = []
        for day_shift in range(first_shift, last_shift + 1):
            if self._scenario.calendar.shared(pair.onward, pair.feeder, day_shift):
                shortest, longest = pair.terms.min, pair.terms.max
            else:
                shortest, longest = pair.opens, pair.opens + DAY - 1
            allowed_waits.append([shortest + day_shift * DAY, longest + day_shift * DAY])
        constraint = self._model.add_linear_expression_in_domain(
            departure.seconds - arrival.seconds, Domain.from_intervals(allowed_waits)
        )
        constraint.only_enforce_if([trains.has_path[feeder], trains.has_path[onward]])

    def _is_simply_exclusive(self, uses: list[LaneUse], max_interval: int) -> bool:
        """Return whether a line's only rule is that one train at a time is on it, which one constraint can say."""
        if max_interval > 0 or not self._problem.all_share_days:
            return False
        return all(
            self._trains.rows[use.owner].movable and use.is_run and use.leg.min_duration and not use.leg.automatic
            for use in uses
        )

    def _add_capacity(self, uses: list[LaneUse], capacity: int, interval: int) -> None:
        """Add one constraint for a whole lane. In a daily timetable it holds each run that can touch the first day."""
        self._trains.check_time()
        spans = []
        for use in uses:
            longest, hint = use.leave.latest - use.enter.earliest, use.leave.hint - use.enter.hint
            length = self._trains.new_int(interval, longest + interval, hint + interval)
            days = range(use.enter.earliest // DAY, (use.leave.latest + interval) // DAY + 1)
            (is_taken,) = use.conditions
            for day in days if self._problem.daily else (0,):
                enter, free = use.enter.seconds - day * DAY, use.leave.seconds - day * DAY + interval
                spans.append(self._model.new_optional_interval_var(enter, length, free, is_taken, ""))
        if capacity == 1:
            self._model.add_no_overlap(spans)
        else:
            self._model.add_cumulative(spans, [1] * len(spans), capacity)

    def _lane_separations(self, first: LaneUse, second: LaneUse) -> list[Separation]:
        if CLOSED in (first.kind, second.kind):
            return [Separation(first.leave, second.enter, 0)]
        opposing = second.is_run and first.kind % 2 != second.kind % 2
        table = second.leg.entry_crossing_table if opposing else second.leg.following_table
        interval = self._intervals[table][first.kind][second.kind]
        if second.leg.automatic and not opposing:
            return [Separation(first.enter, second.enter, interval), Separation(first.leave, second.leave, interval)]
        return [Separation(first.leave, second.enter, interval)]

    def _arrival_separations(self, first: LaneUse, second: LaneUse) -> list[Separation]:
        if first.leg.from_station == second.leg.from_station:
            return []
        interval = self._intervals[second.leg.approach_table][first.kind][second.kind]
        return [Separation(first.enter, second.enter, interval)]

    def _throat_separations(self, first: LaneUse, second: LaneUse) -> list[Separation]:
        if first.owner == second.owner or not first.switches & second.switches:
            return []
        moves = self._encoding.lanes.throat_moves
        interval = moves[first.leg.throat_move].lock_after + moves[second.leg.throat_move].lock_before
        return [Separation(first.enter, second.enter, interval)]

    def _offsets(self, use: LaneUse, other: LaneUse, max_interval: int) -> Iterator[int]:
        """Yield what to add to the other use's times, for each of its daily runs that may come near this one."""
        rows = self._trains.rows
        if rows[use.owner].replaces == other.owner or rows[other.owner].replaces == use.owner:
            return
        least = use.enter.earliest - other.leave.latest - max_interval
        most = use.leave.latest - other.enter.earliest + max_interval
        for offset in range(round_up(least, DAY), most + 1, DAY) if self._problem.daily else (0,):
            if self._scenario.calendar.shared(self._owners[use.owner], self._owners[other.owner], offset // DAY):
                yield offset

    def _add_pairwise(self, lane: int, uses: list[LaneUse], rule: SeparationRule) -> None:
        """Require each two uses of a lane that may meet to come in one order or the other."""
        faults_inherited, max_interval = self._lanes["faults_inherited"][lane], int(self._lanes["max_interval"][lane])
        rows = self._trains.rows
        for index, (use, other) in enumerate(combinations(uses, 2)):
            if index % _PAIRS_BETWEEN_TIME_CHECKS == 0:
                self._trains.check_time()
            if faults_inherited and not (rows[use.owner].movable or rows[other.owner].movable):
                continue
            for offset in self._offsets(use, other, max_interval):
                use_first, other_first = _lengthened(rule(use, other), -offset), _lengthened(rule(other, use), offset)
                self._add_disjunction(use_first, other_first, (*use.conditions, *other.conditions))

    def _add_disjunction(self, one: list[Separation], other: list[Separation], conditions: tuple[Term, ...]) -> None:
        """Require one of two sets of separations if the conditions hold, unless the events' bounds ensure one."""
        for order in (one, other):
            if all(second.earliest - first.latest >= interval for first, second, interval in order):
                return
        self._pair_count += 1
        if self._pair_count > MAX_PAIRS:
            raise TooLargeError(
                plural_message(
                    "planning.exact_too_many_conflicts",
                    "The exact method takes at most {count:,} possible conflict.",
                    "The exact method takes at most {count:,} possible conflicts.",
                    count=MAX_PAIRS,
                )
            )
        choice = self._trains.new_bool(all(second.hint - first.hint >= interval for first, second, interval in one))
        for order, chosen in ((one, choice), (other, ~choice)):
            for first, second, interval in order:
                self._model.add(second.seconds - first.seconds >= interval).only_enforce_if([chosen, *conditions])


def _lengthened(separations: list[Separation], seconds: int) -> list[Separation]:
    return [Separation(first, second, interval + seconds) for first, second, interval in separations]
