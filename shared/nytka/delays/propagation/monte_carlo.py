"""Monte Carlo simulation of many days with random primary delays, with every order of trains kept.

Each measured day follows one other day with delays of its own, which began on time. So delay carries over midnight,
but cannot pile up from day to day, as it would without end on a loaded single line where no order may change.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from nytka.cpu import cores
from nytka.delays.dates import dates_of, operating_matrix
from nytka.delays.distributions import DelayModel
from nytka.delays.propagation import kernels
from nytka.delays.propagation.event_graph import Array, EventGraph, Events
from nytka.delays.propagation.kernels import Sensitivities
from nytka.delays.propagation.sampling import PrimaryDelaySampler
from nytka.model import Call, Path, Timetable
from nytka.model.clock import DAY, HOUR
from nytka.paths.kernels.jit import announcing_compilation
from nytka.paths.warm_up import warm_up_scenario

_MAX_DAYS_EACH_SIDE = 15
_MAX_THREADS = 4
_CLOSURE_MARGIN_DAYS = 20
_MIN_BATCHES = 30
"""Confidence intervals come from the scatter between batches, so there must be enough of them."""
_MAX_SAMPLES_PER_BATCH = 64
_MAX_SLOTS_PER_BATCH = 2**22


class BatchInput(NamedTuple):
    """The dates and the primary delays of some samples."""

    dates: Array
    """Each sample's date, as a number of days from the first that is simulated."""
    slots: Array
    """The delayed events, counted on through all the days of one sample's span, and then of the next."""
    seconds: Array


class BatchResult(NamedTuple):
    """The outcome of some simulated days."""

    running: Array
    """Whether each train ran, by [day, train]."""
    delays: Array
    """The delays, by [day, event]."""
    unimpeded: Array
    """The delays if each train had had the line to itself, by [day, event]."""


class _Window(NamedTuple):
    """The days round the measured one that must be simulated with it."""

    measured_day: int
    relevant: Array
    """Whether each run can affect the measured day, by [day, train]."""
    start: int
    """The first position in the processing order, counted on from day to day."""
    end: int


class MonteCarlo:
    """A simulation of many independent days.

    Args:
        graph: The timetable's event graph.
        delay_model: The distributions of primary delays.
        sample_count: The number of days to measure.
        day: The only date to measure. By default the scenario's dates take turns.
        holds: Delays in seconds that occur every day, by their departure event.
    """

    def __init__(
        self,
        graph: EventGraph,
        delay_model: DelayModel,
        sample_count: int,
        day: date | None = None,
        holds: Mapping[int, int] | None = None,
    ) -> None:
        scenario = graph.scenario
        self.graph, self.sample_count = graph, sample_count
        self._holds = dict(holds or {})
        self._sampler = PrimaryDelaySampler(graph, delay_model)
        first_measured_date, self._date_count = dates_of(scenario, day)
        self._window = _window_of(graph)
        self._span_days = len(self._window.relevant)
        self._span_slots = self._span_days * len(graph.times)
        first_date = first_measured_date - timedelta(self._window.measured_day)
        calendar_days = self._date_count + self._span_days
        trains = [train for train, _ in graph.paths]
        self._calendar = np.ascontiguousarray(operating_matrix(scenario, trains, first_date, calendar_days))
        closure_times = [abs(time) for closure in scenario.closures for time in (closure.from_, closure.to)]
        farthest_time = max([*closure_times, int(abs(graph.times).max(initial=0))])
        self._closure_margin = margin = _CLOSURE_MARGIN_DAYS + 2 * farthest_time // DAY
        self._closure_active = np.ascontiguousarray(
            operating_matrix(scenario, scenario.closures, first_date - timedelta(margin), calendar_days + 2 * margin).T
        )

    @property
    def first_measured_slot(self) -> int:
        """The slot of the measured day's first event, in a span."""
        return self._window.measured_day * len(self.graph.times)

    def new_sensitivities(self, weights: Array | None = None) -> Sensitivities:
        """Return sums of zero for the given weight of each train. With no weights, no savings are computed."""
        by_event = np.zeros(0 if weights is None else len(self.graph.times))
        by_precedence, passed_on = np.zeros((2, len(self.graph.precedences)))
        weights = np.zeros(0) if weights is None else weights
        return Sensitivities(self.graph.finals, weights, by_event, by_precedence, passed_on)

    def batches(self, seed: int, sums: Sensitivities | None = None, detailed: bool = False) -> Iterator[BatchResult]:
        """Simulate all the days, and yield them in at least 30 batches if there are so many days.

        Args:
            seed: The seed of the random draws.
            sums: Where to add the sensitivities, if they are wanted.
            detailed: Whether to compute the unimpeded delays and the delay that each precedence passes on.
        """
        total = sums or self.new_sensitivities()
        weights = total.weights if len(total.by_event) else None

        def simulate(batch_input: BatchInput) -> tuple[BatchResult, Sensitivities]:
            batch_sums = self.new_sensitivities(weights)
            return self.run(batch_input, batch_sums, detailed), batch_sums

        # A few batches run ahead on other cores. They are summed in order, so the figures do not depend on how many.
        threads = min(cores(), _MAX_THREADS)
        with ThreadPoolExecutor(threads) as pool:
            futures = (pool.submit(simulate, batch_input) for batch_input in self._draw_batches(seed))
            pending = deque(islice(futures, threads))
            while pending:
                pending.extend(islice(futures, 1))
                result, batch_sums = pending.popleft().result()
                total.by_event[:] += batch_sums.by_event
                total.by_precedence[:] += batch_sums.by_precedence
                total.passed_on[:] += batch_sums.passed_on
                yield result

    def _draw_batches(self, seed: int) -> Iterator[BatchInput]:
        """Yield each batch's dates and random delays, with the given holds added on every day."""
        rng = np.random.default_rng(seed % 2**64)
        shuffled_dates = rng.permutation(self._date_count)
        max_in_memory = _MAX_SLOTS_PER_BATCH // max(1, self._span_slots)
        batch_size = max(1, min(_MAX_SAMPLES_PER_BATCH, self.sample_count // _MIN_BATCHES, max_in_memory))
        day_starts = len(self.graph.times) * np.arange(self._span_days)
        held_in_span = np.add.outer(day_starts, np.array(list(self._holds), np.int64)).ravel()
        hold_seconds = np.array(list(self._holds.values()), np.int64)
        for done in range(0, self.sample_count, batch_size):
            dates = shuffled_dates[np.arange(done, min(self.sample_count, done + batch_size)) % self._date_count]
            slots, seconds = self._sampler.draw(rng, len(dates) * self._span_days)
            held = np.add.outer(self._span_slots * np.arange(len(dates)), held_in_span).ravel()
            yield BatchInput(
                dates, np.concatenate((slots, held)), np.concatenate((seconds, np.resize(hold_seconds, len(held))))
            )

    def run(self, batch_input: BatchInput, sums: Sensitivities, detailed: bool) -> BatchResult:
        """Simulate one batch, and add its sensitivities to `sums`. `detailed` is as for `batches`."""
        dates, slots, seconds = batch_input
        span_slots, by_slot = max(1, self._span_slots), np.argsort(slots, kind="stable")
        delays = np.zeros((len(dates), len(self.graph.times)), np.int32)
        unimpeded = np.zeros_like(delays if detailed else delays[:0])
        batch = kernels.Batch(
            calendar=self._calendar,
            relevant=self._window.relevant,
            measured_day=self._window.measured_day,
            start=self._window.start,
            end=self._window.end,
            dates=dates,
            primary_bounds=np.searchsorted(slots[by_slot], span_slots * np.arange(len(dates) + 1)),
            primary_slots=slots[by_slot] % span_slots,
            primary_seconds=seconds[by_slot],
            delays=delays,
            unimpeded=unimpeded,
        )
        if len(self.graph.times):
            span = self.graph.new_span(self._span_days, self._closure_active, self._closure_margin)
            kernels.simulate_batch(self.graph.arrays, span, batch, sums)
        return BatchResult(self._calendar[dates + self._window.measured_day], delays, unimpeded)


def _window_of(graph: EventGraph) -> _Window:
    """Return the runs of other days that count: from a day before the first train, until the last has arrived."""
    events, order = graph.arrays.events, graph.arrays.order
    if not (graph.scenario.repeats_daily and graph.paths):
        return _Window(0, np.ones((1, len(graph.paths)), np.bool_), 0, len(order))
    starts, ends = graph.times[graph.firsts[:-1]], graph.times[graph.firsts[1:] - 1]
    since, until = int(starts.min()) - DAY, int(ends.max())
    days_before = min(_MAX_DAYS_EACH_SIDE, (int(starts.max()) - since) // DAY)
    days_after = min(_MAX_DAYS_EACH_SIDE, (until - int(starts.min())) // DAY)
    shifts = DAY * np.arange(-days_before, days_after + 1)[:, None]
    relevant = (starts + shifts >= np.minimum(since, starts - DAY)) & (starts + shifts <= until)
    positions = len(order) * (np.arange(len(shifts))[:, None] + events["day_offset"]) + events["rank"]
    # A cycle of events comes several times in the order, and `rank` is only the first.
    repeats = len(order) - len(events)
    start = int(positions[relevant[:, graph.trains]].min())
    return _Window(days_before, relevant, start, int(positions[days_before].max()) + repeats + 1)


def delay_rates(events: Events) -> Array:
    """Return what a second's delay at its last station costs each train, from its class's `late_cost`."""
    return np.array([events.scenario.classes[train.class_].late_cost / HOUR for train, _ in events.paths])


def expected_cost(graph: EventGraph, delay_model: DelayModel, days: int, seed: int) -> float:
    """Return the mean cost of a day's delays, over the given number of simulated days."""
    rates, batches = delay_rates(graph), MonteCarlo(graph, delay_model, days).batches(seed)
    return float(sum((batch.delays[:, graph.finals] @ rates).sum() for batch in batches)) / days


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    if kernels.simulate_batch.overloads:  # type: ignore[attr-defined]
        return
    scenario = warm_up_scenario()
    train = scenario.trains[0]
    calls = tuple(Call(station=station, arrival=0, departure=0) for station in train.route)
    graph = EventGraph(scenario, Timetable(paths=(Path(train=train.id, calls=calls),)))
    with announcing_compilation():
        graph.unimpeded_delays(graph.new_span())
        graph.propagate(graph.new_span())
        expected_cost(graph, DelayModel(), days=1, seed=0)
