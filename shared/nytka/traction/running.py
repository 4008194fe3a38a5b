"""One train's run over a course: the quickest, or the one that uses least energy in the time allowed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nytka.traction.dynamics import Dynamics, G
from nytka.traction.line_profile import Array, LineProfile
from nytka.traction.motion import EFFORT_STEP, DrivingMode, Trace, TrainPhysics, drive

KWH = 3.6e6
FREE = 1000.0
"""A speed that limits nothing."""
_CRUISING = 1 - 0.7 * np.linspace(0, 1, 28) ** 1.6
_COASTING = np.linspace(1, 0.25, 16)


class StallError(Exception):
    def __init__(self, at_m: float, gradient: float) -> None:
        what = f"would stall after {at_m:,.0f} m" if at_m else "could not start"
        super().__init__(f"{what}, on a gradient of {gradient:.1f}‰")
        self.at_m = at_m


@dataclass(frozen=True)
class Motion:
    course: LineProfile
    speeds: Array
    times: Array
    traction: float
    """In joules, as are the rest."""
    resistance: float
    braking: float
    climbing: float

    @property
    def seconds(self) -> float:
        return float(self.times[-1])

    def between(self, first_m: float, last_m: float) -> float:
        return float(np.diff(np.interp([first_m, last_m], self.course.marks, self.times))[0])


@lru_cache(256)
def _body(train: Dynamics) -> TrainPhysics:
    effort = np.interp(np.arange(0, train.top_speed + 1, EFFORT_STEP), *np.transpose(train.effort))
    a, b, c = map(float, train.resistance)
    return TrainPhysics(float(train.mass), float(train.inertia), float(train.braking), (a, b, c), effort)


def run(train: Dynamics, course: LineProfile, first: float = 0, last: float = 0, *driving: float) -> Motion:
    """Between these two speeds. `driving` is a cruising speed and one to coast down to. Raises StallError."""
    uphill = course.gradients + course.curves
    if not first and train.pull(0) <= train.breakaway + train.mass * G * uphill[0] / 1000:
        raise StallError(0, uphill[0])
    trace = Trace(np.empty(len(course.marks)), np.empty(len(course.marks)), np.empty(4))
    style = DrivingMode(*map(float, (first, last, *(driving or (FREE, FREE)))))
    if (cell := drive(_body(train), course, style, trace)) >= 0:
        raise StallError(course.marks[cell + 1], uphill[cell])
    return Motion(course, trace.speeds, trace.times, *trace.work.tolist())


class EcoDriving:
    """Ways to drive one run: cruising below the top speed, and coasting before the brakes go on.

    They are the same whatever the time allowed, so more time can never cost more energy.
    """

    def __init__(
        self, train: Dynamics, course: LineProfile, first: float = 0, last: float = 0, recovered: float = 0
    ) -> None:
        self._given, self._recovered = (train, course, first, last), recovered
        self.quickest = run(*self._given)
        top, self._options = self.quickest.speeds.max(), [(0.0, self.energy(self.quickest), (FREE, FREE))]
        for driving in (
            (top * cruising, top * cruising * coasting) for cruising in _CRUISING for coasting in _COASTING
        ):
            try:
                motion = run(*self._given, *driving)
            except StallError:
                continue  # It needed its momentum.
            self._options.append((motion.seconds, self.energy(motion), driving))

    def energy(self, motion: Motion) -> float:
        """At the wheel. Speed that it lacks at the end will have to be made up."""
        lacking = self._given[0].inertia * (self.quickest.speeds[-1] ** 2 - motion.speeds[-1] ** 2) / 2
        return float(motion.traction - self._recovered * motion.braking + lacking)

    def within(self, seconds: float) -> Motion:
        return run(*self._given, *min((own for own in self._options if own[0] <= seconds), key=lambda own: own[1])[2])
