"""Routes and paths for light engines, which are locomotives that run without a train."""

from collections import Counter
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nytka.model import Anchor, Scenario, Stop, Timetable, Train, Windows
from nytka.model.calendar import Calendar
from nytka.model.clock import DAY, round_up
from nytka.model.values import OperatingDays
from nytka.paths.decoding import decode_path
from nytka.paths.incremental import IncrementalSolution
from nytka.paths.preferences import main_tracks, prefer_lanes
from nytka.rosters.assignment import UNREACHABLE, Array
from nytka.rosters.pools import Pool
from nytka.rosters.results import LightEngine


class LightRoutes:
    """The quickest routes from the end of each of a pool's hauls to the start of each.

    Attributes:
        train_class: The pool's commonest class, on whose running times its light engines run.
        times: The seconds that each light run needs, by [haul, next haul].
    """

    def __init__(self, scenario: Scenario, pool: Pool) -> None:
        ((self.train_class, _),) = Counter(haul.train.class_ for haul in pool.hauls).most_common(1)
        self._stations = list(scenario.station)
        self._station_numbers = numbers = {station: number for number, station in enumerate(self._stations)}
        needs_wires = pool.locomotive is not None and pool.locomotive.traction == "electric"
        arcs, longest_supplements = [], 0
        for (origin, target), (segment, direction) in scenario.link.items():
            run_times = segment.run.get(self.train_class)
            run_time = run_times.for_direction(direction) if run_times else None
            if run_time and (segment.electrified or not needs_wires):
                pure, start, stop = run_time
                arcs.append((max(1, pure), numbers[origin], numbers[target]))
                longest_supplements = max(longest_supplements, start + stop)
        seconds, origins, targets = np.array(arcs, np.int32).reshape(-1, 3).T
        graph = csr_array((seconds, (origins, targets)), (len(numbers), len(numbers)))
        haul_ends = dict.fromkeys(haul.route[-1] for haul in pool.hauls)
        self._row_by_origin = {station: row for row, station in enumerate(haul_ends)}
        times, self._predecessors = dijkstra(
            graph, indices=[numbers[station] for station in haul_ends], return_predecessors=True
        )
        times = np.where(times > 0, times + longest_supplements, 0)
        times = np.where(np.isfinite(times), times, UNREACHABLE).astype(np.int64)
        rows = [self._row_by_origin[haul.route[-1]] for haul in pool.hauls]
        columns = [numbers[haul.route[0]] for haul in pool.hauls]
        self.times: Array = times[np.ix_(rows, columns)]

    def route(self, origin: str, target: str) -> tuple[str, ...]:
        """Return the stations of the quickest route from the end of a haul."""
        predecessors = self._predecessors[self._row_by_origin[origin]]
        backwards, station = [], self._station_numbers[target]
        while station >= 0:
            backwards.append(self._stations[station])
            station = predecessors[station]
        return tuple(reversed(backwards))


class LightRun(NamedTuple):
    """A light engine that has been given a path."""

    engine: LightEngine
    offset: int
    """The seconds to add to the path's times, to count them from the start of the roster's period."""


class LightPaths:
    """A timetable into which light engines are threaded, without moving any of its paths."""

    def __init__(self, scenario: Scenario, timetable: Timetable, period: int, week: date | None) -> None:
        self._scenario, self._timetable, self._period, self._week = scenario, timetable, period, week
        self._last_number = 0

    @cached_property
    def _solution(self) -> IncrementalSolution:
        scenario = self._scenario
        if self._week:
            # The engine's calendar must cover the week, although no train may name its dates yet.
            week_ends = OperatingDays(dates=(self._week, self._week + timedelta(7)))
            calendar = Calendar(scenario.period, (*scenario.trains, *scenario.closures, week_ends))
            scenario = scenario.with_trains(scenario.trains, calendar)
        solution = IncrementalSolution(scenario)
        solution.load_kernels()
        for path in self._timetable.paths:
            number = solution.encoding.number[path.train]
            solution.load_draft(number, path)
            solution.place(number)
        return solution

    def thread(self, class_: str, route: tuple[str, ...], since: int, until: int) -> LightRun | None:
        """Add a light run between two times, counted from the start of the period, or return None if none fits."""
        offset = since // DAY * DAY
        day = offset % self._period // DAY
        earliest, latest_arrival = round_up(since, self._scenario.resolution) - offset, until - offset
        latest = min(latest_arrival, earliest + DAY)
        train = Train(
            id=self._next_id(),
            class_=class_,
            route=route,
            stops=dict.fromkeys((route[0], route[-1]), Stop(yard=True)),
            anchor=Anchor(station=route[0], event="departure", time=earliest, earliest=earliest, latest=latest),
            windows={route[-1]: Windows(arrival=(None, latest_arrival))},
            days=str(day + 1) if self._period > DAY and not self._week else None,
            dates=(self._week + timedelta(day),) if self._week else None,
        )
        solution = self._solution
        number = solution.add_train(train)
        if solution.cheapest(number) is None:
            return None
        prefer_lanes(solution, number, main_tracks(solution, number))
        solution.place(number)
        return LightRun(LightEngine(train=train, path=decode_path(solution.encoding, solution.draft, number)), offset)

    def remove(self, engine: LightEngine) -> None:
        """Take a light engine's path out again."""
        self._solution.remove(self._solution.encoding.number[engine.train.id])

    def _next_id(self) -> str:
        while True:
            self._last_number += 1
            train_id = f"light-{self._last_number}"
            if train_id not in self._scenario.train:
                return train_id
