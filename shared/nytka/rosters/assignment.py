"""Choosing which duty follows which.

Duties and the waits between them fill a whole number of periods, one for each locomotive. So the roster with the fewest
locomotives is the assignment with the least waiting.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Array = NDArray[Any]

UNREACHABLE = 10**9
"""The time of a light run for which there is no route."""

_MAX_DUTIES_FOR_EXACT = 40
_EXACT_TIME_LIMIT_S = 10
_MAX_LOCOMOTIVES_PER_DUTY = 20
# These weights are small enough only to break ties between assignments with equal waiting.
_LIGHT_RUNNING_WEIGHT = 1 / 256
_EVENNESS_WEIGHT = 1e-4


class Servicing(NamedTuple):
    """How often a locomotive must be serviced and for how long, in seconds."""

    interval: int
    duration: int
    ends_at_depot: Array
    """Whether each duty ends at a depot."""


class DutyLinks(NamedTuple):
    """A solution: for each duty, the one that follows, the wait until then, and whether the wait holds a service."""

    following: Array
    waits: Array
    serviced: Array
    optimal: bool


class _ServicePlan(NamedTuple):
    serviced: Array
    """Whether a service follows each duty."""
    lacking_room: list[int]
    """The duties that must be followed by a service, but whose wait is too short for one."""


class _Arc(NamedTuple):
    duty: int
    following: int
    serviced: bool


@dataclass
class DutyAssignment:
    """The problem of linking one pool's duties. All times are in seconds."""

    starts: Array
    ends: Array
    light_times: Array
    """The time of the light run between two duties, by [duty, next duty]."""
    turnaround: int
    period: int
    servicing: Servicing | None = None

    def waits(self, serviced: Array) -> Array:
        """Return the time from each duty's end to each one's next start that can be reached, by [duty, next duty]."""
        service_times = np.where(serviced, self.servicing.duration if self.servicing else 0, 0)
        needed = self.light_times + (self.turnaround + service_times)[:, None]
        return np.asarray(needed + (self.starts[None, :] - self.ends[:, None] - needed) % self.period)

    def fleet_size(self, links: DutyLinks) -> int:
        """Return the number of locomotives that the links need."""
        return int((self.ends - self.starts + links.waits).sum() // self.period)

    def assign(self, serviced: Array) -> DutyLinks:
        """Return the links with the least waiting, given which duties are followed by a service.

        Ties go to the least light running, and then to first in, first out, which evens the waits.
        """
        waits = self.waits(serviced)
        light_running = self.light_times * _LIGHT_RUNNING_WEIGHT / len(waits)
        duties, following = linear_sum_assignment(waits + light_running + (waits / self.period) ** 2 * _EVENNESS_WEIGHT)
        return DutyLinks(following, waits[duties, following], serviced, optimal=True)

    def solve(self) -> DutyLinks | None:
        """Return the links with the fewest locomotives, or None if none were found that keep to the servicing."""
        unserviced = self.assign(np.zeros(len(self.starts), np.bool_))
        if self.servicing is None:
            return unserviced
        heuristic = self._add_services(unserviced, self.servicing)
        if (heuristic and heuristic.optimal) or len(self.starts) > _MAX_DUTIES_FOR_EXACT:
            return heuristic
        return self._solve_exactly(self.servicing) or heuristic

    def _add_services(self, unserviced: DutyLinks, servicing: Servicing) -> DutyLinks | None:
        """Fit services into the waits, and assign again with room made wherever one is due but does not fit."""
        links, duties = unserviced, np.arange(len(self.starts))
        while True:
            waits_with_service = self.waits(servicing.ends_at_depot)[duties, links.following]
            has_room = servicing.ends_at_depot & (waits_with_service == links.waits)
            plan = self._plan_services(links, has_room, servicing)
            if plan is None:
                return None
            if not plan.lacking_room:
                is_optimal = self.fleet_size(links) == self.fleet_size(unserviced)
                return links._replace(serviced=plan.serviced, optimal=is_optimal)
            links = self.assign(links.serviced | np.isin(duties, plan.lacking_room))

    def _plan_services(self, links: DutyLinks, has_room: Array, servicing: Servicing) -> _ServicePlan | None:
        """Place each service as late as will do, or return None if a locomotive reaches no depot in time."""
        plan = _ServicePlan(np.zeros_like(has_room), [])
        times_to_next_start = self.ends - self.starts + links.waits
        for cycle in cycles(links.following):
            first_with_room = next((position for position, duty in enumerate(cycle) if has_room[duty]), None)
            if first_with_room is None:
                at_depot = [duty for duty in cycle if servicing.ends_at_depot[duty]]
                if not at_depot:
                    return None
                plan.lacking_room.append(max(at_depot, key=lambda duty: links.waits[duty]))
                continue
            # Go once round the cycle, from one service that certainly fits.
            remaining = cycle[first_with_room + 1 :] + cycle[: first_with_room + 1]
            while remaining:
                since_service = np.cumsum(times_to_next_start[remaining]) - links.waits[remaining]
                in_time = [
                    duty
                    for duty, elapsed in zip(remaining, since_service, strict=True)
                    if elapsed <= servicing.interval and servicing.ends_at_depot[duty]
                ]
                if not in_time:
                    return None
                chosen = next((duty for duty in reversed(in_time) if has_room[duty]), in_time[-1])
                if not has_room[chosen]:
                    plan.lacking_room.append(chosen)
                plan.serviced[chosen] = True
                remaining = remaining[remaining.index(chosen) + 1 :]
        return plan

    def _solve_exactly(self, servicing: Servicing) -> DutyLinks | None:
        """Choose the links and the services together with CP-SAT, or return None if it finds no solution in time."""
        from ortools.sat.python import cp_model

        count, durations = len(self.starts), (self.ends - self.starts).tolist()
        if max(durations) > servicing.interval:
            return None
        waits = {serviced: self.waits(np.full(count, serviced)) for serviced in (False, True)}

        def wait_of(arc: _Arc) -> int:
            return int(waits[arc.serviced][arc.duty, arc.following])

        def tie_break_of(arc: _Arc) -> int:
            light_time = int(self.light_times[arc.duty, arc.following])
            return light_time + 1 if arc.serviced else light_time

        model = cp_model.CpModel()
        # This is the time from the last service to the end of each duty.
        since_service = [model.new_int_var(duration, servicing.interval, "") for duration in durations]
        is_taken = {}
        for duty, following in np.argwhere(self.light_times < UNREACHABLE).tolist():
            arc = _Arc(duty, following, serviced=False)
            is_taken[arc] = model.new_bool_var("")
            elapsed = since_service[duty] + wait_of(arc) + durations[following]
            model.add(since_service[following] >= elapsed).only_enforce_if(is_taken[arc])
            if servicing.ends_at_depot[duty]:
                is_taken[_Arc(duty, following, serviced=True)] = model.new_bool_var("")
        for duty in range(count):
            model.add_exactly_one(taken for arc, taken in is_taken.items() if arc.duty == duty)
            model.add_exactly_one(taken for arc, taken in is_taken.items() if arc.following == duty)
        fleet = model.new_int_var(1, _MAX_LOCOMOTIVES_PER_DUTY * count, "")
        model.add(sum(wait_of(arc) * taken for arc, taken in is_taken.items()) + sum(durations) == fleet * self.period)
        model.minimize(fleet * count * self.period + sum(tie_break_of(arc) * taken for arc, taken in is_taken.items()))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = _EXACT_TIME_LIMIT_S
        solver.parameters.num_workers = 2
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        arcs = [arc for arc, taken in is_taken.items() if solver.value(taken)]
        return DutyLinks(
            following=np.array([arc.following for arc in arcs]),
            waits=np.array([wait_of(arc) for arc in arcs]),
            serviced=np.array([arc.serviced for arc in arcs]),
            optimal=status == cp_model.OPTIMAL,
        )


def cycles(following: Array) -> Iterator[list[int]]:
    """Yield the cycles of duties that the links form, given the duty that follows each."""
    seen: set[int] = set()
    for first in range(len(following)):
        cycle, duty = [], first
        while duty not in seen:
            seen.add(duty)
            cycle.append(duty)
            duty = int(following[duty])
        if cycle:
            yield cycle
