"""A timetable that is kept and changed over time: its entries, the changes to them, and checking a change."""

from nytka.revisions.entry import Changes, Entry, Haulage
from nytka.revisions.register import Register

__all__ = ["Changes", "Entry", "Haulage", "Register"]
