"""A broken rule, in terms that a planner can act on."""

from collections.abc import Sequence
from dataclasses import dataclass

from nytka.messages.fields import Text
from nytka.model import Scenario, Train
from nytka.model.calendar import shift_days
from nytka.model.clock import DAY, clock


@dataclass(frozen=True)
class Fault:
    rule: str
    trains: tuple[str, ...]
    place: tuple[str, ...]
    """A station's id, or the two ends of a segment. Empty for a train's answer as a whole."""
    day: Text
    """The days on which it happens, such as "every day", "Mon, Wed" or "2026-03-04"."""
    time: int | None
    """When it happens, in seconds from the midnight that starts the first train's day."""
    missing_s: int
    """The least change of time that would mend it; 0 where time is not the matter."""
    message: Text
    inherited: bool = False
    """It involves only fixed trains, and no choice of tracks would avoid it."""

    def __str__(self) -> str:
        return self.message


def fault(
    scenario: Scenario,
    rule: str,
    trains: Sequence[Train],
    place: tuple[str, ...],
    time: int,
    detail: str,
    *,
    missing: int = 0,
    days: int | None = None,
    avoidable: bool = False,
) -> Fault:
    """`days` are those on which the first train starts a run that breaks the rule: by default, all of them."""
    days = scenario.calendar.days(trains[0]) if days is None else days
    if not scenario.repeats_daily:
        day = f"day {time // DAY + 1}"
    else:
        day = scenario.calendar.describe(shift_days(days, time // DAY)) if days else "no day"
    names = tuple(train.id for train in trains)
    who = f"train {names[0]}" if len(names) == 1 else f"trains {names[0]} and {names[1]}"
    where = f"on {scenario.segment_name(*place)}" if len(place) == 2 else f"at {scenario.station[place[0]].label}"
    short = f"; {missing} s missing" if missing else ""
    message = f"{rule}: {who} {where}, {day} at {clock(time % DAY)}: {detail}{short}"
    inherited = not avoidable and all(train.fixed is not None for train in trains)
    return Fault(rule, names, place, day, time, missing, message, inherited)
