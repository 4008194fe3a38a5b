"""A timetable that is kept and changed over time: its entries, the changes to them, and checking a change."""

from nytka.revisions.entry import Changes, Entry, TrainLimits
from nytka.revisions.state import TimetableState

__all__ = ["Changes", "Entry", "TimetableState", "TrainLimits"]
