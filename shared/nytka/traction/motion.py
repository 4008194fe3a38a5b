"""The equation of motion, integrated over distance in the square of the speed."""

from math import sqrt
from typing import NamedTuple

from nytka.paths.kernels.jit import inlined, kernel
from nytka.traction.dynamics import G
from nytka.traction.line_profile import Array, LineProfile

EFFORT_STEP = 0.05
"""Between the speeds at which a body's effort is listed."""
_CRAWL = 0.3
"""A train that falls below this speed has stalled."""


class TrainPhysics(NamedTuple):
    mass: float
    inertia: float
    braking: float
    resistance: tuple[float, float, float]
    effort: Array


class DrivingMode(NamedTuple):
    """How it is driven."""

    first: float
    last: float
    cruising: float
    """It takes no power above this speed."""
    braking_from: float
    """Above this speed it slows by coasting."""


class Trace(NamedTuple):
    speeds: Array
    times: Array
    work: Array
    """Of traction, against resistance and curves, of the brakes, and against gravity."""


@inlined
def _pull(body: TrainPhysics, speed: float) -> float:
    place = min(speed / EFFORT_STEP, len(body.effort) - 1.001)
    index = int(place)
    return float(body.effort[index] + (body.effort[index + 1] - body.effort[index]) * (place - index))


@inlined
def _drag(body: TrainPhysics, course: LineProfile, cell: int, speed: float) -> float:
    a, b, c = body.resistance
    return float(a + (b + c * speed) * speed + body.mass * G * course.curves[cell] / 1000)


@inlined
def _after(body: TrainPhysics, course: LineProfile, cell: int, speed: float, power: float, metres: float) -> float:
    """By the midpoint rule. Negative metres lead back along the line."""
    slope, middle = body.mass * G * course.gradients[cell] / 1000, speed
    for share in (1.0, 2.0):
        force = power * _pull(body, middle) - _drag(body, course, cell, middle) - slope
        middle = sqrt(max(0.0, speed * speed + share * metres * force / body.inertia))
    return middle


@inlined
def _ceilings(body: TrainPhysics, course: LineProfile, style: DrivingMode, speeds: Array) -> None:
    """From the end backwards: the greatest speeds from which every limit ahead can still be met."""
    cells = len(course.limits)
    speeds[cells] = min(style.last, course.limits[cells - 1])
    for cell in range(cells - 1, -1, -1):
        metres, ahead = course.marks[cell + 1] - course.marks[cell], speeds[cell + 1]
        speed = sqrt(ahead * ahead + 2 * body.braking * metres)
        if ahead >= style.braking_from:
            speed = min(speed, max(ahead, _after(body, course, cell, ahead, 0.0, -metres)))
        speeds[cell] = min(speed, course.limits[cell], course.limits[max(0, cell - 1)])


@kernel
def drive(body: TrainPhysics, course: LineProfile, style: DrivingMode, trace: Trace) -> int:
    """Returns the cell in which it stalls, or -1."""
    speeds, times, work = trace
    _ceilings(body, course, style, speeds)
    speeds[0], times[0], work[:] = min(style.first, speeds[0]), 0.0, 0.0
    for cell in range(len(course.limits)):
        speed, metres = speeds[cell], course.marks[cell + 1] - course.marks[cell]
        full = reached = _after(body, course, cell, speed, 1.0, metres)
        if reached > style.cruising:
            reached = max(style.cruising, _after(body, course, cell, speed, 0.0, metres))
        if full < min(_CRAWL, speeds[cell + 1]) and full <= speed:
            return cell
        reached = speeds[cell + 1] = min(reached, speeds[cell + 1])
        middle = sqrt((speed * speed + reached * reached) / 2)
        drag, slope = _drag(body, course, cell, middle), body.mass * G * course.gradients[cell] / 1000
        needed = body.inertia * (reached * reached - speed * speed) / 2 / metres + drag + slope
        work[0] += metres * (_pull(body, middle) if reached == full else max(0.0, needed))
        work[1] += metres * drag
        work[2] += metres * max(0.0, -needed)
        work[3] += metres * slope
        times[cell + 1] = times[cell] + 2 * metres / max(1e-3, speed + reached)
    return -1
