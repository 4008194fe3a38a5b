"""A scenario as far as it could be read, so that one error can report all its mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from nytka.model.network import Closure, Section, Segment, Station
from nytka.model.trains import Train


@dataclass(frozen=True)
class PartialItem:
    """The names that can still be read in a station, segment, section, train or closure that failed validation."""

    id: str | None = None
    stations: tuple[str, ...] = ()
    class_: str | None = None


@dataclass(frozen=True)
class ScenarioParts:
    """The fields of a scenario that refer to each other. `daily` is its `repeats_daily`."""

    daily: bool
    period: tuple[date, date] | None
    stations: Sequence[Station | PartialItem]
    segments: Sequence[Segment | PartialItem]
    sections: Sequence[Section | PartialItem]
    classes: Sequence[str]
    trains: Sequence[Train | PartialItem]
    closures: Sequence[Closure | PartialItem]
