"""A timetable's trains as work for locomotives, pooled by the kind of locomotive and its working area."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from nytka.errors import InputError, warn
from nytka.messages import message, plural_message
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on
from nytka.model.rolling_stock import Locomotive
from nytka.model.sections import SectionIndex
from nytka.model.values import OperatingDays
from nytka.rules.checker import paths_on_route

MAX_DUTIES = 6000

_ANY_MONDAY = date(2001, 1, 1)


class Haul(NamedTuple):
    """One locomotive's work with one run of a train. Times count from the start of the roster's period."""

    train: Train
    route: tuple[str, ...]
    start: int
    end: int


class Pool(NamedTuple):
    """The hauls that the same locomotives can work."""

    traction: str
    """The locomotive's id or, for trains that name none, their class."""
    area: int | None
    locomotive: Locomotive | None
    hauls: list[Haul]


class _PoolKey(NamedTuple):
    traction: str
    area: int | None
    names_locomotive: bool


class _RoutePart(NamedTuple):
    """The calls from the first to the last between which a train keeps the locomotive of one working area."""

    area: int | None
    first: int
    last: int


def pools_of(scenario: Scenario, timetable: Timetable, week: date | None) -> tuple[int, list[Pool]]:
    """Return the roster's period in seconds, and its pools.

    Args:
        scenario: The network and its trains.
        timetable: The paths.
        week: The first of seven dates to roster. By default the period is the usual day or, where days differ, the
            usual week from Monday.

    Raises:
        InputError: The timetable does not repeat, or a pool is too large.
    """
    paths = _rostered_paths(scenario, timetable, week)
    days = 7 if week or any(train.days for train, _ in paths) else 1
    period, sections = days * DAY, SectionIndex(scenario)
    hauls: dict[_PoolKey, list[Haul]] = defaultdict(list)
    for train, path in paths:
        consist = scenario.consist_of(train)
        areas = scenario.stock[consist.locomotive].areas if consist else ()
        running_days = _running_days(scenario, train, week, days)
        for area, first, last in _route_parts(train, path, sections, areas):
            key = _PoolKey(consist.locomotive if consist else train.class_, area, names_locomotive=consist is not None)
            departure, arrival = path.calls[first].departure, path.calls[last].arrival
            for day in running_days:
                start = (departure + day * DAY) % period
                haul = Haul(train, train.route[first : last + 1], start, start + arrival - departure)
                hauls[key] += [haul] * (consist.locomotives if consist else 1)
    largest = max(map(len, hauls.values()), default=0)
    if largest > MAX_DUTIES:
        raise InputError(
            plural_message(
                "roster.pool_too_large",
                "one pool has {count:,} duty, past the limit of {limit:,}. Give it working areas.",
                "one pool has {count:,} duties, past the limit of {limit:,}. Give it working areas.",
                count=largest,
                limit=MAX_DUTIES,
            )
        )
    return period, [
        Pool(key.traction, key.area, scenario.stock[key.traction] if key.names_locomotive else None, pool_hauls)
        for key, pool_hauls in hauls.items()
    ]


def _rostered_paths(scenario: Scenario, timetable: Timetable, week: date | None) -> list[tuple[Train, Path]]:
    """Return the paths that need locomotives. Trains that run only on dates count only if a week is named."""
    if not scenario.repeats_daily:
        raise InputError(
            message("roster.not_repeating", "this timetable does not repeat, so its locomotives have no round to make.")
        )
    paths = [(train, path) for train, path in paths_on_route(scenario, timetable) if not train.replaces]
    if week is not None:
        return paths
    undated = [(train, path) for train, path in paths if train.dates is None]
    if len(undated) < len(paths):
        warn(
            plural_message(
                "roster.dated_trains_left_out",
                "{count} trains run on dates only, and are left out. Name a week to have them in.",
                "{count} trains run on dates only, and are left out. Name a week to have them in.",
                count=len(paths) - len(undated),
            )
        )
    return undated


def _running_days(scenario: Scenario, train: Train, week: date | None, days: int) -> list[int]:
    """Return the days of the roster's period on which the train starts, counted from 0."""
    if week:
        return [day for day in range(days) if runs_on(train, week + timedelta(day), scenario.period)]
    # In the usual week only the weekdays count, and not the dates that are left out.
    weekdays = OperatingDays(days=train.days)
    return [day for day in range(days) if runs_on(weekdays, _ANY_MONDAY + timedelta(day), None)]


def _route_parts(
    train: Train, path: Path, sections: SectionIndex, areas: tuple[tuple[str, ...], ...]
) -> list[_RoutePart]:
    """Divide a route where its locomotive changes. One that runs out of its area stays on until the next stop."""
    parts: list[_RoutePart] = []
    for index, ends in enumerate(pairwise(train.route)):
        section = sections.owner(*ends)
        leg_areas: list[int | None] = [number for number, area in enumerate(areas) if section in area]
        leg_areas = leg_areas or [None]
        stands = train.must_stand(index) or path.calls[index].departure > path.calls[index].arrival
        if parts and (parts[-1].area in leg_areas or not stands):
            parts[-1] = parts[-1]._replace(last=index + 1)
        else:
            parts.append(_RoutePart(leg_areas[0], index, index + 1))
    return parts
