"""The scenario, the timetable and their parts, as immutable values that are validated when they are made.

Times and durations are whole seconds. A time counts from the midnight that starts its train's day.
"""

from nytka.model.computed import ComputedSegment, ComputedStation, ComputedTrain
from nytka.model.network import Closure, RunTimes, Section, Segment, Station, Track
from nytka.model.permanent_way import Layout, ProfilePart, Restriction, Signal, Signalling, StationRoute, Throat
from nytka.model.requests import PathRequest
from nytka.model.rolling_stock import Consist, Locomotive
from nytka.model.scenario import Scenario
from nytka.model.timetable import Call, Path, Planning, Rejection, Timetable
from nytka.model.trains import Anchor, Connection, Pin, Stop, Train, TrainClass, Windows
from nytka.model.values import Direction, Event, OperatingDays, RunTime

__all__ = [
    "Anchor",
    "Call",
    "Closure",
    "ComputedSegment",
    "ComputedStation",
    "ComputedTrain",
    "Connection",
    "Consist",
    "Direction",
    "Event",
    "Layout",
    "Locomotive",
    "OperatingDays",
    "Path",
    "PathRequest",
    "Pin",
    "Planning",
    "ProfilePart",
    "Rejection",
    "Restriction",
    "RunTime",
    "RunTimes",
    "Scenario",
    "Section",
    "Segment",
    "Signal",
    "Signalling",
    "Station",
    "StationRoute",
    "Stop",
    "Throat",
    "Timetable",
    "Track",
    "Train",
    "TrainClass",
    "Windows",
]
