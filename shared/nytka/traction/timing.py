"""A consist's running time over one segment, with its supplements for starting and for stopping."""

from functools import lru_cache
from itertools import product
from math import ceil
from typing import NamedTuple

import numpy as np

from nytka.messages import Message, message
from nytka.model import Scenario, Segment
from nytka.model.clock import round_up
from nytka.model.rolling_stock import Consist
from nytka.model.values import Direction, RunTime
from nytka.traction.dynamics import Dynamics, dynamics_of
from nytka.traction.line_profile import Array, Rows, concatenate_rows, length_of_rows, line_profile_of, rows_of

_ROUNDING_TOLERANCE_S = 0.01


class Surroundings(NamedTuple):
    """The profiles of a segment and of its neighbours, in the direction of travel. A neighbour's may be empty."""

    before: Rows
    segment: Rows
    after: Rows


class Timing(NamedTuple):
    """A consist's exact times on one segment, in seconds."""

    pure: float
    """The time of a train that passes both ends."""
    start: float | None
    """The supplement for starting, or None if the train cannot take the segment from a standstill."""
    stop: float
    start_factor: float
    """The ratio of the supplement for starting to what it would be on level track."""
    marks: Array
    """Places in metres from the segment's start, which reach into its neighbours."""
    times: Array
    """When the head of a passing train is at each mark, counted from the segment's start."""

    def run_time(self, network: Scenario) -> RunTime:
        """Return the times for the timetable: with the running margin on the pure time, and rounded up."""
        exact = self.pure * (1 + network.running_margin_pct / 100), self.start or 0, self.stop
        pure, start, stop = (
            round_up(max(0, ceil(seconds - _ROUNDING_TOLERANCE_S)), network.resolution) for seconds in exact
        )
        return pure, start, stop


def ends_of(segment: Segment, direction: Direction) -> tuple[str, str]:
    """Return a segment's stations in the order in which a train in that direction passes them."""
    return (segment.from_, segment.to) if direction == "forward" else (segment.to, segment.from_)


def surroundings_of(network: Scenario, segment: Segment, direction: Direction) -> Surroundings:
    """Return a segment's profile with its neighbours', which count only where the line does not branch."""

    def neighbour_rows(station: str, other_end: str, *, inward: bool) -> Rows:
        beyond = [neighbour for neighbour in network.neighbours[station] if neighbour != other_end]
        if len(beyond) != 1:
            return ()
        return rows_of(*network.link[(beyond[0], station) if inward else (station, beyond[0])])

    origin, target = ends_of(segment, direction)
    return Surroundings(
        before=neighbour_rows(origin, target, inward=True),
        segment=rows_of(segment, direction),
        after=neighbour_rows(target, origin, inward=False),
    )


def timing_of(network: Scenario, consist: Consist, segment: Segment, direction: Direction) -> Timing | Message:
    """Return the consist's times on the segment, or why it has none, as a phrase with the train as its subject."""
    locomotive = network.stock[consist.locomotive]
    if locomotive.traction == "electric" and not segment.electrified:
        return message("traction.no_wires", "is electric, and there are no wires")
    return _timing(dynamics_of(consist, locomotive), surroundings_of(network, segment, direction))


@lru_cache(20_000)
def _timing(train: Dynamics, surroundings: Surroundings) -> Timing | Message:
    """Compare a run that passes both ends of the segment with one that stops and one that starts."""
    # This import loads Numba, which a scenario whose times are already known does not need.
    from nytka.traction.running import Motion, StallError, end_speeds, run

    def run_over(*pieces: Rows, starts: bool = False, stops: bool = False) -> Motion:
        profile = line_profile_of(concatenate_rows(pieces), train)
        return run(train, profile, *end_speeds(train, profile, starts=starts, stops=stops))

    rows = surroundings.segment
    # A stall on a neighbour is that segment's own fault, so the run is then tried without it.
    for before, after in product((surroundings.before, ()), (surroundings.after, ())):
        start_m = length_of_rows(before)
        end_m = start_m + length_of_rows(rows)
        try:
            passing = run_over(before, rows, after)
            break
        except StallError as error:
            if start_m < error.at_m <= end_m:
                return message(
                    "traction.would_stall_on_segment",
                    "would stall {metres:,.0f} m from its start, on a gradient of {gradient:.1f}‰",
                    metres=error.at_m - start_m,
                    gradient=error.gradient,
                )
    stop = run_over(before, rows, stops=True).seconds - passing.seconds_between(0, end_m)
    level = tuple((end, limit, 0.0, 0.0) for end, limit, _, _ in rows)
    try:
        start: float | None = run_over(rows, after, starts=True).seconds - passing.seconds_between(start_m, np.inf)
        start_on_level = run_over(level, starts=True).seconds - run_over(level).seconds
        start_factor = max(1, start or 0) / max(1, start_on_level)
    except StallError:
        start, start_factor = None, 1
    return Timing(
        pure=passing.seconds_between(start_m, end_m),
        start=start,
        stop=stop,
        start_factor=start_factor,
        marks=passing.profile.marks - start_m,
        times=passing.times - passing.seconds_between(0, start_m),
    )
