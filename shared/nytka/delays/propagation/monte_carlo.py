"""Many days with random primary delays and every order kept.

Each follows one other day with delays of its own, which began on time. So delay comes over midnight, but cannot pile
up from day to day, as it would without end on a loaded single line where no order may change."""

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
from nytka.model import Call, Path, Timetable
from nytka.model.clock import DAY, HOUR
from nytka.model.sections import SectionIndex
from nytka.paths.kernels.jit import announcing_compilation
from nytka.paths.warm_up import warm_up_scenario

_MOST_DAYS = 15
_MOST_THREADS = 4
_CLOSURE_DAYS = 20


class PrimaryDelaySampler:
    """Draws primary delays. Timetables that have the same trains get the same delays from the same seed."""

    def __init__(self, events: Events, laws: DelayModel) -> None:
        territory, self._laws, self._origins = SectionIndex(events.scenario), laws, events.firsts[:-1] + 1
        self._count = len(events.times)
        stretches = [
            (first + 2 * enters + 2, leaves - enters)
            for (train, _), first in zip(events.paths, events.firsts, strict=False)
            for section in territory.touched_by(train.route)
            for enters, leaves in territory.stretches(train.route, section)
        ]
        self._arrivals, self._segments = np.array(stretches, np.int64).reshape(-1, 2).T

    def draw(self, chance: np.random.Generator, days: int) -> tuple[Array, Array]:
        """The events that are struck, counted on from day to day; and by how many seconds."""
        held, holds = self._laws.departure.draw(chance, days * len(self._origins))
        slowed, extras = self._laws.running.draw(chance, days * len(self._arrivals))
        (held_on, train), (slowed_on, stretch) = (
            np.divmod(held, max(1, len(self._origins))),
            np.divmod(slowed, max(1, len(self._arrivals))),
        )
        arrivals = self._arrivals[stretch] + 2 * (chance.random(len(slowed)) * self._segments[stretch]).astype(np.int64)
        events = np.concatenate((held_on * self._count + self._origins[train], slowed_on * self._count + arrivals))
        return events, np.concatenate((holds, extras))

    def draw_day(self, chance: np.random.Generator) -> tuple[Array, Array]:
        """Each event's hold, and its extra running time."""
        (events, seconds), drawn = self.draw(chance, 1), np.zeros((2, self._count), np.int32)
        drawn[1 - events % 2, events] = seconds
        return drawn[0], drawn[1]


class BatchResult(NamedTuple):
    """Some days, as [day, train] and twice [day, event]."""

    runs: Array
    delays: Array
    alone: Array


class MonteCarlo:
    def __init__(
        self,
        network: EventGraph,
        laws: DelayModel,
        count: int,
        day: date | None = None,
        holds: Mapping[int, int] | None = None,
    ) -> None:
        scenario, self.network, self.count, self._holds = network.scenario, network, count, dict(holds or {})
        self._strikes = PrimaryDelaySampler(network, laws)
        first, self._dates = dates_of(scenario, day)
        self._frame()
        first, rows = first - timedelta(self._measured), self._dates + len(self._window)
        self._calendar = np.ascontiguousarray(
            operating_matrix(scenario, [train for train, _ in network.paths], first, rows)
        )
        times = [
            *(time for shut in scenario.closures for time in (shut.from_, shut.to)),
            int(abs(network.times).max(initial=0)),
        ]
        margin = _CLOSURE_DAYS + 2 * max(map(abs, times)) // DAY
        shut = operating_matrix(scenario, scenario.closures, first - timedelta(margin), rows + 2 * margin).T
        self._shut, self._width = (np.ascontiguousarray(shut), margin), len(self._window) * len(network.times)

    def _frame(self) -> None:
        """Find the runs of other days that count: from a day before the first train, until the last has arrived."""
        network, events = self.network, self.network.web.events
        self._measured, self._window, self._reach = (
            0,
            np.ones((1, len(network.paths)), np.bool_),
            (0, len(network.web.order)),
        )
        if not (network.scenario.repeats_daily and network.paths):
            return
        starts, ends = network.times[network.firsts[:-1]], network.times[network.firsts[1:] - 1]
        since, until = int(starts.min()) - DAY, int(ends.max())
        self._measured = min(_MOST_DAYS, (int(starts.max()) - since) // DAY)
        shifts = DAY * np.arange(-self._measured, min(_MOST_DAYS, (until - int(starts.min())) // DAY) + 1)[:, None]
        self._window = (starts + shifts >= np.minimum(since, starts - DAY)) & (starts + shifts <= until)
        positions = len(network.web.order) * (np.arange(len(shifts))[:, None] + events["lap"]) + events["rank"]
        # A ring of events comes several times in the order, and `rank` is only the first.
        repeats = len(network.web.order) - len(events)
        self._reach = (
            int(positions[self._window[:, network.trains]].min()),
            int(positions[self._measured].max()) + repeats + 1,
        )

    def new_sums(self, weights: Array | None = None) -> kernels.Sensitivities:
        """With no weights, nothing is traced back."""
        network, own = self.network, np.zeros(0 if weights is None else len(self.network.times))
        tied, passed_on = np.zeros((2, len(network.ties)))
        return kernels.Sensitivities(network.finals, own if weights is None else weights, own, tied, passed_on)

    def batches(
        self, seed: int, sums: kernels.Sensitivities | None = None, in_full: bool = False
    ) -> Iterator[BatchResult]:
        """At least 30, if there are so many days. Only those `in_full` have `alone`, and add to `passed_on`."""
        total = sums or self.new_sums()

        def work(drawn: tuple[Array, Array, Array]) -> tuple[BatchResult, kernels.Sensitivities]:
            own = self.new_sums(total.weights if len(total.own) else None)
            return self.run(*drawn, own, in_full), own

        # A few are worked ahead, on the other cores. The figures do not depend on how many.
        with ThreadPoolExecutor(workers := min(cores(), _MOST_THREADS)) as pool:
            submitted = (pool.submit(work, drawn) for drawn in self._draws(seed))
            ahead = deque(islice(submitted, workers))
            while ahead:
                ahead.extend(islice(submitted, 1))
                spell, own = ahead.popleft().result()
                for into, part in zip(total[2:], own[2:], strict=True):
                    into += part
                yield spell

    def _draws(self, seed: int) -> Iterator[tuple[Array, Array, Array]]:
        chance, width = np.random.default_rng(seed % 2**64), self._width
        order, length = chance.permutation(self._dates), max(1, min(64, self.count // 30, 2**22 // max(1, width)))
        given = np.add.outer(
            len(self.network.times) * np.arange(len(self._window)), np.array(list(self._holds), np.int64)
        ).ravel()
        for done in range(0, self.count, length):
            dates = order[np.arange(done, min(self.count, done + length)) % self._dates]
            struck, seconds = self._strikes.draw(chance, len(dates) * len(self._window))
            struck = np.concatenate((struck, np.add.outer(width * np.arange(len(dates)), given).ravel()))
            seconds = np.concatenate(
                (seconds, np.resize(np.array(list(self._holds.values()), np.int64), len(struck) - len(seconds)))
            )
            yield dates, struck, seconds

    def run(
        self, dates: Array, struck: Array, seconds: Array, sums: kernels.Sensitivities, in_full: bool
    ) -> BatchResult:
        """`struck` counts events on through all the days of one run, and then of the next."""
        width, order = max(1, self._width), np.argsort(struck, kind="stable")
        delays = np.zeros((len(dates), len(self.network.times)), np.int32)
        alone = np.zeros_like(delays[: len(dates) * in_full])
        strikes = (
            np.searchsorted(struck[order], width * np.arange(len(dates) + 1)),
            struck[order] % width,
            seconds[order],
        )
        batch = kernels.Batch(
            self._calendar, self._window, self._measured, *self._reach, dates, *strikes, delays, alone
        )
        if len(self.network.times):
            kernels.many_days(self.network.web, self.network.span(len(self._window), *self._shut), batch, sums)
        return BatchResult(self._calendar[dates + self._measured], delays, alone)

    @property
    def first_measured(self) -> int:
        """Where the measured day's events begin, in the count of `run`."""
        return self._measured * len(self.network.times)


def delay_rates(events: Events) -> Array:
    """What a second's delay at its last station costs each train: its class's `late_cost`."""
    return np.array([events.scenario.classes[train.class_].late_cost / HOUR for train, _ in events.paths])


def expected_cost(network: EventGraph, laws: DelayModel, days: int, seed: int) -> float:
    """Of delay, for a day."""
    rates, spells = delay_rates(network), MonteCarlo(network, laws, days).batches(seed)
    return float(sum((spell.delays[:, network.finals] @ rates).sum() for spell in spells)) / days


def warm_up() -> None:
    """Compile the passes, or read them from the cache."""
    if not kernels.many_days.overloads:  # type: ignore[attr-defined]
        scenario = warm_up_scenario()
        calls = [Call(station=name, arrival=0, departure=0) for name in scenario.trains[0].route]
        network = EventGraph(scenario, Timetable(paths=(Path(train=scenario.trains[0].id, calls=tuple(calls)),)))
        with announcing_compilation():
            network.alone(network.span()), network.spread(network.span())
            expected_cost(network, DelayModel(), 1, 0)
