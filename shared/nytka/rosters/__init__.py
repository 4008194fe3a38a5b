"""Rostering locomotives, so that the fewest of them work a timetable's trains."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.rosters.results import Duty, Fleet, LightEngine, Roster, RosterOptions, Rotation, Saving
    from nytka.rosters.rostering import roster

__all__ = ["Duty", "Fleet", "LightEngine", "Roster", "RosterOptions", "Rotation", "Saving", "roster"]

__getattr__ = lazy_exports(
    __name__,
    {
        "results": ["Duty", "Fleet", "LightEngine", "Roster", "RosterOptions", "Rotation", "Saving"],
        "rostering": ["roster"],
    },
)
