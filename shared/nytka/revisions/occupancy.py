"""When each line is occupied, with nothing that tells one train from another."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from itertools import pairwise

from pydantic import Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.messages import nouns
from nytka.model import Scenario, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on
from nytka.model.values import Value
from nytka.revisions.state import TimetableState


class Runs(Value):
    """The runs in one direction over one line of a segment."""

    from_: str = Field(alias="from")
    to: str
    line: int
    times: list[tuple[int, int]]
    """[departure, arrival] in order. In a daily timetable they count from the midnight that starts the day shown."""


class Occupancy(Value):
    """The times at which each line is occupied."""

    runs: list[Runs]


def occupancy(state: TimetableState, section: str | None = None, day: date | None = None) -> Occupancy:
    """Return the times at which trains occupy each line.

    Args:
        state: A timetable's state.
        section: The section to show. By default, the whole network.
        day: The date to show. By default, all days are laid over each other.

    Raises:
        InputError: There is no such section.
    """
    network, sections = state.network, state.section_index
    if section is not None and section not in sections.stations:
        raise InputError([InputIssue(("section",), unknown_name_message(nouns.SECTION, section, sections.stations))])
    times_by_line: dict[tuple[str, str, int], set[tuple[int, int]]] = defaultdict(set)
    for entry in state.active_entries():
        starts_days_earlier = _start_test(network, entry.train, day)
        for start, end in pairwise(entry.path.calls if entry.path else ()):
            if section is not None and section != sections.owner(start.station, end.station):
                continue
            segment, direction = network.link[start.station, end.station]
            line = start.line or segment.usual_line(direction)
            for day_offset in _day_offsets(network, start.departure, end.arrival if day else start.departure):
                if starts_days_earlier(day_offset):
                    times = start.departure - day_offset * DAY, end.arrival - day_offset * DAY
                    times_by_line[start.station, end.station, line].add(times)
    return Occupancy(
        runs=[
            Runs.model_validate({"from": origin, "to": destination, "line": line, "times": sorted(times)})
            for (origin, destination, line), times in sorted(times_by_line.items())
        ]
    )


def _day_offsets(network: Scenario, first_time: int, last_time: int) -> range:
    """Return the days, counted from the train's start, on which two of its times and all between them fall."""
    return range(first_time // DAY, last_time // DAY + 1) if network.repeats_daily else range(1)


def _start_test(network: Scenario, train: Train, day: date | None) -> Callable[[int], bool]:
    """Return a function that tells whether the train starts so many days before the day shown."""

    @cache
    def starts(days_earlier: int) -> bool:
        return day is None or runs_on(train, day - timedelta(days_earlier), network.period)

    return starts
