"""Tying locomotives to a timetable."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.rosters.results import Roster, RosterOptions
    from nytka.rosters.rostering import roster

__all__ = ["Roster", "RosterOptions", "roster"]

__getattr__ = lazy_exports(__name__, {"results": ["Roster", "RosterOptions"], "rostering": ["roster"]})
