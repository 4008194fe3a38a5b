"""The energy that a timetable's paths use, both when driven flat out and when driven economically."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from nytka.errors import InputError
from nytka.messages import Message, message, message_of
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.rolling_stock import Locomotive
from nytka.rules.checker import paths_on_route
from nytka.traction.dynamics import KMH, Dynamics, dynamics_of
from nytka.traction.line_profile import Rows, concatenate_rows, length_of_rows, line_profile_of, rows_of
from nytka.traction.results import Energy, Mark, PathEnergy, SpeedProfile
from nytka.traction.running import KWH, EcoDriving, Motion, StallError, end_speeds

_USUAL_EFFICIENCY = {"electric": 0.85, "diesel": 0.3}
_DIESEL_KWH_PER_KG = 11.86
_MAX_POINTS = 1500


class _NonstopRun(NamedTuple):
    """A train's run from one stop to the next, or as far as the line has a profile."""

    stations: dict[str, float]
    """Each station's distance in metres from the start of the run."""
    driving: EcoDriving
    motion: Motion
    """The most economical motion that keeps the path's times."""


def energy(scenario: Scenario, timetable: Timetable) -> Energy:
    """Return the electricity or the fuel that one run of each train uses, and what economical driving saves.

    Args:
        scenario: The network, with its profiles and locomotives.
        timetable: The paths to drive. A train with no locomotive, or with no profile on its route, is left out.

    Raises:
        InputError: A train would stall on its path.
    """
    all_paths = [path_energy(scenario, train, path) for train, path in paths_on_route(scenario, timetable)]
    paths = [path for path in all_paths if path is not None]
    return Energy(
        paths=paths,
        electricity_kwh=round(sum(path.energy_kwh for path in paths if path.traction == "electric"), 1),
        fuel_kg=round(sum(path.fuel_kg or 0 for path in paths), 1),
        saving_kwh=round(sum(path.saving_kwh for path in paths), 1),
        left_out=len(all_paths) - len(paths),
    )


def path_energy(scenario: Scenario, train: Train, path: Path) -> PathEnergy | None:
    """Return the energy that a path uses, or None if its train has no locomotive or its route has no profile."""
    consist, runs = scenario.consist_of(train), list(_nonstop_runs(scenario, train, path))
    if not (consist and runs):
        return None
    locomotive = scenario.stock[consist.locomotive]
    wheel_joules_a_kwh = KWH * _efficiency(locomotive)
    flat_out = sum(run.driving.energy(run.driving.quickest) for run in runs) / wheel_joules_a_kwh
    economical = sum(run.driving.energy(run.motion) for run in runs) / wheel_joules_a_kwh
    return PathEnergy(
        train=train.id,
        traction=locomotive.traction,
        km=round(sum(run.motion.profile.marks[-1] for run in runs) / 1000, 1),
        flat_out_kwh=round(flat_out, 1),
        energy_kwh=round(economical, 1),
        saving_kwh=round(flat_out - economical, 1),
        fuel_kg=round(economical / _DIESEL_KWH_PER_KG, 1) if locomotive.traction == "diesel" else None,
    )


def speed_profile(scenario: Scenario, train: Train, path: Path) -> SpeedProfile:
    """Return the speeds at which a path is driven most economically.

    Raises:
        InputError: The train has no locomotive, its route has no profile, or it would stall.
    """
    used = path_energy(scenario, train, path)
    if used is None:
        raise InputError(_no_speed_profile_message(scenario, train))
    runs = list(_nonstop_runs(scenario, train, path))
    every = 1 + sum(len(run.motion.speeds) for run in runs) // _MAX_POINTS
    start_m, stations, points = 0.0, dict[str, float](), []
    for run in runs:
        stations |= {station: start_m + metres for station, metres in run.stations.items()}
        points += points_of(run.motion, start_m, every)
        start_m += run.motion.profile.marks[-1]
    return SpeedProfile(
        train=train.id,
        energy_kwh=used.energy_kwh,
        saving_kwh=used.saving_kwh,
        stations=[Mark(station=station, m=round(metres, 1)) for station, metres in stations.items()],
        points=points,
    )


def points_of(motion: Motion, start_m: float = 0, every: int = 1) -> list[tuple[float, float, float, float]]:
    """Return a motion as points for a chart: metres, speed in km/h, limit in km/h and gradient in ‰.

    Args:
        motion: The motion.
        start_m: The distance to add to each point.
        every: The step between the points that are kept. The last point is always kept.
    """
    profile, cell_count = motion.profile, len(motion.profile.limits)
    kept = np.unique([*range(0, cell_count, every), cell_count])
    cells = kept.clip(max=cell_count - 1)
    metres, speeds = start_m + profile.marks[kept], motion.speeds[kept] / KMH
    columns = metres, speeds, profile.limits[cells] / KMH, profile.gradients[cells]
    return list(zip(*(column.round(1).tolist() for column in columns), strict=True))


def _no_speed_profile_message(scenario: Scenario, train: Train) -> Message:
    if scenario.consist_of(train):
        return message(
            "traction.speed_needs_profile",
            "the speed of train {train} cannot be worked out: no segment of its route has a profile.",
            train=train.id,
        )
    return message(
        "traction.speed_needs_locomotive",
        "the speed of train {train} cannot be worked out: it has no locomotive.",
        train=train.id,
    )


def _efficiency(locomotive: Locomotive) -> float:
    return locomotive.efficiency or _USUAL_EFFICIENCY[locomotive.traction]


def _nonstop_runs(scenario: Scenario, train: Train, path: Path) -> Iterator[_NonstopRun]:
    """Divide a path at its stops and at the ends of the profile, and drive each part that has a profile."""
    consist = scenario.consist_of(train)
    if consist is None:
        return
    locomotive, calls = scenario.stock[consist.locomotive], path.calls
    # Regenerated energy passes through the drive twice: out of the wheels, and later into them again.
    recovered_share = locomotive.regeneration * _efficiency(locomotive) ** 2
    stands = [call.departure > call.arrival or train.must_stand(index) for index, call in enumerate(calls)]
    stops_so_far = list(accumulate(stands))
    legs = [scenario.onward(train, index) for index in range(len(calls) - 1)]
    has_profile = [bool(segment.profile) for segment, _ in legs]
    for _, group in groupby(range(len(legs)), lambda index: (stops_so_far[index], has_profile[index])):
        indexes = list(group)
        first, last = indexes[0], indexes[-1] + 1
        if not has_profile[first]:
            continue
        pieces = [rows_of(segment, direction) for segment, direction in legs[first:last]]
        try:
            driving = _eco_driving(
                dynamics_of(consist, locomotive), concatenate_rows(pieces), stands[first], stands[last], recovered_share
            )
        except StallError as error:
            raise InputError(
                message(
                    "traction.train_stalls_leaving",
                    "leaving {station}, train {train} {cause}.",
                    station=scenario.station[train.route[first]].label,
                    train=train.id,
                    cause=message_of(error),
                )
            ) from None
        distances = accumulate(map(length_of_rows, pieces), initial=0.0)
        stations = dict(zip(train.route[first : last + 1], distances, strict=True))
        yield _NonstopRun(stations, driving, driving.within(calls[last].arrival - calls[first].departure))


@lru_cache(2000)
def _eco_driving(train: Dynamics, rows: Rows, starts: bool, stops: bool, recovered_share: float) -> EcoDriving:
    profile = line_profile_of(rows, train)
    entry_speed, exit_speed = end_speeds(train, profile, starts=starts, stops=stops)
    return EcoDriving(train, profile, entry_speed, exit_speed, recovered_share)
