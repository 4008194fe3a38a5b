"""Reading railtoolkit's rolling-stock and running-path files."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from nytka.errors import InputError, InputIssue, Location, unknown_name_message
from nytka.formats.files import FileName, load_document
from nytka.formats.validation import parse_value
from nytka.messages import Message, message, nouns
from nytka.model.measures import Gradient, Length, Limit, Load, Mass, Speed, measure
from nytka.model.values import Id, Name, Value, keyword
from nytka.traction.dynamics import KMH, Dynamics, G
from nytka.traction.line_profile import Rows

Permille = Annotated[float, measure("‰", 0, 100)]
Newtons = Annotated[float, measure("N", 0, 3e6)]
Position = Annotated[float, measure("m", -1e7, 1e7)]

_SHORTEST_PATH_M, _LONGEST_PATH_M = 200, 5_000_000
_HEAD_WIND_KMH = 15
_REFERENCE_KMH = 100
"""The speed at which the files state rolling and air resistance."""
_MIN_NEWTONS_PER_TONNE = 50
"""A tractive effort below this was most likely written in kilonewtons."""
_FREIGHT_BRAKING, _PASSENGER_BRAKING = 0.225, 0.375
"""In m/s², for a train whose vehicles state none."""
_MAX_IDS_LISTED = 20

_VEHICLE = message("railtoolkit.vehicle", "vehicle")
_PATH = message("railtoolkit.path", "path")


class _RailtoolkitValue(Value):
    """A value in a railtoolkit file, which has many fields that Nytka does not use."""

    model_config = ConfigDict(extra="ignore")


class _Selectable(_RailtoolkitValue):
    """A train or a path, which the user chooses by its id or, if it has none, by its name."""

    id: Id | None = None
    name: Name | None = None


class _Vehicle(_RailtoolkitValue):
    id: Id
    vehicle_type: Annotated[Literal["freight", "passenger", "traction unit", "multiple unit"], BeforeValidator(keyword)]
    length: Length
    mass: Mass
    load_limit: Load = 0
    mass_traction: Mass | None = None
    speed_limit: Limit = 500
    a_braking: Annotated[float, measure("m/s²", -3, 3)] | None = None
    rotation_mass: Annotated[float, measure("times its mass", 1, 2)] = 1.06
    base_resistance: Permille = 0
    rolling_resistance: Permille = 0
    air_resistance: Permille = 0
    tractive_effort: tuple[tuple[Speed, Newtons], ...] = Field(default=(), max_length=5000)

    def resistance(self) -> tuple[float, float, float]:
        """Return a, b and c of the resistance a + bv + cv², in newtons with v in km/h.

        All vehicles but freight wagons meet a head wind.
        """
        base, rolling, mass = self.base_resistance, self.rolling_resistance, self.mass
        if self.vehicle_type == "freight":
            mass += self.load_limit
            a, b, wind_kmh = mass * base, 0.0, 0
        elif self.vehicle_type == "passenger":
            mass += self.load_limit
            a, b, wind_kmh = mass * base, mass * rolling / _REFERENCE_KMH, _HEAD_WIND_KMH
        else:
            driven_mass = self.mass_traction or mass
            a, b, wind_kmh = driven_mass * base + (mass - driven_mass) * rolling, 0.0, _HEAD_WIND_KMH
        c = mass * self.air_resistance / _REFERENCE_KMH**2
        return G * (a + c * wind_kmh**2), G * (b + 2 * c * wind_kmh), G * c


class _TrainFormation(_Selectable):
    formation: tuple[Id, ...] = Field(min_length=1, max_length=500)


class _RollingStockFile(_RailtoolkitValue):
    trains: tuple[_TrainFormation, ...] = Field(min_length=1)
    vehicles: tuple[_Vehicle, ...] = Field(min_length=1)


class _RunningPath(_Selectable):
    characteristic_sections: tuple[tuple[Position, Limit, Gradient], ...] = Field(min_length=2, max_length=100_000)


class _RunningPathFile(_RailtoolkitValue):
    paths: tuple[_RunningPath, ...] = Field(min_length=1)


S = TypeVar("S", bound=_Selectable)


def load_train(file: FileName, name: str | None = None) -> Dynamics:
    """Read a train from a rolling-stock file. `name` chooses one, if the file has several."""
    return load_document(file, lambda data: _read_train(parse_value(_RollingStockFile, data), name))


def load_path(file: FileName, name: str | None = None) -> Rows:
    """Read a line's speed limits and gradients from a running-path file. `name` chooses one, if it has several."""
    return load_document(file, lambda data: _read_path(parse_value(_RunningPathFile, data), name))


def _select(items: Sequence[S], name: str | None, noun: Message, option: str) -> tuple[int, S]:
    """Return the index and the item with this name, or the only item. `option` is the flag for choosing one."""
    ids = [item.id or item.name or "" for item in items]
    if name is None and len(items) > 1:
        raise InputError(
            message(
                "railtoolkit.several",
                "it has several {kind}s. Choose one with {option}: {ids}.",
                kind=noun,
                option=option,
                ids=", ".join(ids[:_MAX_IDS_LISTED]),
            )
        )
    if name is not None and name not in ids:
        raise InputError(unknown_name_message(noun, name, ids))
    index = ids.index(name) if name else 0
    return index, items[index]


def _order_issues(location: Location, values: Sequence[float], quantity: Message) -> Iterator[InputIssue]:
    """Yield an issue for each value that is not greater than the one before it."""
    for index, (earlier, later) in enumerate(pairwise(values), 1):
        if later <= earlier:
            reason = message(
                "railtoolkit.out_of_order",
                "{later:g} follows {earlier:g}. Put the {quantity} in order, each once.",
                later=later,
                earlier=earlier,
                quantity=quantity,
            )
            yield InputIssue((*location, index), reason)


def _effort_issues(vehicle: _Vehicle, location: Location) -> Iterator[InputIssue]:
    """Yield what is wrong with a vehicle's curve of tractive effort."""
    curve = vehicle.tractive_effort
    yield from _order_issues(location, [speed for speed, _ in curve], message("railtoolkit.speeds", "speeds"))
    if curve and max(force for _, force in curve) < _MIN_NEWTONS_PER_TONNE * vehicle.mass:
        yield InputIssue(
            (*location, 0),
            message("railtoolkit.effort_too_low", "this is too little to move it. Check its unit: it is newtons."),
        )


def _read_train(rolling_stock: _RollingStockFile, name: str | None) -> Dynamics:
    """Check the file's vehicles and the chosen train, and return that train's dynamics."""
    train_index, train = _select(rolling_stock.trains, name, nouns.TRAIN, "--train")
    formation_location = ("trains", train_index, "formation")
    vehicle_by_id = {vehicle.id: vehicle for vehicle in rolling_stock.vehicles}
    issues: list[InputIssue] = []
    for index, vehicle in enumerate(rolling_stock.vehicles):
        issues += _effort_issues(vehicle, ("vehicles", index, "tractive_effort"))
    for index, vehicle_id in enumerate(train.formation):
        if vehicle_id not in vehicle_by_id:
            reason = unknown_name_message(_VEHICLE, vehicle_id, vehicle_by_id)
            issues.append(InputIssue((*formation_location, index), reason))
    if issues:
        raise InputError(issues)
    vehicles = [vehicle_by_id[vehicle_id] for vehicle_id in train.formation]
    if not any(vehicle.tractive_effort for vehicle in vehicles):
        reason = message("railtoolkit.no_traction", "none of these has a tractive_effort. Add one that has.")
        raise InputError([InputIssue(formation_location, reason)])
    return _combined_dynamics(vehicles)


def _combined_dynamics(vehicles: Sequence[_Vehicle]) -> Dynamics:
    """Return the dynamics of fully loaded vehicles that are coupled together, in SI units."""
    mass = 1000 * sum(vehicle.mass + vehicle.load_limit for vehicle in vehicles)
    tare = sum(vehicle.mass for vehicle in vehicles)
    tare_with_rotation = sum(vehicle.mass * vehicle.rotation_mass for vehicle in vehicles)
    a, b, c = map(sum, zip(*(vehicle.resistance() for vehicle in vehicles), strict=True))
    is_freight = any(vehicle.vehicle_type == "freight" for vehicle in vehicles)
    stated_braking = [abs(vehicle.a_braking) for vehicle in vehicles if vehicle.a_braking]
    curves = [vehicle.tractive_effort for vehicle in vehicles if vehicle.tractive_effort]
    speeds = sorted({speed for curve in curves for speed, _ in curve})
    forces = sum(np.interp(speeds, *np.transpose(curve)) for curve in curves)
    return Dynamics(
        mass=mass,
        effective_mass=mass * tare_with_rotation / tare,
        length=sum(vehicle.length for vehicle in vehicles),
        top_speed=KMH * min(vehicle.speed_limit for vehicle in vehicles),
        braking=min(stated_braking, default=_FREIGHT_BRAKING if is_freight else _PASSENGER_BRAKING),
        resistance=(a, b / KMH, c / KMH**2),
        starting_resistance=a,
        effort=tuple(zip((KMH * speed for speed in speeds), np.asarray(forces).tolist(), strict=True)),
    )


def _read_path(file: _RunningPathFile, name: str | None) -> Rows:
    """Check the chosen path, and return each of its stretches with the distance at which it ends."""
    index, path = _select(file.paths, name, _PATH, "--path")
    sections, location = path.characteristic_sections, ("paths", index, "characteristic_sections")
    positions = [position for position, _, _ in sections]
    if issues := list(_order_issues(location, positions, message("railtoolkit.positions", "positions"))):
        raise InputError(issues)
    length = positions[-1] - positions[0]
    if not _SHORTEST_PATH_M <= length <= _LONGEST_PATH_M:
        reason = message(
            "railtoolkit.path_length",
            "the path is {length:g} m long. Keep it from {least} to {most:,} m, and check its unit.",
            length=length,
            least=_SHORTEST_PATH_M,
            most=_LONGEST_PATH_M,
        )
        raise InputError([InputIssue((*location, len(sections) - 1), reason)])
    return tuple((end - positions[0], limit, gradient, 0.0) for (_, limit, gradient), (end, _, _) in pairwise(sections))
