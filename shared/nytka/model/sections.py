"""An index of the section that each segment belongs to."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from nytka.model.network import Section
from nytka.model.routes import longest_lines
from nytka.model.scenario import Scenario

WHOLE_NETWORK = "network"
"""The id of the single section of a network that declares none."""


class SectionIndex:
    """A division of a network in which every segment belongs to exactly one section.

    A segment belongs to the first declared section that has it. Each line outside the declared sections becomes a
    section of its own, named after its ends.

    Attributes:
        stations: The stations of each section, by its id.
    """

    def __init__(self, network: Scenario) -> None:
        self.stations: dict[str, tuple[str, ...]] = {}
        self._section_of: dict[tuple[str, str], str] = {}
        if not network.sections:
            self.stations[WHOLE_NETWORK] = tuple(network.station)
            self._section_of = dict.fromkeys(network.link, WHOLE_NETWORK)
            return
        for section in network.sections:
            self._add(section.id, section.stations)
        for line in longest_lines(network, network.sections):
            self._add(_unused_id(f"{line[0]}-{line[-1]}", network.sections), line)

    def _add(self, section: str, stations: Sequence[str]) -> None:
        self.stations[section] = tuple(stations)
        for origin, target in pairwise(stations):
            self._section_of[target, origin] = self._section_of.setdefault((origin, target), section)

    def owner(self, origin: str, target: str) -> str | None:
        """Return the section of the segment between two stations, or None if no segment joins them."""
        return self._section_of.get((origin, target))

    def touched_by(self, route: Sequence[str]) -> list[str]:
        """Return the sections that a route runs over, each once, in the route's order."""
        return list(dict.fromkeys(filter(None, map(self._section_of.get, pairwise(route)))))

    def stretches(self, route: Sequence[str], section: str) -> list[tuple[int, int]]:
        """Return the positions in the route at which it enters and leaves the section, for each time that it does."""
        stretches = []
        start = 0
        for owner, segments in groupby(pairwise(route), self._section_of.get):
            end = start + len(list(segments))
            if owner == section:
                stretches.append((start, end))
            start = end
        return stretches


def _unused_id(wanted: str, sections: Sequence[Section]) -> str:
    """Return the wanted id, with as many primes added as it takes to differ from the ids of the sections."""
    while any(section.id == wanted for section in sections):
        wanted += "'"
    return wanted
