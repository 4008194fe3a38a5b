"""All that it takes to draw a revision."""

from nytka.model import Scenario
from nytka.model.routes import longest_lines
from nytka.model.values import Value
from nytka.revisions.entry import Entry
from nytka.revisions.state import TimetableState
from nytka.rules import Fault, check


class GraphData(Value):
    """A revision, for its time-distance graph."""

    revision: int
    network_version: int
    network: Scenario
    lines: list[list[str]]
    """Chains of stations that between them cover every segment, the main line first."""
    entries: list[Entry]
    faults: list[Fault]
    """Those that the fixed trains brought with them. A revision has no others."""


def graph_data(register: TimetableState, revision: int, network_version: int) -> GraphData:
    fixed = TimetableState(register.network, (entry for entry in register.active_entries() if entry.train.fixed))
    return GraphData.model_construct(
        revision=revision,
        network_version=network_version,
        network=register.network,
        lines=longest_lines(register.network),
        entries=list(register.entries.values()),
        faults=check(fixed.scenario(), fixed.timetable()).inherited,
    )
