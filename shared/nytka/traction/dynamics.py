"""The figures of a train that its equation of motion needs, in SI units."""

from typing import NamedTuple

import numpy as np

from nytka.model.rolling_stock import Consist, Locomotive, Resistance

G = 9.80665
KMH = 1 / 3.6
"""One kilometre an hour, in metres a second."""

_ROTATING_MASS_FACTOR = 1.06
_AXLES_PER_WAGON = 4
_EMPTY_AXLE_LOAD_T = 6
_USUAL_TOP_KMH = {"freight": 90, "coaches": 160}
_UNLIMITED_KMH = 500
_USUAL_BRAKING = {"freight": 0.225, "coaches": 0.375}
_BISECTION_STEPS = 20
_RATED_POWER_SHARE = 0.97
"""Where a locomotive names no rated speed, it is the first at which it gives this share of its greatest power."""


class Dynamics(NamedTuple):
    """A whole train, with its locomotives, as a body in motion."""

    mass: float
    effective_mass: float
    """The mass, with what its rotating parts add."""
    length: float
    top_speed: float
    braking: float
    """The deceleration of a service brake."""
    resistance: tuple[float, float, float]
    """The coefficients of the running resistance, a + bv + cv²."""
    starting_resistance: float
    """The resistance to starting."""
    effort: tuple[tuple[float, float], ...]
    """The curve of tractive effort, as pairs of speed and force."""

    def tractive_effort(self, speed: float) -> float:
        """Return the greatest force that the locomotives give at the speed."""
        return float(np.interp(speed, *np.transpose(self.effort)))

    def total_resistance(self, speed: float, gradient: float) -> float:
        """Return the force that holds the train back at the speed, on a gradient in ‰."""
        a, b, c = self.resistance
        return a + b * speed + c * speed**2 + self.mass * G * gradient / 1000

    def balancing_speed(self, gradient: float) -> float:
        """Return the speed that the train settles at under full power, on a gradient in ‰."""
        low, high = 0.0, self.top_speed
        for _ in range(_BISECTION_STEPS):
            middle = (low + high) / 2
            if self.tractive_effort(middle) > self.total_resistance(middle, gradient):
                low = middle
            else:
                high = middle
        return high


def load_resistance(consist: Consist) -> Resistance:
    """Return the specific resistance of a consist's wagons, in N/kN for a speed in km/h.

    Unless the consist gives its own, the formulas are those of the 1520 mm railways, for roller bearings on jointed
    track.
    """
    if consist.resistance:
        return consist.resistance
    axle_load = consist.each_wagon_t / _AXLES_PER_WAGON
    if consist.wagons == "coaches":
        return 0.7 + 8 / axle_load, 0.18 / axle_load, 0.003 / axle_load
    if axle_load <= _EMPTY_AXLE_LOAD_T:
        return 1.0, 0.044, 0.00024
    return 0.7 + 3 / axle_load, 0.1 / axle_load, 0.0025 / axle_load


def _starting_resistance(consist: Consist) -> float:
    """Return the specific resistance to starting, in N/kN, for roller bearings."""
    return 28 / (consist.each_wagon_t / _AXLES_PER_WAGON + 7)


def dynamics_of(consist: Consist, locomotive: Locomotive) -> Dynamics:
    """Return the dynamics of a consist that is hauled by this kind of locomotive."""
    locomotives_t = consist.locomotives * locomotive.mass_t
    total_t = locomotives_t + consist.load_t
    a, b, c = (
        G * (locomotives_t * locomotive_term + consist.load_t * load_term)
        for locomotive_term, load_term in zip(locomotive.resistance, load_resistance(consist), strict=True)
    )
    load_top_kmh = consist.max_kmh or (_USUAL_TOP_KMH[consist.wagons] if consist.load_t else _UNLIMITED_KMH)
    return Dynamics(
        mass=1000 * total_t,
        effective_mass=1000 * total_t * _ROTATING_MASS_FACTOR,
        length=consist.length_with(locomotive),
        top_speed=KMH * min(locomotive.max_kmh, load_top_kmh),
        braking=consist.braking or _USUAL_BRAKING[consist.wagons],
        resistance=(a, b / KMH, c / KMH**2),
        starting_resistance=max(a, G * total_t * _starting_resistance(consist)),
        effort=tuple((KMH * speed, 1000 * consist.locomotives * force) for speed, force in locomotive.effort),
    )


def greatest_load(consist: Consist, locomotive: Locomotive, gradient: float) -> float:
    """Return the tonnes that the locomotives can both start and keep at their rated speed, on a gradient in ‰."""
    train, climb = dynamics_of(consist, locomotive), max(0, gradient)
    locomotives_t = consist.locomotives * locomotive.mass_t
    rated_kmh = locomotive.rated_kmh or _speed_of_full_power(locomotive)

    def specific_resistance(coefficients: Resistance) -> float:
        a, b, c = coefficients
        return a + b * rated_kmh + c * rated_kmh**2 + climb

    spare_effort = train.tractive_effort(rated_kmh * KMH) / G - locomotives_t * specific_resistance(
        locomotive.resistance
    )
    hauled_t = spare_effort / max(specific_resistance(load_resistance(consist)), 0.1)
    started_t = train.tractive_effort(0) / G / (_starting_resistance(consist) + climb) - locomotives_t
    return max(0, min(hauled_t, started_t))


def _speed_of_full_power(locomotive: Locomotive) -> float:
    greatest_power = max(speed * force for speed, force in locomotive.effort)
    return next(speed for speed, force in locomotive.effort if speed * force >= _RATED_POWER_SHARE * greatest_power)
