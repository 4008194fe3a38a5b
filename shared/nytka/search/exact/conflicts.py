"""The rules between trains, as constraints on the legs that may share a lane."""

from collections.abc import Callable, Iterator
from itertools import combinations

from ortools.sat.python.cp_model import Domain

from nytka.model.clock import DAY
from nytka.model.connections import Connected, connected_among
from nytka.paths.kernels.arrays import CLOSED
from nytka.search.exact.trains import Event, TooLargeError, TrainModel, Use

MOST_PAIRS = 400_000

Gap = tuple[Event, Event, int]
"""The second event is at least this long after the first."""


class Conflicts:
    def __init__(self, trains: TrainModel) -> None:
        self.trains, self.model, self.railway = trains, trains.model, trains.board.problem
        self.lanes, self.scenario = trains.board.arrays.lanes, trains.board.encoding.scenario
        self.intervals = self.railway.intervals.tolist()
        self.owners = (*self.scenario.trains, *self.scenario.closures)
        self.pairs = 0

    def forbid(self) -> None:
        for lane, uses in self.trains.uses.items():
            tracks, reach = int(self.lanes["tracks"][lane]), int(self.lanes["reach"][lane])
            if tracks > 1 or (reach == 0 and self.railway.everyone_meets and all(map(self._has_line_alone, uses))):
                self._count(uses, tracks, reach)
            else:
                self._keep_apart(lane, uses, self._lane_gaps)
        for lane, uses in self.trains.arrivals.items():
            self._keep_apart(lane, uses, self._arrival_gaps)
        for lane, uses in self.trains.movements.items():
            self._keep_apart(lane, uses, self._throat_gaps)
        for pair in connected_among(self.scenario.trains):
            self._connect(pair)

    def _connect(self, pair: Connected) -> None:
        trains = self.trains
        numbers = [trains.board.encoding.number[train.id] for train in pair[:2]]
        if not all(own in trains.runs for own in numbers) or not any(trains.rows[own].movable for own in numbers):
            return
        arrival, departure = (
            trains.events[trains.rows[a].first + b] for a, b in zip(numbers, pair.events, strict=True)
        )
        first = pair.shift(arrival.latest, departure.earliest, self.railway.daily)
        last = pair.shift(arrival.earliest, departure.latest, self.railway.daily)
        waits = []
        for shift in range(first, last + 1):
            bound = self.scenario.calendar.shared(pair.onward, pair.feeder, shift)
            limits = (pair.terms.min, pair.terms.max) if bound else (pair.opens, pair.opens + DAY - 1)
            waits.append([limit + shift * DAY for limit in limits])
        kept = self.model.add_linear_expression_in_domain(
            departure.seconds - arrival.seconds, Domain.from_intervals(waits)
        )
        kept.only_enforce_if([trains.runs[own] for own in numbers])

    def _has_line_alone(self, use: Use) -> bool:
        return bool(self.trains.rows[use.owner].movable and use.is_run and use.leg.least and not use.leg.automatic)

    def _count(self, uses: list[Use], most: int, reach: int) -> None:
        """One constraint for a whole lane. In a daily timetable it holds each run that can touch the first day."""
        self.trains.check_time()
        spans = []
        for use in uses:
            longest, hint = use.leave.latest - use.enter.earliest, use.leave.hint - use.enter.hint
            length = self.trains.number(reach, longest + reach, hint + reach)
            laps = range(use.enter.earliest // DAY, (use.leave.latest + reach) // DAY + 1)
            for offset in (-lap * DAY for lap in laps) if self.railway.daily else (0,):
                enter, free = use.enter.seconds + offset, use.leave.seconds + offset + reach
                spans.append(self.model.new_optional_interval_var(enter, length, free, use.taken[0], ""))
        if most == 1:
            self.model.add_no_overlap(spans)
        else:
            self.model.add_cumulative(spans, [1] * len(spans), most)

    def _lane_gaps(self, first: Use, second: Use) -> list[Gap]:
        """What it takes for `second` to come after `first`."""
        if CLOSED in (first.kind, second.kind):
            return [(first.leave, second.enter, 0)]
        opposing = second.is_run and (first.kind ^ second.kind) & 1
        interval = self.intervals[second.leg.near_table if opposing else second.leg.same_table][first.kind][second.kind]
        if second.leg.automatic and not opposing:
            return [(first.enter, second.enter, interval), (first.leave, second.leave, interval)]
        return [(first.leave, second.enter, interval)]

    def _arrival_gaps(self, first: Use, second: Use) -> list[Gap]:
        interval = self.intervals[second.leg.approach_table][first.kind][second.kind]
        return [] if first.leg.side == second.leg.side else [(first.enter, second.enter, interval)]

    def _throat_gaps(self, first: Use, second: Use) -> list[Gap]:
        interval = int(self.railway.gates["after"][first.leg.gate] + self.railway.gates["before"][second.leg.gate])
        return [(first.enter, second.enter, interval)] * (
            first.owner != second.owner and bool(first.switches & second.switches)
        )

    def _offsets(self, a: Use, b: Use, reach: int) -> Iterator[int]:
        """What to add to b's times for each of its runs that may come near a."""
        rows = self.trains.rows
        if rows[a.owner].replaces == b.owner or rows[b.owner].replaces == a.owner:
            return
        least, most = a.enter.earliest - b.leave.latest - reach, a.leave.latest - b.enter.earliest + reach
        for shift in range(-(-least // DAY), most // DAY + 1) if self.railway.daily else (0,):
            if self.scenario.calendar.shared(self.owners[a.owner], self.owners[b.owner], shift):
                yield shift * DAY

    def _keep_apart(self, lane: int, uses: list[Use], gaps: Callable[[Use, Use], list[Gap]]) -> None:
        excused, reach, rows = self.lanes["excused"][lane], int(self.lanes["reach"][lane]), self.trains.rows
        for number, (a, b) in enumerate(combinations(uses, 2)):
            if number % 1000 == 0:
                self.trains.check_time()
            if rows[a.owner].movable or rows[b.owner].movable or not excused:
                for offset in self._offsets(a, b, reach):
                    a_first = [(first, second, least - offset) for first, second, least in gaps(a, b)]
                    b_first = [(first, second, least + offset) for first, second, least in gaps(b, a)]
                    self._either(a_first, b_first, (*a.taken, *b.taken))

    def _either(self, one: list[Gap], other: list[Gap], taken: tuple[object, ...]) -> None:
        for order in (one, other):
            if all(second.earliest - first.latest >= least for first, second, least in order):
                return
        self.pairs += 1
        if self.pairs > MOST_PAIRS:
            raise TooLargeError(f"The exact method takes at most {MOST_PAIRS:,} possible conflicts.")
        choice = self.trains.flag(all(second.hint - first.hint >= least for first, second, least in one))
        for order, chosen in ((one, choice), (other, ~choice)):
            for first, second, least in order:
                self.model.add(second.seconds - first.seconds >= least).only_enforce_if([chosen, *taken])
