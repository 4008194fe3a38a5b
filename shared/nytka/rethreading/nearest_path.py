"""A free path near one that a planner has drawn."""

from nytka.model import Path
from nytka.rethreading.insertion import insert_train
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.rules.cost import anchor_time


def path_near(graph: LiveTimetable, drawn: Path) -> Path | None:
    """Within the train's own request, and with no other train moved. The graph ends as it began."""
    entry = graph.state.entries.get(drawn.train)
    if entry is None or entry.stranded or (anchor := entry.train.anchor) is None:
        return None
    # The planner's time stands in for the wish, which would otherwise pull the path back to where it was.
    wish = min(max(anchor_time(entry.train, drawn), anchor.earliest), anchor.latest)
    with graph.savepoint() as trial:
        insert_train(graph, entry.with_train_fields(anchor=anchor.model_copy(update={"time": wish})), drawn, effort=0)
        return graph.state.entries[drawn.train].path if graph.changes(trial).keys() <= {drawn.train} else None
