"""From a timetable to its locomotives' rotations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from nytka.errors import InputError
from nytka.model import Scenario, Timetable
from nytka.model.clock import duration, round_up
from nytka.rosters.assignment import NO_WAY, DutyAssignment, Links, Servicing, cycles
from nytka.rosters.light_engines import LightPaths, LightRoutes
from nytka.rosters.pools import Pool, pools_of
from nytka.rosters.results import Duty, Fleet, LightEngine, Roster, RosterOptions, Rotation, Saving
from nytka.rules import check

_ROUNDS = 12
_MOST_TRIALS = 2_000_000
"""Cells of the assignments that are solved again in looking for savings."""


def roster(scenario: Scenario, timetable: Timetable, options: RosterOptions | None = None) -> Roster:
    """The fewest locomotives, which is also the least idle time; and among those, the least light running."""
    options = options or RosterOptions()
    if violations := check(scenario, timetable).violations:
        raise InputError(f"the timetable is not valid, so it cannot be rostered: {violations[0]}.")
    period, pools = pools_of(scenario, timetable, options.week)
    paths = LightPaths(scenario, timetable, period, options.week)
    tied = [_PoolRoster(scenario, pool, period, options, paths) for pool in pools]
    rotations = [rotation for own in tied for rotation in own.rotations()]
    names = dict.fromkeys(pool.traction for pool in pools)
    fleets = [_fleet(scenario, period, [own for own in tied if own.pool.traction == name]) for name in names]
    count = sum(own.locomotives for own in fleets)
    return Roster(
        period_s=period,
        locomotives=count,
        idle_s=count * period - sum(duty.end - duty.start for own in rotations for duty in own.duties),
        light_km=round(sum(own.light_km for own in fleets), 1),
        fleets=fleets,
        rotations=rotations,
        light_engines=[engine for own in tied for engine, _ in own.light.values()],
        savings=[saving for own in tied for saving in own.savings(options.most_shift, scenario.resolution)],
    )


def with_light_engines(scenario: Scenario, timetable: Timetable, found: Roster) -> tuple[Scenario, Timetable]:
    paths = (*timetable.paths, *(own.path for own in found.light_engines))
    trains = [*scenario.trains, *(own.train for own in found.light_engines)]
    return scenario.with_trains(trains), Timetable(paths=paths, rejected=timetable.rejected)


def _fleet(scenario: Scenario, period: int, tied: Sequence["_PoolRoster"]) -> Fleet:
    def km(route: Sequence[str]) -> float:
        return sum(scenario.length_m(scenario.link[ends][0]) or 0 for ends in pairwise(route)) / 1000

    hauls, count = [haul for own in tied for haul in own.pool.hauls], sum(own.fleet for own in tied)
    return Fleet(
        traction=tied[0].pool.traction,
        locomotives=count,
        trains=len(hauls),
        train_km=round(sum(km(own.route) for own in hauls), 1),
        light_km=round(sum(km(engine.train.route) for own in tied for engine, _ in own.light.values()), 1),
        working_share=round(sum(own.end - own.start for own in hauls) / max(1, count * period), 3),
        optimal=all(own.optimal for own in tied),
    )


class _PoolRoster:
    """One pool's links, with a path for each light run. Half of a turnaround is spent at each end of one."""

    def __init__(self, scenario: Scenario, pool: Pool, period: int, options: RosterOptions, paths: LightPaths) -> None:
        self.pool, self._ways, locomotive, servicing = pool, LightRoutes(scenario, pool), pool.locomotive, None
        if locomotive and locomotive.service_every:
            at_depot = np.array([own.route[-1] in (locomotive.depots or own.route) for own in pool.hauls])
            servicing = Servicing(locomotive.service_every, locomotive.service_takes, at_depot)
        turnaround = (
            options.turnaround if locomotive is None or locomotive.turnaround is None else locomotive.turnaround
        )
        starts, ends = np.array([(own.start, own.end) for own in pool.hauls]).T
        self._linking = linking = DutyAssignment(starts, ends, self._ways.times.copy(), turnaround, period, servicing)
        self.light: dict[tuple[int, int, int, bool], tuple[LightEngine, int]] = {}
        self._links = self._solved()
        least, proven, rounds = linking.fleet(self._links), self._links.optimal, 0
        while failed := self._thread(paths):
            if (rounds := rounds + 1) > _ROUNDS + 2:
                there = scenario.segment_name(
                    pool.hauls[failed[0]].route[-1], pool.hauls[self._links.following[failed[0]]].route[0]
                )
                raise InputError(
                    f"the flows of {pool.traction} do not balance, and no light engine fits in on {there}."
                )
            # A light run that found no path must have longer, which may mean another link altogether.
            following = self._links.following[failed]
            if rounds < _ROUNDS:
                linking.light[failed, following] += (
                    self._links.waits[failed] - linking.light[failed, following] - turnaround + 1
                )
                self._links = self._solved()
            else:
                self._links.waits[failed] += period
        self.fleet = linking.fleet(self._links)
        self.optimal = proven and self.fleet == least

    def _solved(self) -> Links:
        if (links := self._linking.solve()) is None:
            every = duration(self._linking.servicing.every if self._linking.servicing else 0)
            raise InputError(
                f"no roster was found that brings {self.pool.traction} to a depot every {every}. Add a depot."
            )
        if links.waits.max() >= NO_WAY:
            raise InputError(
                f"the flows of {self.pool.traction} do not balance, and it has no way back. Check the network."
            )
        return links

    def _service_s(self, duty: int) -> int:
        return self._linking.servicing.takes if self._linking.servicing and self._links.serviced[duty] else 0

    def _key(self, duty: int) -> tuple[int, int, int, bool]:
        return duty, int(self._links.following[duty]), int(self._links.waits[duty]), bool(self._links.serviced[duty])

    def _thread(self, paths: LightPaths) -> list[int]:
        """Returns the duties after which no path was found."""
        hauls, half, failed = self.pool.hauls, self._linking.turnaround // 2, []
        wanted = [
            self._key(duty)
            for duty, own in enumerate(hauls)
            if own.route[-1] != hauls[self._links.following[duty]].route[0]
        ]
        for key in set(self.light).difference(wanted):
            paths.lift(self.light.pop(key)[0])
        for key in (own for own in wanted if own not in self.light):
            haul, onward = hauls[key[0]], hauls[key[1]]
            limits = haul.end + self._service_s(key[0]) + half, haul.end + key[2] - half
            if found := paths.thread(
                self._ways.train_class, self._ways.route(haul.route[-1], onward.route[0]), *limits
            ):
                self.light[key] = found
            else:
                failed.append(key[0])
        return failed

    def rotations(self) -> Iterator[Rotation]:
        for ring in cycles(self._links.following):
            first = min(range(len(ring)), key=lambda place: self.pool.hauls[ring[place]].start)
            time = began = self.pool.hauls[ring[first]].start
            duties = []
            for duty in ring[first:] + ring[:first]:
                haul, lap = self.pool.hauls[duty], time - self.pool.hauls[duty].start
                here, end = haul.route[-1], haul.end + lap
                duties.append(
                    Duty(train=haul.train.id, kind="train", origin=haul.route[0], target=here, start=time, end=end)
                )
                if self._links.serviced[duty]:
                    duties.append(
                        Duty(
                            train=None,
                            kind="service",
                            origin=here,
                            target=here,
                            start=end,
                            end=end + self._service_s(duty),
                        )
                    )
                if found := self.light.get(self._key(duty)):
                    calls, lap = found[0].path.calls, lap + found[1]
                    times = {"start": calls[0].departure + lap, "end": calls[-1].arrival + lap}
                    duties.append(
                        Duty(train=found[0].train.id, kind="light", origin=here, target=calls[-1].station, **times)
                    )
                time = end + int(self._links.waits[duty])
            count = (time - began) // self._linking.period
            yield Rotation(traction=self.pool.traction, area=self.pool.area, locomotives=count, duties=duties)

    def savings(self, most: int, step: int) -> Iterator[Saving]:
        """Where a locomotive just misses a departure, the one train a little earlier or the other a little later."""
        linking, hauls, names = self._linking, self.pool.hauls, np.array([own.train.id for own in self.pool.hauls])
        serviced = self._links.serviced
        missed = linking.period + linking.turnaround - linking.waits(np.zeros_like(serviced))
        trials: dict[tuple[str, int], None] = {}
        for first, second in sorted(
            np.argwhere((linking.light == 0) & (missed <= most)).tolist(), key=lambda own: missed[*own]
        ):
            by = round_up(int(missed[first, second]), step)
            movable = ((hauls[first].train, -by), (hauls[second].train, by))
            trials.update(((train.id, seconds), None) for train, seconds in movable if train.fixed is None)
        now, told = linking.fleet(linking.assign(serviced)), set()
        for name, seconds in list(trials)[: max(4, _MOST_TRIALS // len(hauls) ** 2)]:
            shift = seconds * (names == name)
            moved = replace(linking, starts=linking.starts + shift, ends=linking.ends + shift)
            if name not in told and moved.fleet(moved.assign(serviced)) < now:
                told.add(name)
                yield Saving(train=name, seconds=seconds)
