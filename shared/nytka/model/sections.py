"""Which section each segment belongs to."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from nytka.model import Scenario, Section
from nytka.model.routes import longest_lines

WHOLE_NETWORK = "network"


class SectionIndex:
    """A segment belongs to the first section that has it. Lines outside the sections are sections of their own, and
    a network with no sections is one."""

    def __init__(self, network: Scenario) -> None:
        self.stations: dict[str, tuple[str, ...]] = {}
        self._owner: dict[tuple[str, str], str] = {}
        if not network.sections:
            self.stations[WHOLE_NETWORK] = tuple(network.station)
            self._owner = dict.fromkeys(network.link, WHOLE_NETWORK)
        for section in network.sections:
            self._add(section.id, section.stations)
        for line in longest_lines(network, network.sections) if network.sections else ():
            self._add(_unused(f"{line[0]}-{line[-1]}", network.sections), line)

    def _add(self, name: str, stations: Sequence[str]) -> None:
        self.stations[name] = tuple(stations)
        for origin, target in pairwise(stations):
            self._owner[target, origin] = self._owner.setdefault((origin, target), name)

    def owner(self, origin: str, target: str) -> str | None:
        return self._owner.get((origin, target))

    def touched_by(self, route: Sequence[str]) -> list[str]:
        """In the order of the route."""
        return list(dict.fromkeys(filter(None, map(self._owner.get, pairwise(route)))))

    def stretches(self, route: Sequence[str], section: str) -> list[tuple[int, int]]:
        """The positions at which the route enters the section and leaves it, each time that it does."""
        runs = groupby(enumerate(pairwise(route)), lambda step: self._owner.get(step[1]) == section)
        inside = [[index for index, _ in steps] for within, steps in runs if within]
        return [(indexes[0], indexes[-1] + 1) for indexes in inside]


def _unused(name: str, sections: Sequence[Section]) -> str:
    while any(section.id == name for section in sections):
        name += "'"
    return name
