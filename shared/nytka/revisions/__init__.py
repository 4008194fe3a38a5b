"""A stored timetable that changes over time: its entries, the changes to them, and the checks on a change."""

from nytka.revisions.entry import Changes, Entry, TrainLimits
from nytka.revisions.state import TimetableState

__all__ = ["Changes", "Entry", "TimetableState", "TrainLimits"]
