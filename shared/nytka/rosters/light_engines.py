"""Ways and paths for light engines. They run on the times of their pool's commonest class."""

from collections import Counter
from datetime import date, timedelta
from functools import cached_property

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
from nytka.rosters.assignment import NO_WAY, Array
from nytka.rosters.pools import Pool
from nytka.rosters.results import LightEngine


class LightRoutes:
    def __init__(self, scenario: Scenario, pool: Pool) -> None:
        self.train_class = Counter(own.train.class_ for own in pool.hauls).most_common(1)[0][0]
        self._names, self._number = list(scenario.station), {name: at for at, name in enumerate(scenario.station)}
        electric = pool.locomotive is not None and pool.locomotive.traction == "electric"
        cells, supplements = [(0, 0, 0)], [0]
        for (origin, target), (segment, way) in scenario.link.items():
            run = segment.run[self.train_class].for_direction(way) if self.train_class in segment.run else None
            if run and (segment.electrified or not electric):
                cells.append((max(1, run[0]), self._number[origin], self._number[target]))
                supplements.append(run[1] + run[2])
        seconds, *ends = np.array(cells, np.int32).T
        self._row = {name: row for row, name in enumerate(dict.fromkeys(own.route[-1] for own in pool.hauls))}
        graph = csr_array((seconds, tuple(ends)), (len(self._names),) * 2)
        times, self._before = dijkstra(
            graph, indices=[self._number[name] for name in self._row], return_predecessors=True
        )
        times = np.where(np.isfinite(times), times + max(supplements) * (times > 0), NO_WAY).astype(np.int64)
        arrivals = [self._row[own.route[-1]] for own in pool.hauls]
        self.times: Array = times[np.ix_(arrivals, [self._number[own.route[0]] for own in pool.hauls])]

    def route(self, origin: str, target: str) -> tuple[str, ...]:
        route, station = [target], self._number[target]
        while (station := self._before[self._row[origin], station]) >= 0:
            route.append(self._names[station])
        return tuple(reversed(route))


class LightPaths:
    """They go between the timetable's paths, of which none moves."""

    def __init__(self, scenario: Scenario, timetable: Timetable, period: int, week: date | None) -> None:
        self._scenario, self._timetable, self._period, self._week = scenario, timetable, period, week
        self._count = 0

    @cached_property
    def _board(self) -> IncrementalSolution:
        scenario = self._scenario
        if self._week:
            ends = OperatingDays(dates=(self._week, self._week + timedelta(7)))
            scenario = scenario.with_trains(
                scenario.trains, Calendar(scenario.period, (*scenario.trains, *scenario.closures, ends))
            )
        board = IncrementalSolution(scenario)
        board.load_kernels()
        for path in self._timetable.paths:
            board.load_draft(board.encoding.number[path.train], path)
            board.place(board.encoding.number[path.train])
        return board

    def thread(self, class_: str, route: tuple[str, ...], since: int, until: int) -> tuple[LightEngine, int] | None:
        """With what to add to its times, to have them on the caller's axis."""
        offset, since = since // DAY * DAY, round_up(since, self._scenario.resolution)
        day, self._count = offset % self._period // DAY, self._count + 1
        while (name := f"light-{self._count}") in self._scenario.train:
            self._count += 1
        times = {"time": since - offset, "earliest": since - offset, "latest": min(until, since + DAY) - offset}
        train = Train(
            id=name,
            class_=class_,
            route=route,
            stops=dict.fromkeys((route[0], route[-1]), Stop(yard=True)),
            anchor=Anchor(station=route[0], event="departure", **times),
            windows={route[-1]: Windows(arrival=(None, until - offset))},
            days=str(day + 1) if self._period > DAY and not self._week else None,
            dates=(self._week + timedelta(day),) if self._week else None,
        )
        if self._board.cheapest(number := self._board.add_train(train)) is None:
            return None
        prefer_lanes(self._board, number, main_tracks(self._board, number))
        self._board.place(number)
        return LightEngine(train=train, path=decode_path(self._board.encoding, self._board.draft, number)), offset

    def lift(self, engine: LightEngine) -> None:
        self._board.remove(self._board.encoding.number[engine.train.id])
