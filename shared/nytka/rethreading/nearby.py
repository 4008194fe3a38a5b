"""A free path near one that a planner has drawn."""

from nytka.model import Path
from nytka.rethreading.graph import Graph
from nytka.rethreading.seating import seat
from nytka.rules.cost import anchor_time


def path_near(graph: Graph, drawn: Path) -> Path | None:
    """Within the train's own request, and with no other train moved. The graph ends as it began."""
    entry = graph.register.entries.get(drawn.train)
    if entry is None or entry.stranded or (anchor := entry.train.anchor) is None:
        return None
    # The planner's time stands in for the wish, which would otherwise pull the path back to where it was.
    wish = min(max(anchor_time(entry.train, drawn), anchor.earliest), anchor.latest)
    with graph.trial() as trial:
        seat(graph, entry.with_terms(anchor=anchor.model_copy(update={"time": wish})), drawn, effort=0)
        return graph.register.entries[drawn.train].path if graph.changes(trial).keys() <= {drawn.train} else None
