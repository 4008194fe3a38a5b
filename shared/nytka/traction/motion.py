"""A train's equation of motion, integrated over distance in the square of the speed. All units are SI."""

from math import sqrt
from typing import NamedTuple

from nytka.paths.kernels.jit import inlined, kernel
from nytka.traction.dynamics import G
from nytka.traction.line_profile import Array, LineProfile

EFFORT_STEP = 0.05
"""The step between the speeds at which `TrainPhysics.effort` is listed."""
NO_STALL = -1
TRACTION, RESISTANCE, BRAKING, CLIMBING = range(4)
"""The positions in `Trace.work`."""

_STALL_SPEED = 0.3
"""A train that falls below this speed under full power has stalled."""
_FULL_POWER, _COASTING = 1.0, 0.0


class TrainPhysics(NamedTuple):
    """The part of a train's `Dynamics` that the kernel reads, with the tractive effort as a table."""

    mass: float
    effective_mass: float
    braking: float
    resistance: tuple[float, float, float]
    effort: Array


class DrivingMode(NamedTuple):
    """The speeds that say how a train is driven."""

    entry_speed: float
    exit_speed: float
    cruising_speed: float
    """The train takes no power above this speed."""
    braking_speed: float
    """Above this speed the train slows by coasting, and below it by braking."""


class Trace(NamedTuple):
    """The arrays that the kernel fills: the speed and the time at each mark, and the work done."""

    speeds: Array
    times: Array
    work: Array
    """The work of traction, against resistance and curves, of the brakes, and against gravity."""


@inlined
def _tractive_effort(train: TrainPhysics, speed: float) -> float:
    position = min(speed / EFFORT_STEP, len(train.effort) - 1.001)
    index = int(position)
    return float(train.effort[index] + (train.effort[index + 1] - train.effort[index]) * (position - index))


@inlined
def _resistance(train: TrainPhysics, profile: LineProfile, cell: int, speed: float) -> float:
    """Return the running resistance, with that of the cell's curve."""
    a, b, c = train.resistance
    return float(a + (b + c * speed) * speed + train.mass * G * profile.curves[cell] / 1000)


@inlined
def _gradient_force(train: TrainPhysics, profile: LineProfile, cell: int) -> float:
    return float(train.mass * G * profile.gradients[cell] / 1000)


@inlined
def _speed_after(
    train: TrainPhysics, profile: LineProfile, cell: int, speed: float, throttle: float, metres: float
) -> float:
    """Return the speed after so many metres, by the midpoint rule. Negative metres lead back along the line."""
    gravity, estimate = _gradient_force(train, profile, cell), speed
    # The first pass finds the speed half way, and the second uses the force there for the whole distance.
    for half_steps in (1.0, 2.0):
        force = throttle * _tractive_effort(train, estimate) - _resistance(train, profile, cell, estimate) - gravity
        estimate = sqrt(max(0.0, speed * speed + half_steps * metres * force / train.effective_mass))
    return estimate


@inlined
def _write_braking_curve(train: TrainPhysics, profile: LineProfile, mode: DrivingMode, speeds: Array) -> None:
    """Write, from the end backwards, the greatest speeds from which every limit ahead can still be met."""
    cell_count = len(profile.limits)
    speeds[cell_count] = min(mode.exit_speed, profile.limits[cell_count - 1])
    for cell in range(cell_count - 1, -1, -1):
        metres, speed_ahead = profile.marks[cell + 1] - profile.marks[cell], speeds[cell + 1]
        speed = sqrt(speed_ahead * speed_ahead + 2 * train.braking * metres)
        if speed_ahead >= mode.braking_speed:
            coasting_from = _speed_after(train, profile, cell, speed_ahead, _COASTING, -metres)
            speed = min(speed, max(speed_ahead, coasting_from))
        speeds[cell] = min(speed, profile.limits[cell], profile.limits[max(0, cell - 1)])


@kernel
def drive(train: TrainPhysics, profile: LineProfile, mode: DrivingMode, trace: Trace) -> int:
    """Fill in the trace of a run, and return the cell in which the train stalls, or `NO_STALL`."""
    speeds, times, work = trace
    _write_braking_curve(train, profile, mode, speeds)
    speeds[0], times[0], work[:] = min(mode.entry_speed, speeds[0]), 0.0, 0.0
    for cell in range(len(profile.limits)):
        speed, metres = speeds[cell], profile.marks[cell + 1] - profile.marks[cell]
        at_full_power = reached = _speed_after(train, profile, cell, speed, _FULL_POWER, metres)
        if reached > mode.cruising_speed:
            reached = max(mode.cruising_speed, _speed_after(train, profile, cell, speed, _COASTING, metres))
        if at_full_power < min(_STALL_SPEED, speeds[cell + 1]) and at_full_power <= speed:
            return cell
        reached = speeds[cell + 1] = min(reached, speeds[cell + 1])
        midway_speed = sqrt((speed * speed + reached * reached) / 2)
        resistance, gravity = _resistance(train, profile, cell, midway_speed), _gradient_force(train, profile, cell)
        net_force = train.effective_mass * (reached * reached - speed * speed) / 2 / metres + resistance + gravity
        effort = _tractive_effort(train, midway_speed) if reached == at_full_power else max(0.0, net_force)
        work[TRACTION] += metres * effort
        work[RESISTANCE] += metres * resistance
        work[BRAKING] += metres * max(0.0, -net_force)
        work[CLIMBING] += metres * gravity
        times[cell + 1] = times[cell] + 2 * metres / max(1e-3, speed + reached)
    return NO_STALL
