"""The time-distance graph."""

from nytka.diagram.render import View, draw, save_diagram

__all__ = ["View", "draw", "save_diagram"]
