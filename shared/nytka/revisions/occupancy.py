"""How busy a line is, with nothing that tells one train from another."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

from pydantic import Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on
from nytka.model.values import Value
from nytka.revisions.state import TimetableState


class Runs(Value):
    """The runs one way over one line of a segment."""

    from_: str = Field(alias="from")
    to: str
    line: int
    times: list[tuple[int, int]]
    """[departure, arrival] in order. In a daily timetable they count from the midnight that starts the day shown."""


class Occupancy(Value):
    """When each line is taken."""

    runs: list[Runs]


def occupancy(register: TimetableState, section: str | None = None, day: date | None = None) -> Occupancy:
    network, territory = register.network, register.section_index
    if section is not None and section not in territory.stations:
        raise InputError([InputIssue(("section",), unknown_name_message("section", section, territory.stations))])
    taken: dict[tuple[str, str, int], set[tuple[int, int]]] = defaultdict(set)
    for entry in register.active_entries():
        calls, starts = entry.path.calls if entry.path else (), {}
        for here, there in pairwise(calls):
            if section not in (None, territory.owner(here.station, there.station)):
                continue
            segment, way = network.link[here.station, there.station]
            laps = range(here.departure // DAY, (there.arrival if day else here.departure) // DAY + 1)
            for lap in laps if network.repeats_daily else (0,):
                if lap not in starts:
                    starts[lap] = day is None or runs_on(entry.train, day - timedelta(lap), network.period)
                if starts[lap]:
                    times = here.departure - lap * DAY, there.arrival - lap * DAY
                    taken[here.station, there.station, here.line or segment.usual_line(way)].add(times)
    fields = (
        {"from": origin, "to": target, "line": line, "times": sorted(times)}
        for (origin, target, line), times in sorted(taken.items())
    )
    return Occupancy(runs=[Runs.model_validate(own) for own in fields])
