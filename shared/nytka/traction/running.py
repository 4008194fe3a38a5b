"""One train's run over a line: the quickest, or the one that uses least energy in the time allowed."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from nytka.messages import message
from nytka.traction.dynamics import Dynamics, G
from nytka.traction.line_profile import Array, LineProfile
from nytka.traction.motion import EFFORT_STEP, NO_STALL, DrivingMode, Trace, TrainPhysics, drive

KWH = 3.6e6
"""One kilowatt-hour, in joules."""

_UNLIMITED_SPEED = 1000.0
_CRUISING_SHARES = 1 - 0.7 * np.linspace(0, 1, 28) ** 1.6
"""The cruising speeds to try, as shares of the top speed. They lie closer together near the top."""
_BRAKING_SHARES = np.linspace(1, 0.25, 16)
"""The speeds to coast down to before braking, as shares of the cruising speed."""


class StallError(Exception):
    """A train cannot start, or comes to a stand on a gradient. The message is a phrase with the train as its subject.

    Attributes:
        at_m: The distance from the start of the run, which is 0 if the train cannot start.
        gradient: The gradient there in ‰, with the resistance of any curve.
    """

    def __init__(self, at_m: float, gradient: float) -> None:
        if at_m:
            cause = message(
                "traction.would_stall",
                "would stall after {metres:,.0f} m, on a gradient of {gradient:.1f}‰",
                metres=at_m,
                gradient=gradient,
            )
        else:
            cause = message(
                "traction.could_not_start", "could not start, on a gradient of {gradient:.1f}‰", gradient=gradient
            )
        super().__init__(cause)
        self.at_m, self.gradient = at_m, gradient


@dataclass(frozen=True)
class Motion:
    """A run: the speed and the time at each of the profile's marks, and four kinds of work in joules."""

    profile: LineProfile
    speeds: Array
    times: Array
    traction: float
    resistance: float
    braking: float
    climbing: float

    @property
    def seconds(self) -> float:
        """The time that the whole run takes."""
        return float(self.times[-1])

    def seconds_between(self, from_m: float, to_m: float) -> float:
        """Return the time that the train's head takes from one place to another."""
        start, end = np.interp([from_m, to_m], self.profile.marks, self.times)
        return float(end - start)


@lru_cache(256)
def _physics_of(train: Dynamics) -> TrainPhysics:
    """Return the kernel's view of a train. Each figure is made a float, so that the kernel is compiled only once."""
    effort = np.interp(np.arange(0, train.top_speed + 1, EFFORT_STEP), *np.transpose(train.effort))
    a, b, c = map(float, train.resistance)
    return TrainPhysics(float(train.mass), float(train.effective_mass), float(train.braking), (a, b, c), effort)


def end_speeds(train: Dynamics, profile: LineProfile, *, starts: bool, stops: bool) -> tuple[float, float]:
    """Return the entry and exit speeds of a run that may start from a standstill and may end at one.

    A train that does not start enters at its balancing speed, and one that does not stop leaves as fast as it can.
    """
    entry_speed = 0 if starts else train.balancing_speed(max(0, profile.gradients[0]))
    return entry_speed, 0 if stops else _UNLIMITED_SPEED


def run(
    train: Dynamics,
    profile: LineProfile,
    entry_speed: float = 0,
    exit_speed: float = 0,
    cruising_speed: float = _UNLIMITED_SPEED,
    braking_speed: float = _UNLIMITED_SPEED,
) -> Motion:
    """Drive a train over a line; by default, flat out from standstill to standstill. Speeds are in metres a second.

    Args:
        train: The train.
        profile: The line, cut into cells for this train.
        entry_speed: The speed at the start, as far as the limits allow it.
        exit_speed: The greatest speed at the end.
        cruising_speed: The speed above which the train takes no power.
        braking_speed: The speed down to which the train coasts before it brakes.

    Raises:
        StallError: The train cannot start, or stalls on the way.
    """
    gradients = profile.gradients + profile.curves
    if not entry_speed and train.tractive_effort(0) <= train.starting_resistance + train.mass * G * gradients[0] / 1000:
        raise StallError(0, gradients[0])
    trace = Trace(speeds=np.empty(len(profile.marks)), times=np.empty(len(profile.marks)), work=np.empty(4))
    mode = DrivingMode(float(entry_speed), float(exit_speed), float(cruising_speed), float(braking_speed))
    stall_cell = drive(_physics_of(train), profile, mode, trace)
    if stall_cell != NO_STALL:
        raise StallError(profile.marks[stall_cell + 1], gradients[stall_cell])
    return Motion(profile, trace.speeds, trace.times, *trace.work.tolist())


class _DrivingOption(NamedTuple):
    seconds: float
    energy: float
    cruising_speed: float
    braking_speed: float


class EcoDriving:
    """The ways to drive one run economically: by cruising below the top speed, and by coasting before braking.

    The same ways are tried whatever the time allowed, so more time can never cost more energy.

    Args:
        train: The train.
        profile: The line, cut into cells for this train.
        entry_speed: The speed at the start.
        exit_speed: The greatest speed at the end.
        recovered_share: The share of the brakes' work that is regained.
    """

    def __init__(
        self,
        train: Dynamics,
        profile: LineProfile,
        entry_speed: float = 0,
        exit_speed: float = 0,
        recovered_share: float = 0,
    ) -> None:
        self._train, self._profile, self._recovered_share = train, profile, recovered_share
        self._entry_speed, self._exit_speed = entry_speed, exit_speed
        self.quickest = self._run(_UNLIMITED_SPEED, _UNLIMITED_SPEED)
        # Driving flat out is listed as taking no time, so that it serves when too little time is allowed.
        self._options = [_DrivingOption(0.0, self.energy(self.quickest), _UNLIMITED_SPEED, _UNLIMITED_SPEED)]
        top_speed = self.quickest.speeds.max()
        for cruising_share, braking_share in product(_CRUISING_SHARES, _BRAKING_SHARES):
            cruising_speed = top_speed * cruising_share
            braking_speed = cruising_speed * braking_share
            try:
                motion = self._run(cruising_speed, braking_speed)
            except StallError:
                continue  # The train needs more momentum than this to clear a gradient.
            self._options.append(_DrivingOption(motion.seconds, self.energy(motion), cruising_speed, braking_speed))

    def _run(self, cruising_speed: float, braking_speed: float) -> Motion:
        return run(self._train, self._profile, self._entry_speed, self._exit_speed, cruising_speed, braking_speed)

    def energy(self, motion: Motion) -> float:
        """Return a motion's energy at the wheel in joules, with what it takes to make up any speed lost at the end."""
        lost_kinetic = self._train.effective_mass * (self.quickest.speeds[-1] ** 2 - motion.speeds[-1] ** 2) / 2
        return float(motion.traction - self._recovered_share * motion.braking + lost_kinetic)

    def within(self, seconds: float) -> Motion:
        """Return the motion that uses least energy in the time allowed, or the quickest if none keeps to it."""
        best = min((option for option in self._options if option.seconds <= seconds), key=lambda option: option.energy)
        return self._run(best.cruising_speed, best.braking_speed)
