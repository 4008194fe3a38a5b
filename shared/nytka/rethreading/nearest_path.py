"""Finding a free path near one that a planner has drawn."""

from nytka.model import Path
from nytka.rethreading.insertion import insert_train
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.rules.cost import anchor_time


def path_near(timetable: LiveTimetable, drawn: Path) -> Path | None:
    """Return a path near the drawn one that keeps to its train's request and moves no other train, or None.

    The timetable ends as it began.
    """
    entry = timetable.state.entries.get(drawn.train)
    if entry is None or entry.stranded or (anchor := entry.train.anchor) is None:
        return None
    # The planner's time stands in for the wished one, which would otherwise pull the path back to where it was.
    wished_time = min(max(anchor_time(entry.train, drawn), anchor.earliest), anchor.latest)
    entry = entry.with_train_fields(anchor=anchor.model_copy(update={"time": wished_time}))
    with timetable.savepoint() as savepoint:
        insert_train(timetable, entry, drawn, effort=0)
        others_changed = timetable.changes_since(savepoint).keys() - {drawn.train}
        return None if others_changed else timetable.state.entries[drawn.train].path
