"""The scenario and the timetable, as typed values."""

from nytka.model.network import Closure, RunTimes, Section, Segment, Station, Track
from nytka.model.scenario import Scenario
from nytka.model.timetable import Call, Path, Planning, Rejection, Timetable
from nytka.model.trains import Anchor, Connection, Pin, Stop, Train, TrainClass, Windows

__all__ = [
    "Anchor",
    "Call",
    "Closure",
    "Connection",
    "Path",
    "Pin",
    "Planning",
    "Rejection",
    "RunTimes",
    "Scenario",
    "Section",
    "Segment",
    "Station",
    "Stop",
    "Timetable",
    "Track",
    "Train",
    "TrainClass",
    "Windows",
]
