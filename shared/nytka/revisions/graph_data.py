"""The data from which a revision's time-distance graph is drawn."""

from nytka.messages.fields import WithMessages
from nytka.model import Scenario
from nytka.model.routes import longest_lines
from nytka.model.values import Value
from nytka.revisions.entry import Entry
from nytka.revisions.state import TimetableState
from nytka.rules import Fault


class GraphData(WithMessages, Value):
    """A revision's network and entries, for its time-distance graph."""

    revision: int
    network_version: int
    network: Scenario
    lines: list[list[str]]
    """Chains of stations that between them cover every segment, the main line first."""
    entries: list[Entry]
    faults: list[Fault]
    """The faults that the fixed trains brought with them. A revision has no others."""


def graph_data(state: TimetableState, revision: int, network_version: int) -> GraphData:
    """Return the graph's data for a state, labelled with its revision and the version of its network."""
    return GraphData.model_construct(
        revision=revision,
        network_version=network_version,
        network=state.network,
        lines=longest_lines(state.network),
        entries=list(state.entries.values()),
        faults=state.inherited_faults(),
    )
