"""The roster of one pool of locomotives: the links between its duties, with a real path for each light run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario
from nytka.model.clock import duration_message, round_up
from nytka.rosters.assignment import UNREACHABLE, DutyAssignment, DutyLinks, Servicing, cycles
from nytka.rosters.light_engines import LightPaths, LightRoutes, LightRun
from nytka.rosters.pools import Pool
from nytka.rosters.results import Duty, LightEngine, RosterOptions, Rotation, Saving

_REASSIGNING_ROUNDS = 11
"""For this many rounds, a light run that finds no path leads to a new assignment."""
_WAITING_ROUNDS = 3
"""For this many more, its locomotive waits a further period."""
_MIN_TRIALS = 4
_MAX_TRIAL_CELLS = 2_000_000
"""The limit on the total size of the assignments that are solved again in looking for savings."""


class _Link(NamedTuple):
    """All that decides a light run. While its link stays the same, the run keeps its path."""

    duty: int
    following: int
    wait: int
    serviced: bool


class PoolRoster:
    """The rotations of one pool. Where a link needs a light run, half of the turnaround is spent at each end of it.

    Attributes:
        pool: The pool, whose hauls are numbered as duties.
        fleet_size: The number of locomotives.
        optimal: Whether it is proven that no fewer would do.

    Raises:
        InputError: No roster keeps to the servicing, or a light run has no route or no path.
    """

    def __init__(self, scenario: Scenario, pool: Pool, period: int, options: RosterOptions, paths: LightPaths) -> None:
        self.pool = pool
        self._routes = LightRoutes(scenario, pool)
        starts, ends = np.array([(haul.start, haul.end) for haul in pool.hauls]).T
        turnaround = options.turnaround
        if pool.locomotive is not None and pool.locomotive.turnaround is not None:
            turnaround = pool.locomotive.turnaround
        self._problem = DutyAssignment(starts, ends, self._routes.times.copy(), turnaround, period, _servicing_of(pool))
        self._light_runs: dict[_Link, LightRun] = {}
        self._links = self._solve()
        first_fleet_size, first_is_optimal = self._problem.fleet_size(self._links), self._links.optimal
        self._fit_light_runs(scenario, paths)
        self.fleet_size = self._problem.fleet_size(self._links)
        self.optimal = first_is_optimal and self.fleet_size == first_fleet_size

    @property
    def light_engines(self) -> list[LightEngine]:
        """The pool's light runs, each with its path."""
        return [run.engine for run in self._light_runs.values()]

    def rotations(self) -> Iterator[Rotation]:
        """Yield each cycle of duties, beginning with the one that starts first in the period."""
        hauls = self.pool.hauls
        for cycle in cycles(self._links.following):
            first = cycle.index(min(cycle, key=lambda duty: hauls[duty].start))
            time = cycle_start = hauls[cycle[first]].start
            duties: list[Duty] = []
            for duty in cycle[first:] + cycle[:first]:
                offset = time - hauls[duty].start
                duties += self._work_until_next_haul(duty, offset)
                time = hauls[duty].end + offset + int(self._links.waits[duty])
            locomotives = (time - cycle_start) // self._problem.period
            yield Rotation(traction=self.pool.traction, area=self.pool.area, locomotives=locomotives, duties=duties)

    def savings(self, most_shift: int, resolution: int) -> Iterator[Saving]:
        """Yield the trains that would save a locomotive if their paths moved by at most `most_shift` seconds."""
        problem, serviced = self._problem, self._links.serviced
        train_ids = np.array([haul.train.id for haul in self.pool.hauls])
        fleet_size = problem.fleet_size(problem.assign(serviced))
        most_trials = max(_MIN_TRIALS, _MAX_TRIAL_CELLS // len(train_ids) ** 2)
        reported = set()
        for train_id, seconds in self._promising_shifts(most_shift, resolution)[:most_trials]:
            if train_id in reported:
                continue
            shifts = np.where(train_ids == train_id, seconds, 0)
            shifted = replace(problem, starts=problem.starts + shifts, ends=problem.ends + shifts)
            if shifted.fleet_size(shifted.assign(serviced)) < fleet_size:
                reported.add(train_id)
                yield Saving(train=train_id, seconds=seconds)

    def _promising_shifts(self, most_shift: int, resolution: int) -> list[tuple[str, int]]:
        """Return the shifts that would let a locomotive catch a departure that it just misses, smallest first."""
        problem, hauls = self._problem, self.pool.hauls
        missed_by = problem.period + problem.turnaround - problem.waits(np.zeros_like(self._links.serviced))
        near_misses = np.argwhere((problem.light_times == 0) & (missed_by <= most_shift)).tolist()
        shifts = []
        for arriving, departing in sorted(near_misses, key=lambda duties: missed_by[*duties]):
            seconds = round_up(int(missed_by[arriving, departing]), resolution)
            for train, shift in ((hauls[arriving].train, -seconds), (hauls[departing].train, seconds)):
                if train.fixed is None:
                    shifts.append((train.id, shift))
        return list(dict.fromkeys(shifts))

    def _work_until_next_haul(self, duty: int, offset: int) -> Iterator[Duty]:
        """Yield a haul, and the service and the light run that follow it, all `offset` seconds later."""
        haul = self.pool.hauls[duty]
        station, end = haul.route[-1], haul.end + offset
        yield Duty(
            train=haul.train.id, kind="train", origin=haul.route[0], target=station, start=haul.start + offset, end=end
        )
        if self._links.serviced[duty]:
            service_end = end + self._service_time(duty)
            yield Duty(train=None, kind="service", origin=station, target=station, start=end, end=service_end)
        if run := self._light_runs.get(self._link_after(duty)):
            calls = run.engine.path.calls
            yield Duty(
                train=run.engine.train.id,
                kind="light",
                origin=station,
                target=calls[-1].station,
                start=calls[0].departure + offset + run.offset,
                end=calls[-1].arrival + offset + run.offset,
            )

    def _solve(self) -> DutyLinks:
        """Return the best links for the light runs' present times, or raise `InputError` if there are none."""
        links, servicing = self._problem.solve(), self._problem.servicing
        if links is None:
            raise InputError(
                message(
                    "roster.no_depot_in_time",
                    "no roster was found that brings {traction} to a depot every {interval}. Add a depot.",
                    traction=self.pool.traction,
                    interval=duration_message(servicing.interval if servicing else 0),
                )
            )
        if links.waits.max() >= UNREACHABLE:
            raise InputError(
                message(
                    "roster.no_way_back",
                    "the flows of {traction} do not balance, and it has no way back. Check the network.",
                    traction=self.pool.traction,
                )
            )
        return links

    def _fit_light_runs(self, scenario: Scenario, paths: LightPaths) -> None:
        """Thread the light runs, and change the links until each of them has a path."""
        problem, rounds = self._problem, 0
        while failed := self._thread_light_runs(paths):
            rounds += 1
            following = self._links.following[failed]
            if rounds <= _REASSIGNING_ROUNDS:
                # A light run that found no path must have longer than it had, which may mean another link altogether.
                problem.light_times[failed, following] = self._links.waits[failed] - problem.turnaround + 1
                self._links = self._solve()
            elif rounds <= _REASSIGNING_ROUNDS + _WAITING_ROUNDS:
                self._links.waits[failed] += problem.period
            else:
                origin, target = self.pool.hauls[failed[0]].route[-1], self.pool.hauls[following[0]].route[0]
                raise InputError(
                    message(
                        "roster.no_light_path",
                        "the flows of {traction} do not balance, and no light engine fits in on {route}.",
                        traction=self.pool.traction,
                        route=scenario.segment_name(origin, target),
                    )
                )

    def _thread_light_runs(self, paths: LightPaths) -> list[int]:
        """Bring the light runs into line with the links, and return the duties after which no path was found."""
        hauls, half_turnaround = self.pool.hauls, self._problem.turnaround // 2
        links = [self._link_after(duty) for duty in range(len(hauls))]
        light_links = [link for link in links if hauls[link.duty].route[-1] != hauls[link.following].route[0]]
        for link in set(self._light_runs).difference(light_links):
            paths.remove(self._light_runs.pop(link).engine)
        failed = []
        for link in light_links:
            if link in self._light_runs:
                continue
            haul = hauls[link.duty]
            run = paths.thread(
                self._routes.train_class,
                self._routes.route(haul.route[-1], hauls[link.following].route[0]),
                since=haul.end + self._service_time(link.duty) + half_turnaround,
                until=haul.end + link.wait - half_turnaround,
            )
            if run:
                self._light_runs[link] = run
            else:
                failed.append(link.duty)
        return failed

    def _link_after(self, duty: int) -> _Link:
        links = self._links
        return _Link(duty, int(links.following[duty]), int(links.waits[duty]), bool(links.serviced[duty]))

    def _service_time(self, duty: int) -> int:
        servicing = self._problem.servicing
        return servicing.duration if servicing and self._links.serviced[duty] else 0


def _servicing_of(pool: Pool) -> Servicing | None:
    """Return the pool's servicing, if it needs any. A locomotive that names no depots can be serviced anywhere."""
    locomotive = pool.locomotive
    if not (locomotive and locomotive.service_every):
        return None
    ends_at_depot = np.array([not locomotive.depots or haul.route[-1] in locomotive.depots for haul in pool.hauls])
    return Servicing(locomotive.service_every, locomotive.service_takes, ends_at_depot)
