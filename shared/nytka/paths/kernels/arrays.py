"""The arrays that the compiled engine works on.

A path is a chain of events: arrival, departure, arrival, and so on. A *leg* leads from one event to the next, so
legs alternate between a stay at a station (even) and a run over a segment (odd). All trains' events are numbered
in one series, and a leg has the number of the event at which it begins. A *lane* is something that a leg occupies:
a line, a track, a pool of identical tracks, a station's approach, or its throats.

Times are seconds. Costs are integers, in the unit that `Encoding.unit` gives, and a *rate* is a cost per second.

Numba compiles a function again for each combination of argument types, and cannot merge named tuples whose members
differ in type. So compiled code writes `field + 0` or `field + ZERO` where a 32-bit field or a literal must become
a plain 64-bit integer.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Record = Any
"""One row of a record array. Compiled code reads its fields as attributes."""
Records = NDArray[Any]

# These are NumPy's integers, because Numba treats each plain constant as a type of its own.
NONE = cast(int, np.int64(-1))
ZERO = cast(int, np.int64(0))
NEVER = cast(int, np.int64(2**30))
"""Later than any time."""
INFINITE_COST = cast(int, np.int64(2**61))
"""More than any cost."""

# The two states of a train at an event.
PASSING, STANDING = 0, 1

CLOSED = -1
"""The kind of a closure. A train's kind is twice its class's number, plus one if it runs backward."""


def record(**fields: str) -> np.dtype[np.void]:
    """Return the type of a record with these fields, each of which is given as a NumPy type code."""
    return np.dtype(list(fields.items()), align=True)


# Closures follow the trains in this table, with no events of their own.
TRAIN = record(
    wait_rate="i8",  # the rate for time lost
    late_rate="i8",
    shift_rate="i8",  # the rate for moving the anchor from its wished time
    reject_cost="i8",
    first_event="i4",
    last_event="i4",
    anchor_event="i4",
    wished_time="i4",  # this and the next two are times of the anchor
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
    # These describe the event at which the leg begins.
    move_rate="i8",  # for moving from `baseline_time`
    baseline_time="i4",
    earliest="i4",
    latest="i4",
    fastest="i4",  # the time from the train's first event, with no unplanned stop
    slowest="i4",  # the same with the supplements of every stop that it may make, and no time lost
    approach="i4",  # the lane of arrivals here, if they must be kept apart
    approach_table="i4",
    from_station="i4",  # the station that it arrives from
    throat_move="i4",  # its row in `throat_moves`, or 0
    first_connection="i4",  # the head of its linked list in `connections`, or 0
    # These describe the leg itself.
    stop_cost="i8",  # the cost of an unplanned stop
    min_duration="i4",  # the pure running time, or the least dwell
    slack="i4",  # the most time that may be lost here
    max_duration="i4",  # any longer, and the train would meet its own next run
    start_supplement="i4",
    brake_supplement="i4",
    min_stand="i4",  # a stop that is not required lasts at least one step
    first_choice="i4",  # its rows in `choices`, excluding `end_choice`
    end_choice="i4",
    kind="i4",
    following_table="i4",  # headways, or the intervals for reusing a track
    entry_crossing_table="i4",  # crossing intervals at the two ends of a run
    exit_crossing_table="i4",
    automatic="?",  # the line has automatic block, so trains may follow each other on it
    may_pass="?",
    may_stand="?",
    must_stand="?",
)

# A lane that a leg may take. The lane is NONE where a station holds any number of trains.
CHOICE = record(lane="i4", may_dwell="?")

# An event must come from `min_offset` to `max_offset` after `event`, which belongs to the train `owner`. Of that
# train's daily runs, the one that counts has its event between `window_start` and a day more before this one.
CONNECTION = record(event="i4", owner="i4", min_offset="i4", max_offset="i4", window_start="i4", next="i4")

# One class's movement in or out through one throat. It locks switches from `lock_before` its event until `lock_after`.
# `switches` says which ones: at `first_route` for the yard, and then for each track in turn.
THROAT_MOVE = record(lane="i4", lock_before="i4", lock_after="i4", first_route="i4", first_track="i4")

LANE = record(
    first_slot="i4",
    slot_count="i4",
    tracks="i4",  # how many trains it holds at once
    max_interval="i4",  # the longest interval between trains that applies here
    longest_slot="i4",  # no slot lasts longer
    faults_inherited="?",  # conflicts among fixed trains are tolerated here
)

# One occupation of a lane. In a daily timetable `enter` lies within the day, `day_offset` days before its time in the
# owner's own day.
SLOT = record(enter="i4", leave="i4", owner="i4", day_offset="i2", kind="i2", event="i4")

# An event's time, and the lane of the leg that begins there.
STEP = record(time="i4", lane="i4")

# A train that is not placed costs its `reject_cost`. Beyond a query's horizon, an `ignored` train is in nobody's way.
TRAIN_STATE = record(cost="i8", placed="?", ignored="?")

# A slot as the queried train sees it, with its times on that train's own day.
OCCUPANT = record(enter="i4", leave="i4", owner="i4", kind="i4", event="i4", pushable="?")

# A leg may begin in [enter_from, enter_to] and end in [leave_from, leave_to], on this lane.
GAP = record(enter_from="i4", enter_to="i4", leave_from="i4", leave_to="i4", lane="i4", max_duration="i4")

# An event can happen at each t in [first, last], having cost `cost + slope * t` and lost `lost + lost_slope * t`.
PIECE = record(first="i8", last="i8", cost="i8", slope="i8", lost="i8", lost_slope="i8")

# Which train to thread, and on what terms.
QUERY = record(
    train="i8",
    step="i8",  # its times are multiples of this
    budget="i8",  # the most that the path may cost
    wait_rate="i8",
    early_shift_rate="i8",
    late_shift_rate="i8",
    earliest="i8",  # the limits of the anchor's time
    latest="i8",
    max_wait="i8",
    # Slots that are entered up to the horizon are firm. Beyond it, ignored trains are unseen and others may be pushed.
    horizon_origin="i8",  # the horizon is counted from this time, round the clock in a daily timetable
    horizon="i8",
    push_later="i8",  # by how much others may be pushed
    push_earlier="i8",
    free_from="i8",  # events outside this range keep the times that they have in the solution
    free_to="i8",
    full_cost="?",  # stops, lateness and moves from the baseline count too
    strict="?",  # keep every trade-off between cost and time lost, and so hold max_wait exactly
    end_late="?",  # these three choose among paths of equal cost
    leave_late="?",
    arrive_late="?",
    # The engine sets these.
    reached="i8",  # the last event that the train could reach
    overflowed="?",  # the workspace was too small, so the answer is void; the caller clears this
)

# The leg at `event` conflicts with a slot of `owner`, entered at `enter`. In a pool, `third` is another train there.
CONFLICT = record(event="i4", owner="i4", enter="i4", third="i4")


class ProblemArrays(NamedTuple):
    """The scenario, which the kernels only read."""

    trains: Records
    legs: Records
    choices: Records
    connections: Records
    throat_moves: Records
    switches: Records
    """The switches that each route through a throat locks, as bits."""
    intervals: Records
    """The least intervals, indexed by [table, kind of the first train, kind of the second]."""
    calendars: Records
    """The days of each calendar as bits, indexed by [calendar, word]."""
    step: int
    """The resolution of times."""
    daily: bool
    all_share_days: bool
    """Whether every train runs on every day and none replaces another, so that calendars need no check."""


class SolutionArrays(NamedTuple):
    """The paths so far, and each lane's slots in order of time."""

    steps: Records
    train_states: Records
    lanes: Records
    slots: Records


class Workspace(NamedTuple):
    """The scratch arrays for threading one train."""

    queries: Records
    """The one current query. It is in an array so that compiled code can change it."""
    pieces: Records
    front_ends: Records
    """Where each front ends in `pieces`: a zero, and then two for each event, passing and standing."""
    gaps: Records
    gap_ends: Records
    """Where each leg's gaps end in `gaps`, after a zero."""
    occupants: Records
    conflicts: Records


def most_events(problem: ProblemArrays) -> int:
    """Return the number of events of the train that has most."""
    return int((problem.trains["last_event"] - problem.trains["first_event"]).max(initial=0)) + 1


def new_workspace(problem: ProblemArrays, size: int) -> Workspace:
    """Return a workspace with room for `size` pieces and as many gaps."""
    events = most_events(problem)
    return Workspace(
        queries=np.zeros(1, QUERY),
        pieces=np.zeros(size, PIECE),
        front_ends=np.zeros(2 * events + 1, np.int64),
        gaps=np.zeros(size, GAP),
        gap_ends=np.zeros(events + 1, np.int64),
        occupants=np.zeros(size // 4, OCCUPANT),
        conflicts=np.zeros(size // 4, CONFLICT),
    )


def grow_workspace(problem: ProblemArrays, workspace: Workspace) -> Workspace:
    """Return a larger workspace with the same query, to replace one that has overflowed."""
    workspace.queries["overflowed"] = False
    return new_workspace(problem, 4 * len(workspace.pieces))._replace(queries=workspace.queries)


def copy_solution(solution: SolutionArrays) -> SolutionArrays:
    """Return a copy that shares no array with the original."""
    return SolutionArrays(*(array.copy() for array in solution))
