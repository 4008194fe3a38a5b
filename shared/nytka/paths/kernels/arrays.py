"""The arrays that the compiled engine works on.

A path is a chain of events: arrival, departure, arrival, and so on. A *leg* leads from one event to the next, so
legs alternate between a stay at a station (even) and a run over a segment (odd). All trains' events are numbered
in one series. A *lane* is something that a leg occupies: a line, a track, a pool of like tracks, or a station's
approach. Times are seconds. Costs are integers, in units that `Encoding.unit` gives.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Record = Any
"""One row of a record array. Compiled code reads its fields as attributes."""
Records = NDArray[Any]

# NumPy's integers, since Numba would compile a function anew for each plain constant that is passed to it.
NONE = cast(int, np.int64(-1))
ZERO = cast(int, np.int64(0))
NEVER = cast(int, np.int64(2**30))
"""Later than any time."""
INFINITE_COST = cast(int, np.int64(2**61))
"""More than any cost."""

PASSING, STANDING = 0, 1
CLOSED = -1
"""The kind of a closure. A train's kind is twice its class's number, plus one if it runs backward."""


def record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# Closures follow the trains in this table, with no events of their own.
TRAIN = record(
    wait="i8",  # rates, for a second
    late="i8",
    shift="i8",
    reject="i8",
    first="i4",  # events
    last="i4",
    anchor="i4",
    wish="i4",
    earliest="i4",
    latest="i4",
    deadline="i4",
    max_wait="i4",
    calendar="i4",
    replaces="i4",
    priority="i4",
    movable="?",  # a fixed train is threaded too, but only to choose its tracks
)

LEG = record(
    # Of the event at which the leg begins:
    move="i8",  # the rate for being away from `former`, its time in the baseline
    former="i4",
    earliest="i4",
    latest="i4",
    fastest="i4",  # from the train's first event, with no unplanned stop
    slowest="i4",  # with the supplements of every stop that it may make, and no time lost
    approach="i4",  # the lane of arrivals here, if they must be kept apart
    approach_table="i4",
    side="i4",  # the station that it arrives from
    gate="i4",  # its movement through a throat, or 0
    link="i4",  # the first of its connections, or 0
    # Of the leg itself:
    fee="i8",  # for an unplanned stop
    least="i4",  # pure running time, or least dwell
    slack="i4",  # the most that may be lost here
    longest="i4",  # any longer, and the train would meet its own next run
    start="i4",  # supplements
    brake="i4",
    shortest_stand="i4",  # a stop that is not required lasts at least one step
    first_choice="i4",
    end_choice="i4",
    kind="i4",
    same_table="i4",  # following, or track reuse
    near_table="i4",  # crossing, at the two ends of a run
    far_table="i4",
    automatic="?",
    may_pass="?",
    may_stand="?",
    must_stand="?",
)

# A lane that a leg may take; NONE where a station holds any number of trains.
CHOICE = record(lane="i4", holds="?")

# An event comes from `least` to `most` after another train's. Of that train's daily runs, it goes with the one that
# is from `opens` to a day more before it.
CONNECTION = record(event="i4", owner="i4", least="i4", most="i4", opens="i4", next="i4")

# One class's movement in or out by one throat. It locks switches from `before` its event until `after`. Which ones is
# in `switches`: at `first` for the yard, and then for each track in turn.
THROAT_MOVE = record(lane="i4", before="i4", after="i4", first="i4", first_track="i4")

LANE = record(
    first="i4",  # slots
    count="i4",
    tracks="i4",  # how many trains it holds at once
    reach="i4",  # the longest interval that applies here
    longest="i4",  # no slot lasts longer
    excused="?",  # faults among fixed trains are inherited here
)

# In a daily timetable `enter` lies within the day, `lap` days before its time in the owner's own day.
SLOT = record(enter="i4", leave="i4", owner="i4", lap="i2", kind="i2", event="i4")

STEP = record(time="i4", lane="i4")
TRAIN_STATE = record(cost="i8", placed="?", loose="?")

# A slot as the asked train sees it: on its own day, and with whether it may be pushed.
OCCUPANT = record(enter="i4", leave="i4", owner="i4", kind="i4", event="i4", soft="?")

# A leg may begin in [enter_from, enter_to] and end in [leave_from, leave_to], on this lane.
GAP = record(enter_from="i4", enter_to="i4", leave_from="i4", leave_to="i4", lane="i4", longest="i4")

# An event can happen at each t in [first, last], having cost `cost + slope * t` and lost `lost + lost_slope * t`.
PIECE = record(first="i8", last="i8", cost="i8", slope="i8", lost="i8", lost_slope="i8")

# What to thread, and on what terms.
QUERY = record(
    train="i8",
    step="i8",  # its times are multiples of this
    budget="i8",
    wait="i8",
    shift_early="i8",
    shift_late="i8",
    earliest="i8",  # for the anchor
    latest="i8",
    max_wait="i8",
    # Slots entered up to the horizon are firm. Beyond it, loose trains are unseen, and others may be pushed.
    dawn="i8",  # the horizon is counted from this time, round the clock in a daily timetable
    horizon="i8",
    push="i8",  # by this much later
    pull="i8",  # and earlier
    free_from="i8",  # events outside these two keep the times that they have in the plan
    free_to="i8",
    priced="?",  # stops, lateness and moves from the baseline count too
    strict="?",  # keep every trade between cost and time lost, and so hold max_wait exactly
    end_late="?",  # how to choose among paths of equal cost
    leave_late="?",
    arrive_late="?",
    # Set by the engine:
    reached="i8",  # the last event that the train could reach
    overflowed="?",  # the desk was too small, so the answer is void; the caller clears it
)

# With whose slot, entered when. In a pool, `third` is another train that is there too.
CONFLICT = record(event="i4", owner="i4", enter="i4", third="i4")


class ProblemArrays(NamedTuple):
    """The scenario. It never changes."""

    trains: Records
    legs: Records
    choices: Records
    links: Records
    gates: Records
    switches: Records
    intervals: Records
    """[table, kind of the first train, kind of the second]"""
    calendars: Records
    """[calendar, word]: the days on which each starts, as bits."""
    step: int
    daily: bool
    everyone_meets: bool
    """No calendars, and no train replaces another."""


class SolutionArrays(NamedTuple):
    """The paths so far, and each lane's occupants in order of time."""

    steps: Records
    train_states: Records
    lanes: Records
    slots: Records


class Workspace(NamedTuple):
    """Working space for threading one train."""

    asks: Records
    pieces: Records
    front_ends: Records
    """Where each front ends in `pieces`: two for each event, passing and standing, after a zero."""
    gaps: Records
    gap_ends: Records
    near: Records
    clashes: Records


def most_events(railway: ProblemArrays) -> int:
    """Of any one train."""
    return int((railway.trains["last"] - railway.trains["first"]).max(initial=0)) + 1


def new_workspace(railway: ProblemArrays, size: int) -> Workspace:
    events = most_events(railway)
    return Workspace(
        asks=np.zeros(1, QUERY),
        pieces=np.zeros(size, PIECE),
        front_ends=np.zeros(2 * events + 1, np.int64),
        gaps=np.zeros(size, GAP),
        gap_ends=np.zeros(events + 1, np.int64),
        near=np.zeros(size // 4, OCCUPANT),
        clashes=np.zeros(size // 4, CONFLICT),
    )


def grow_workspace(railway: ProblemArrays, desk: Workspace) -> Workspace:
    """For when one has overflowed. The ask stays as it is."""
    desk.asks["overflowed"] = False
    return new_workspace(railway, 4 * len(desk.pieces))._replace(asks=desk.asks)


def copy_solution(plan: SolutionArrays) -> SolutionArrays:
    return SolutionArrays(*(array.copy() for array in plan))
