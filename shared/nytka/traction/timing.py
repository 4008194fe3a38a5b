"""A consist's running time over one segment, with its two supplements."""

from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np

from nytka.model import Scenario, Segment
from nytka.model.clock import round_up
from nytka.model.rolling_stock import Consist
from nytka.model.values import Direction, RunTime
from nytka.traction.dynamics import Dynamics, dynamics_of
from nytka.traction.line_profile import Array, Rows, joined, line_profile_of, rows_of

Setting = tuple[Rows, Rows, Rows]
"""The segment before, the one itself, and the one after."""


class Timing(NamedTuple):
    pure: float
    start: float | None
    """None if it cannot take the segment from a standstill."""
    stop: float
    start_factor: float
    marks: Array
    times: Array
    """Of its head as it runs through, from this segment's start."""

    def run(self, network: Scenario) -> RunTime:
        """With the margin on the pure time, and rounded up."""
        exact = self.pure * (1 + network.running_margin_pct / 100), self.start or 0, self.stop
        pure, start, stop = (round_up(max(0, ceil(own - 0.01)), network.resolution) for own in exact)
        return pure, start, stop


def setting_of(network: Scenario, segment: Segment, way: Direction) -> Setting:
    """Its neighbours count where the line goes on in just one way, and has a profile."""

    def beyond(near: str, other: str, inward: bool) -> Rows:
        onward = [name for name in network.neighbours[near] if name != other]
        link = network.link[(onward[0], near) if inward else (near, onward[0])] if len(onward) == 1 else None
        return rows_of(*link) if link and link[0].profile else ()

    origin, target = (segment.from_, segment.to)[:: 1 if way == "forward" else -1]
    return beyond(origin, target, True), rows_of(segment, way), beyond(target, origin, False)


def timing_of(network: Scenario, consist: Consist, segment: Segment, way: Direction) -> Timing | str:
    """Or why it cannot run there."""
    locomotive = network.stock[consist.locomotive]
    if locomotive.traction == "electric" and not segment.electrified:
        return "is electric, and there are no wires"
    return _timing(dynamics_of(consist, locomotive), setting_of(network, segment, way))


@lru_cache(20_000)
def _timing(train: Dynamics, setting: Setting) -> Timing | str:
    from nytka.traction.running import FREE, Motion, StallError, run

    def over(*pieces: Rows, starts: bool = False, stops: bool = False) -> Motion:
        course = line_profile_of(joined(pieces), train)
        flying = 0 if starts else train.balancing_speed(max(0, course.gradients[0]))
        return run(train, course, flying, 0 if stops else FREE)

    (before, own, after), length = setting, setting[1][-1][0]
    # A stall on a neighbour is that segment's own matter.
    for before, after in ((setting[0], setting[2]), (setting[0], ()), ((), setting[2]), ((), ())):
        entered = before[-1][0] if before else 0
        try:
            through = over(before, own, after)
            break
        except StallError as error:
            if entered < error.at_m <= entered + length:
                return f"would stall {error.at_m - entered:,.0f} m from its start,{str(error).rpartition(',')[2]}"
    stop = over(before, own, stops=True).seconds - through.between(0, entered + length)
    level = tuple((end, limit, 0.0, 0.0) for end, limit, _, _ in own)
    try:
        start: float | None = over(own, after, starts=True).seconds - through.between(entered, np.inf)
        factor = max(1, start or 0) / max(1, over(level, starts=True).seconds - over(level).seconds)
    except StallError:
        start, factor = None, 1
    times = through.times - through.between(0, entered)
    return Timing(
        through.between(entered, entered + length), start, stop, factor, through.course.marks - entered, times
    )
