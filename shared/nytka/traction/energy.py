"""What a timetable's paths use, driven flat out and driven with care."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from nytka.errors import InputError
from nytka.model import Path, Scenario, Timetable, Train
from nytka.rules.checker import paths_on_route
from nytka.traction.dynamics import KMH, Dynamics, dynamics_of
from nytka.traction.line_profile import Rows, joined, line_profile_of, rows_of
from nytka.traction.results import Energy, Mark, PathEnergy, SpeedProfile
from nytka.traction.running import FREE, KWH, EcoDriving, Motion, StallError

_EFFICIENCY = {"electric": 0.85, "diesel": 0.3}
_DIESEL_KWH_A_KG = 11.86
_MOST_POINTS = 1500


class Leg(NamedTuple):
    """From one stop to the next, or to where the profile ends."""

    stations: dict[str, float]
    economy: EcoDriving
    motion: Motion


@lru_cache(2000)
def _economy(train: Dynamics, rows: Rows, starts: bool, stops: bool, recovered: float) -> EcoDriving:
    course = line_profile_of(rows, train)
    flying = 0 if starts else train.balancing_speed(max(0, course.gradients[0]))
    return EcoDriving(train, course, flying, 0 if stops else FREE, recovered)


def legs_of(scenario: Scenario, train: Train, path: Path) -> Iterator[Leg]:
    if (consist := scenario.consist_of(train)) is None:
        return
    locomotive, calls = scenario.stock[consist.locomotive], path.calls
    stands = [call.departure > call.arrival or train.must_stand(index) for index, call in enumerate(calls)]
    stops, links = list(accumulate(stands)), [scenario.onward(train, index) for index in range(len(calls) - 1)]
    efficiency = locomotive.efficiency or _EFFICIENCY[locomotive.traction]
    for (_, profiled), indexes in groupby(range(len(links)), lambda own: (stops[own], bool(links[own][0].profile))):
        if profiled:
            first, *_, last = [*indexes] * 2
            pieces = [rows_of(*link) for link in links[first : last + 1]]
            terms = joined(pieces), stands[first], stands[last + 1], locomotive.regeneration * efficiency**2
            try:
                economy = _economy(dynamics_of(consist, locomotive), *terms)
            except StallError as error:
                raise InputError(
                    f"leaving {scenario.station[train.route[first]].label}, train {train.id} {error}."
                ) from None
            marks = dict(
                zip(train.route[first : last + 2], accumulate((own[-1][0] for own in pieces), initial=0.0), strict=True)
            )
            yield Leg(marks, economy, economy.within(calls[last + 1].arrival - calls[first].departure))


def path_energy(scenario: Scenario, train: Train, path: Path) -> PathEnergy | None:
    consist, legs = scenario.consist_of(train), list(legs_of(scenario, train, path))
    if not (consist and legs):
        return None
    locomotive = scenario.stock[consist.locomotive]
    unit = KWH * (locomotive.efficiency or _EFFICIENCY[locomotive.traction])
    flat_out = sum(own.economy.energy(own.economy.quickest) for own in legs) / unit
    least = sum(own.economy.energy(own.motion) for own in legs) / unit
    return PathEnergy(
        train=train.id,
        traction=locomotive.traction,
        km=round(sum(own.motion.course.marks[-1] for own in legs) / 1000, 1),
        flat_out_kwh=round(flat_out, 1),
        energy_kwh=round(least, 1),
        saving_kwh=round(flat_out - least, 1),
        fuel_kg=round(least / _DIESEL_KWH_A_KG, 1) if locomotive.traction == "diesel" else None,
    )


def energy(scenario: Scenario, timetable: Timetable) -> Energy:
    every = [path_energy(scenario, *pair) for pair in paths_on_route(scenario, timetable)]
    paths = list(filter(None, every))
    return Energy(
        paths=paths,
        electricity_kwh=round(sum(own.energy_kwh for own in paths if own.traction == "electric"), 1),
        fuel_kg=round(sum(own.fuel_kg or 0 for own in paths), 1),
        saving_kwh=round(sum(own.saving_kwh for own in paths), 1),
        left_out=len(every) - len(paths),
    )


def points_of(motion: Motion, start: float = 0, every: int = 1) -> list[tuple[float, float, float, float]]:
    course, last = motion.course, len(motion.course.limits)
    kept = np.unique([*range(0, last, every), last])
    cells = kept.clip(max=last - 1)
    columns = start + course.marks[kept], motion.speeds[kept] / KMH, course.limits[cells] / KMH, course.gradients[cells]
    return list(zip(*(own.round(1).tolist() for own in columns), strict=True))


def speed_profile(scenario: Scenario, train: Train, path: Path) -> SpeedProfile:
    if (used := path_energy(scenario, train, path)) is None:
        cause = "no segment of its route has a profile" if scenario.consist_of(train) else "it has no locomotive"
        raise InputError(f"the speed of train {train.id} cannot be worked out: {cause}.")
    legs, start, stations, points = list(legs_of(scenario, train, path)), 0.0, dict[str, float](), []
    every = 1 + sum(len(own.motion.speeds) for own in legs) // _MOST_POINTS
    for leg in legs:
        stations |= {name: start + metres for name, metres in leg.stations.items()}
        points += points_of(leg.motion, start, every)
        start += leg.motion.course.marks[-1]
    marks = [Mark(station=name, m=round(metres, 1)) for name, metres in stations.items()]
    return SpeedProfile(
        train=train.id, energy_kwh=used.energy_kwh, saving_kwh=used.saving_kwh, stations=marks, points=points
    )
