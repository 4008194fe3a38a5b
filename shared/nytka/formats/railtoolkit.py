"""railtoolkit's rolling-stock and running-path files."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.formats.files import FileName, load_document
from nytka.formats.validation import parse_value
from nytka.model.measures import Gradient, Length, Limit, Load, Mass, Speed, measure
from nytka.model.values import Id, Name, Value, keyword
from nytka.traction.dynamics import KMH, Dynamics, G
from nytka.traction.line_profile import Rows

Permille = Annotated[float, measure("‰", 0, 100)]
Newtons = Annotated[float, measure("N", 0, 3e6)]
Position = Annotated[float, measure("m", -1e7, 1e7)]

_LONGEST_M = 5_000_000


class _Loose(Value):
    model_config = ConfigDict(extra="ignore")


class _Named(_Loose):
    id: Id | None = None
    name: Name | None = None


class _Vehicle(_Loose):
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
        """In newtons, as a + bv + cv² with v in km/h. All but wagons meet a head wind of 15 km/h."""
        base, rolling, air, mass = self.base_resistance, self.rolling_resistance, self.air_resistance, self.mass
        if self.vehicle_type in ("freight", "passenger"):
            mass += self.load_limit
            a, b, wind = (
                (mass * base, 0, 0) if self.vehicle_type == "freight" else (mass * base, mass * rolling / 100, 15)
            )
        else:
            driven = self.mass_traction or mass
            a, b, wind = driven * base + (mass - driven) * rolling, 0, 15
        c = mass * air / 100**2
        return G * (a + c * wind**2), G * (b + 2 * c * wind), G * c


class _Train(_Named):
    formation: tuple[Id, ...] = Field(min_length=1, max_length=500)


class _Stock(_Loose):
    trains: tuple[_Train, ...] = Field(min_length=1)
    vehicles: tuple[_Vehicle, ...] = Field(min_length=1)


class _Path(_Named):
    characteristic_sections: tuple[tuple[Position, Limit, Gradient], ...] = Field(min_length=2, max_length=100_000)


class _Paths(_Loose):
    paths: tuple[_Path, ...] = Field(min_length=1)


N = TypeVar("N", bound=_Named)


def _chosen(kind: str, things: Sequence[N], name: str | None) -> tuple[int, N]:
    ids = [own.id or own.name or "" for own in things]
    if name is None and len(things) > 1:
        raise InputError(f"it has several {kind}s. Choose one with --{kind}: {', '.join(ids[:20])}.")
    if name is not None and name not in ids:
        raise InputError(unknown_name_message(kind, name, ids))
    return (index := ids.index(name) if name else 0), things[index]


def load_train(file: FileName, name: str | None = None) -> Dynamics:
    return load_document(file, lambda data: _train(parse_value(_Stock, data), name))


def load_path(file: FileName, name: str | None = None) -> Rows:
    return load_document(file, lambda data: _path(parse_value(_Paths, data), name))


def _in_order(place: tuple[str | int, ...], rows: Sequence[Any], what: str) -> list[InputIssue]:
    return [
        InputIssue((*place, index), f"{later[0]:g} follows {earlier[0]:g}. Put the {what} in order, each once.")
        for index, (earlier, later) in enumerate(pairwise(rows), 1)
        if later[0] <= earlier[0]
    ]


def _train(stock: _Stock, name: str | None) -> Dynamics:
    (index, train), known, mistakes = _chosen("train", stock.trains, name), {own.id: own for own in stock.vehicles}, []
    for number, own in enumerate(stock.vehicles):
        mistakes += _in_order(place := ("vehicles", number, "tractive_effort"), own.tractive_effort, "speeds")
        if own.tractive_effort and max(force for _, force in own.tractive_effort) < 50 * own.mass:
            mistakes.append(InputIssue((*place, 0), "this is too little to move it. Check its unit: it is newtons."))
    for number, id_ in enumerate(train.formation):
        if id_ not in known:
            mistakes.append(
                InputIssue(("trains", index, "formation", number), unknown_name_message("vehicle", id_, known))
            )
    if mistakes:
        raise InputError(mistakes)
    vehicles = [known[id_] for id_ in train.formation]
    if not (curves := [own.tractive_effort for own in vehicles if own.tractive_effort]):
        raise InputError(
            [InputIssue(("trains", index, "formation"), "none of these has a tractive_effort. Add one that has.")]
        )
    mass = 1000 * sum(own.mass + own.load_limit for own in vehicles)
    a, b, c = map(sum, zip(*(own.resistance() for own in vehicles), strict=True))
    usual = 0.225 if any(own.vehicle_type == "freight" for own in vehicles) else 0.375
    speeds = sorted({speed for curve in curves for speed, _ in curve})
    forces = sum(np.interp(speeds, *np.transpose(curve)) for curve in curves)
    return Dynamics(
        mass=mass,
        inertia=mass * sum(own.mass * own.rotation_mass for own in vehicles) / sum(own.mass for own in vehicles),
        length=sum(own.length for own in vehicles),
        top_speed=KMH * min(own.speed_limit for own in vehicles),
        braking=min((abs(own.a_braking) for own in vehicles if own.a_braking), default=usual),
        resistance=(a, b / KMH, c / KMH**2),
        breakaway=a,
        effort=tuple(zip((KMH * own for own in speeds), np.asarray(forces).tolist(), strict=True)),
    )


def _path(paths: _Paths, name: str | None) -> Rows:
    index, path = _chosen("path", paths.paths, name)
    rows, place = path.characteristic_sections, ("paths", index, "characteristic_sections")
    if mistakes := _in_order(place, rows, "positions"):
        raise InputError(mistakes)
    if not 200 <= (length := rows[-1][0] - rows[0][0]) <= _LONGEST_M:
        cure = f"Keep it from 200 to {_LONGEST_M:,} m, and check its unit."
        raise InputError([InputIssue((*place, len(rows) - 1), f"the path is {length:g} m long. {cure}")])
    return tuple((later[0] - rows[0][0], limit, gradient, 0.0) for (_, limit, gradient), later in pairwise(rows))
