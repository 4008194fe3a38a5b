"""A train as its equation of motion sees it, in SI units."""

from typing import NamedTuple

import numpy as np

from nytka.model.rolling_stock import Consist, Locomotive, Resistance

G = 9.80665
KMH = 1 / 3.6
_ROTATING = 1.06


class Dynamics(NamedTuple):
    mass: float
    inertia: float
    """The mass, with what its rotating parts add."""
    length: float
    top_speed: float
    braking: float
    resistance: tuple[float, float, float]
    """a + bv + cv²."""
    breakaway: float
    """The resistance to starting."""
    effort: tuple[tuple[float, float], ...]

    def pull(self, speed: float) -> float:
        return float(np.interp(speed, *np.transpose(self.effort)))

    def drag(self, speed: float, gradient: float) -> float:
        a, b, c = self.resistance
        return a + b * speed + c * speed**2 + self.mass * G * gradient / 1000

    def balancing_speed(self, gradient: float) -> float:
        low, high = 0.0, self.top_speed
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if self.pull(middle) > self.drag(middle, gradient) else (low, middle)
        return high


def load_resistance(consist: Consist) -> Resistance:
    """The formulas of the 1520 mm railways, for roller bearings on jointed track."""
    axle = consist.each_wagon_t / 4
    if consist.resistance:
        return consist.resistance
    if consist.wagons == "coaches":
        return 0.7 + 8 / axle, 0.18 / axle, 0.003 / axle
    return (1.0, 0.044, 0.00024) if axle <= 6 else (0.7 + 3 / axle, 0.1 / axle, 0.0025 / axle)


def _breakaway(consist: Consist) -> float:
    return 28 / (consist.each_wagon_t / 4 + 7)


def dynamics_of(consist: Consist, locomotive: Locomotive) -> Dynamics:
    own, freight = consist.locomotives * locomotive.mass_t, consist.wagons == "freight"
    pairs = zip(locomotive.resistance, load_resistance(consist), strict=True)
    a, b, c = (G * (own * first + consist.load_t * second) for first, second in pairs)
    limit = consist.max_kmh or (500 if not consist.load_t else 90 if freight else 160)
    return Dynamics(
        mass=1000 * (own + consist.load_t),
        inertia=1000 * (own + consist.load_t) * _ROTATING,
        length=consist.length_with(locomotive),
        top_speed=KMH * min(locomotive.max_kmh, limit),
        braking=consist.braking or (0.225 if freight else 0.375),
        resistance=(a, b / KMH, c / KMH**2),
        breakaway=max(a, G * (own + consist.load_t) * _breakaway(consist)),
        effort=tuple((KMH * speed, 1000 * consist.locomotives * force) for speed, force in locomotive.effort),
    )


def greatest_load(consist: Consist, locomotive: Locomotive, gradient: float) -> float:
    """In tonnes: what it can keep at its rated speed on the ruling gradient, and can also start there."""
    train = dynamics_of(consist, locomotive)
    power = max(speed * force for speed, force in locomotive.effort)
    rated = locomotive.rated_kmh or next(speed for speed, force in locomotive.effort if speed * force >= 0.97 * power)
    own, (first, second) = (
        consist.locomotives * locomotive.mass_t,
        (
            a + b * rated + c * rated**2 + max(0, gradient)
            for a, b, c in (locomotive.resistance, load_resistance(consist))
        ),
    )
    running = (train.pull(rated * KMH) / G - own * first) / max(second, 0.1)
    return max(0, min(running, train.pull(0) / G / (_breakaway(consist) + max(0, gradient)) - own))
