"""Rostering locomotives: from a timetable to the rotations that work all its trains."""

from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.rosters.light_engines import LightPaths
from nytka.rosters.pool_roster import PoolRoster
from nytka.rosters.pools import pools_of
from nytka.rosters.results import Fleet, Roster, RosterOptions
from nytka.rules import check


def roster(scenario: Scenario, timetable: Timetable, options: RosterOptions | None = None) -> Roster:
    """Return the roster with the fewest locomotives, and among those the one with the least light running.

    The fewest locomotives also means the least idle time.

    Args:
        scenario: The network, with its trains and locomotives.
        timetable: A valid timetable for it, which repeats.
        options: The turnaround time, the week to roster, and how far a path may move to save a locomotive.

    Raises:
        InputError: The timetable is not valid or does not repeat, or no roster can work it.
    """
    options = options or RosterOptions()
    if violations := check(scenario, timetable).violations:
        raise InputError(
            message(
                "roster.timetable_not_valid",
                "the timetable is not valid, so it cannot be rostered: {violation}.",
                violation=violations[0].message,
            )
        )
    period, pools = pools_of(scenario, timetable, options.week)
    light_paths = LightPaths(scenario, timetable, period, options.week)
    pool_rosters = [PoolRoster(scenario, pool, period, options, light_paths) for pool in pools]
    rosters_by_traction: dict[str, list[PoolRoster]] = {}
    rotations, light_engines, savings = [], [], []
    for pool_roster in pool_rosters:
        rosters_by_traction.setdefault(pool_roster.pool.traction, []).append(pool_roster)
        rotations += list(pool_roster.rotations())
        light_engines += pool_roster.light_engines
        savings += list(pool_roster.savings(options.most_shift, scenario.resolution))
    fleets = [_fleet(scenario, period, traction, rosters) for traction, rosters in rosters_by_traction.items()]
    locomotives = sum(fleet.locomotives for fleet in fleets)
    busy_seconds = sum(duty.end - duty.start for rotation in rotations for duty in rotation.duties)
    return Roster(
        period_s=period,
        locomotives=locomotives,
        idle_s=locomotives * period - busy_seconds,
        light_km=round(sum(fleet.light_km for fleet in fleets), 1),
        fleets=fleets,
        rotations=rotations,
        light_engines=light_engines,
        savings=savings,
    )


def with_light_engines(scenario: Scenario, timetable: Timetable, result: Roster) -> tuple[Scenario, Timetable]:
    """Return the scenario with a roster's light engines added as trains, and the timetable with their paths."""
    trains = [*scenario.trains, *(engine.train for engine in result.light_engines)]
    paths = (*timetable.paths, *(engine.path for engine in result.light_engines))
    return scenario.with_trains(trains), Timetable(paths=paths, rejected=timetable.rejected)


def _fleet(scenario: Scenario, period: int, traction: str, pool_rosters: Sequence[PoolRoster]) -> Fleet:
    """Add up the figures of one kind of traction over its working areas."""
    hauls = [haul for pool_roster in pool_rosters for haul in pool_roster.pool.hauls]
    light_engines = [engine for pool_roster in pool_rosters for engine in pool_roster.light_engines]
    locomotives = sum(pool_roster.fleet_size for pool_roster in pool_rosters)
    return Fleet(
        traction=traction,
        locomotives=locomotives,
        trains=len(hauls),
        train_km=round(sum(_route_km(scenario, haul.route) for haul in hauls), 1),
        light_km=round(sum(_route_km(scenario, engine.train.route) for engine in light_engines), 1),
        working_share=round(sum(haul.end - haul.start for haul in hauls) / max(1, locomotives * period), 3),
        optimal=all(pool_roster.optimal for pool_roster in pool_rosters),
    )


def _route_km(scenario: Scenario, route: Sequence[str]) -> float:
    return sum(scenario.length_m(scenario.link[ends][0]) or 0 for ends in pairwise(route)) / 1000
