"""Pictures: the time-distance graph of a timetable, and the charts of delays, flows, speeds and rosters."""

from nytka.diagram.render import View, draw, save_diagram

__all__ = ["View", "draw", "save_diagram"]
