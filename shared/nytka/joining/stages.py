"""The order in which sections are planned: the limiting one first, then its neighbours outward."""

from collections import Counter, deque
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, get_args

from nytka.errors import InputError, unknown_name_message
from nytka.model import Scenario, Train
from nytka.model.sections import SectionIndex
from nytka.model.values import Value

Mode = Literal["both", "odd", "even"]

SECTIONS_SHARE = 0.25
"""Of the time. The rest goes to improving the joined plan across the boundaries."""


class Stage(Value):
    """The planning of one section."""

    section: str
    mode: Mode
    """From both directions it is tied to nothing. In the odd or the even one it goes on from `after` that way."""
    after: str | None = None
    share: float
    """Of the work on all the sections."""


def stages(scenario: Scenario, first: str | None = None, modes: Mapping[str, str] | None = None) -> list[Stage]:
    """Each comes after the one that it is tied to. There are none for a network of one section."""
    territory, modes = SectionIndex(scenario), dict(modes or {})
    _check_choices(territory, first, modes)
    if len(territory.stations) < 2:
        return []
    load, runs = _traffic(scenario, territory)
    by_load = sorted(territory.stations, key=lambda name: -load[name])
    free = [name for name in by_load if modes.get(name, "both") == "both"]
    order: dict[str, Stage] = {}
    queue: deque[str] = deque()

    def enter(name: str, mode: Mode, after: str | None) -> None:
        if name not in order:
            order[name] = Stage(section=name, mode=mode, after=after, share=runs[name] / max(1, runs.total()))
            queue.append(name)

    for name in [*([first] if first else free[:1]), *(name for name in free if name in modes)]:
        enter(name, "both", None)
    while queue:
        parent = queue.popleft()
        for name in by_load:
            if (mode := _onward(scenario, territory, parent, name)) and modes.get(name, mode) == mode:
                enter(name, mode, parent)
        if not queue and (unreached := [name for name in free if name not in order]):
            enter(unreached[0], "both", None)
    if loose := [name for name in territory.stations if name not in order]:
        raise InputError(
            f"section {loose[0]!r} cannot be laid in the {modes[loose[0]]} direction: no section that is planned "
            "before it leads into it that way. Give it another mode, or start from another section."
        )
    return list(order.values())


def _check_choices(territory: SectionIndex, first: str | None, modes: Mapping[str, str]) -> None:
    for name in (*modes, *([first] if first else [])):
        if name not in territory.stations:
            raise InputError(unknown_name_message("section", name, territory.stations))
    for mode in modes.values():
        if mode not in get_args(Mode):
            raise InputError(unknown_name_message("mode", mode, get_args(Mode)))
    if first and modes.get(first, "both") != "both":
        raise InputError(f"section {first!r} is planned first, so from both directions. Leave its mode out.")


def _onward(scenario: Scenario, territory: SectionIndex, parent: str, name: str) -> Mode | None:
    """The direction in which one goes from the parent into the section, if they meet."""
    stations, shared = territory.stations[name], set(territory.stations[parent])
    for ends in (*pairwise(stations), (stations[-1], stations[-2])):
        if ends[0] in shared:
            return "odd" if scenario.link[ends][1] == "forward" else "even"
    return None


def _traffic(scenario: Scenario, territory: SectionIndex) -> tuple[Counter[str], Counter[str]]:
    """For each section, the seconds for which its busiest line is taken, and the runs over its segments."""
    taken: Counter[tuple[str, str, int]] = Counter()
    runs: Counter[str] = Counter()
    for train in scenario.trains:
        for index in range(len(train.route) - 1):
            segment, way = scenario.onward(train, index)
            running = _running_time(scenario, train, index)
            if segment.block == "semi-automatic":
                seconds = running + segment.headway
            else:
                seconds = segment.headway if segment.tracks == 2 else max(running, segment.headway)
            taken[segment.from_, segment.to, segment.usual_line(way)] += seconds
            runs[territory.owner(segment.from_, segment.to) or ""] += 1
    load: Counter[str] = Counter()
    for (origin, target, _), seconds in taken.items():
        name = territory.owner(origin, target) or ""
        load[name] = max(load[name], seconds)
    return load, runs


def _running_time(scenario: Scenario, train: Train, index: int) -> int:
    return train.fixed[index + 1][0] - train.fixed[index][1] if train.fixed else scenario.run_times(train, index)[0]
