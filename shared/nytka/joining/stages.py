"""The order in which sections are planned: the limiting one first, then its neighbours outward."""

from collections import Counter, deque
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, get_args

from nytka.errors import InputError, unknown_name_message
from nytka.messages import Message, message, nouns
from nytka.model import Scenario, Train
from nytka.model.sections import SectionIndex
from nytka.model.values import Value

Mode = Literal["both", "odd", "even"]

SECTIONS_SHARE = 0.25
"""The sections' share of the time. The rest goes to improving the joined plan across the boundaries."""

_MODE = message("noun.section_mode", "mode")


class Stage(Value):
    """The planning of one section."""

    section: str
    mode: Mode
    """With "both" the section is tied to no other. With "odd" or "even" it continues from `after` in that direction."""
    after: str | None = None
    share: float
    """Its share of the work on all the sections."""


def stages(scenario: Scenario, first: str | None = None, modes: Mapping[str, str] | None = None) -> list[Stage]:
    """Return a stage for each section, each after the one that it is tied to. A network of one section has none.

    Args:
        scenario: The network and the trains.
        first: The section to plan first. The default is the limiting one.
        modes: The modes that some sections must have.

    Raises:
        InputError: `first` and `modes` allow no order of the sections.
    """
    sections, modes = SectionIndex(scenario), dict(modes or {})
    _check_choices(sections, first, modes)
    if len(sections.stations) < 2:
        return []
    loads, runs = _traffic(scenario, sections)
    by_load = sorted(sections.stations, key=lambda section: -loads[section])
    can_start = [section for section in by_load if modes.get(section, "both") == "both"]
    order: dict[str, Stage] = {}
    queue: deque[str] = deque()

    def add_stage(section: str, mode: Mode, after: str | None) -> None:
        if section not in order:
            order[section] = Stage(section=section, mode=mode, after=after, share=runs[section] / max(1, runs.total()))
            queue.append(section)

    starts = [first] if first else can_start[:1]
    for section in starts + [section for section in can_start if section in modes]:
        add_stage(section, "both", None)
    while queue:
        planned = queue.popleft()
        for section in by_load:
            mode = _direction_into(scenario, sections, planned, section)
            if mode and modes.get(section, mode) == mode:
                add_stage(section, mode, planned)
        if not queue and (unreached := [section for section in can_start if section not in order]):
            add_stage(unreached[0], "both", None)
    for section in sections.stations:
        if section not in order:
            raise InputError(_unreachable_message(section, modes[section]))
    return list(order.values())


def _unreachable_message(section: str, mode: str) -> Message:
    if mode == "odd":
        return message(
            "sections.unreachable_in_odd_direction",
            "section {section!r} cannot be laid in the odd direction: no section that is planned before it leads into "
            "it that way. Give it another mode, or start from another section.",
            section=section,
        )
    return message(
        "sections.unreachable_in_even_direction",
        "section {section!r} cannot be laid in the even direction: no section that is planned before it leads into "
        "it that way. Give it another mode, or start from another section.",
        section=section,
    )


def _check_choices(sections: SectionIndex, first: str | None, modes: Mapping[str, str]) -> None:
    """Raise InputError if a section or a mode does not exist, or if the first section is to continue from another."""
    for section in [*modes, first] if first else modes:
        if section not in sections.stations:
            raise InputError(unknown_name_message(nouns.SECTION, section, sections.stations))
    for mode in modes.values():
        if mode not in get_args(Mode):
            raise InputError(unknown_name_message(_MODE, mode, get_args(Mode)))
    if first and modes.get(first, "both") != "both":
        raise InputError(
            message(
                "sections.first_has_mode",
                "section {section!r} is planned first, so from both directions. Leave its mode out.",
                section=first,
            )
        )


def _direction_into(scenario: Scenario, sections: SectionIndex, neighbour: str, section: str) -> Mode | None:
    """Return the direction in which a train goes from the neighbour into the section, or None if they do not meet."""
    stations, neighbour_stations = sections.stations[section], set(sections.stations[neighbour])
    for origin, target in (*pairwise(stations), (stations[-1], stations[-2])):
        if origin in neighbour_stations:
            _, direction = scenario.link[origin, target]
            return "odd" if direction == "forward" else "even"
    return None


def _traffic(scenario: Scenario, sections: SectionIndex) -> tuple[Counter[str], Counter[str]]:
    """Return, for each section, the seconds for which its busiest line is taken, and the runs over its segments."""
    line_loads: Counter[tuple[str, str, int]] = Counter()
    runs: Counter[str] = Counter()
    for train in scenario.trains:
        for index in range(len(train.route) - 1):
            segment, direction = scenario.onward(train, index)
            running_time = _running_time(scenario, train, index)
            if segment.block == "semi-automatic":
                seconds = running_time + segment.headway
            elif segment.tracks == 2:
                seconds = segment.headway
            else:
                seconds = max(running_time, segment.headway)
            line_loads[segment.from_, segment.to, segment.usual_line(direction)] += seconds
            runs[sections.owner(segment.from_, segment.to) or ""] += 1
    loads: Counter[str] = Counter()
    for (origin, target, _), seconds in line_loads.items():
        section = sections.owner(origin, target) or ""
        loads[section] = max(loads[section], seconds)
    return loads, runs


def _running_time(scenario: Scenario, train: Train, index: int) -> int:
    """Return the train's time from the station with this index in its route to the next."""
    if train.fixed:
        (_, departure), (arrival, _) = train.fixed[index : index + 2]
        return arrival - departure
    running_time, _, _ = scenario.run_times(train, index)
    return running_time
