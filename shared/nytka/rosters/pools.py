"""A timetable's trains as duties, pooled by the kind of locomotive and its working area."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from nytka.errors import InputError, warn
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on
from nytka.model.rolling_stock import Locomotive
from nytka.model.sections import SectionIndex
from nytka.rules.checker import paths_on_route

MOST_DUTIES = 6000


class Haul(NamedTuple):
    train: Train
    route: tuple[str, ...]
    start: int
    end: int


class Pool(NamedTuple):
    traction: str
    area: int | None
    locomotive: Locomotive | None
    hauls: list[Haul]


def pools_of(scenario: Scenario, timetable: Timetable, week: date | None) -> tuple[int, list[Pool]]:
    """And their period, which starts on a Monday unless `week` is given."""
    if not scenario.repeats_daily:
        raise InputError("this timetable does not repeat, so its locomotives have no round to make.")
    pairs = [(train, path) for train, path in paths_on_route(scenario, timetable) if not train.replaces]
    if week is None and (dated := sum(train.dates is not None for train, _ in pairs)):
        warn(f"{dated} trains run on dates only, and are left out. Name a week to have them in.")
        pairs = [(train, path) for train, path in pairs if train.dates is None]
    days = 7 if week or any(train.days for train, _ in pairs) else 1
    territory, hauls = SectionIndex(scenario), defaultdict[tuple[str, int | None, bool], list[Haul]](list)
    for train, path in pairs:
        consist = scenario.consist_of(train)
        areas = scenario.stock[consist.locomotive].areas if consist else ()
        for area, first, last in _parts(train, path, territory, areas):
            start = path.calls[first].departure
            for day in range(days):
                if (
                    runs_on(train, week + timedelta(day), scenario.period)
                    if week
                    else str(day + 1) in (train.days or "1234567")
                ):
                    begins = (start + day * DAY) % (days * DAY)
                    haul = Haul(train, train.route[first : last + 1], begins, begins + path.calls[last].arrival - start)
                    key = (consist.locomotive, area, True) if consist else (train.class_, area, False)
                    hauls[key] += [haul] * (consist.locomotives if consist else 1)
    if (most := max(map(len, hauls.values()), default=0)) > MOST_DUTIES:
        raise InputError(f"one pool has {most:,} duties, past the limit of {MOST_DUTIES:,}. Give it working areas.")
    pools = [
        Pool(name, area, scenario.stock[name] if named else None, own) for (name, area, named), own in hauls.items()
    ]
    return days * DAY, pools


def _parts(
    train: Train, path: Path, territory: SectionIndex, areas: tuple[tuple[str, ...], ...]
) -> list[tuple[int | None, int, int]]:
    """A locomotive that runs out of its area stays on as far as the train's next stop."""
    parts: list[tuple[int | None, int, int]] = []
    for index, ends in enumerate(pairwise(train.route)):
        inside: list[int | None] = [number for number, area in enumerate(areas) if territory.owner(*ends) in area]
        inside = inside or [None]
        stands = train.must_stand(index) or path.calls[index].departure > path.calls[index].arrival
        if parts and (parts[-1][0] in inside or not stands):
            parts[-1] = *parts[-1][:2], index + 1
        else:
            parts.append((inside[0], index, index + 1))
    return parts
