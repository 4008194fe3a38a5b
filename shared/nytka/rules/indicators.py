"""The figures by which planners judge a timetable, and one train's own timetable."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from nytka.errors import InputError, unknown_name_message
from nytka.model import Scenario, Timetable
from nytka.model.clock import HOUR
from nytka.rules.checker import follows, paths_on_route
from nytka.rules.cost import losses

WHOLE_NETWORK = "whole network"
ELSEWHERE = "outside sections"


@dataclass
class SectionStats:
    """One class's trains on one section."""

    trains: set[str] = field(default_factory=set)
    unplanned_stops: int = 0
    lost_s: int = 0
    train_km: float = 0
    running_s: int = 0
    """Like `standing_s`, over segments of known length only."""
    standing_s: int = 0
    """At the section's intermediate stations."""

    @property
    def technical_speed(self) -> float | None:
        """In km/h, over the time in motion, with starting and stopping."""
        return self.train_km * HOUR / self.running_s if self.train_km and self.running_s else None

    @property
    def sectional_speed(self) -> float | None:
        """In km/h, counting stops at intermediate stations too."""
        time = self.running_s + self.standing_s
        return self.train_km * HOUR / time if self.train_km and time else None


@dataclass(frozen=True)
class Indicators:
    unplanned_stops: int
    lost_s: int
    workings: dict[tuple[str, str], SectionStats]
    """By section and class. A stop or a wait at a boundary counts in the section that the train is about to enter."""


def indicators(scenario: Scenario, timetable: Timetable) -> Indicators:
    sections_of: dict[frozenset[str], list[str]] = defaultdict(list)
    for section in scenario.sections:
        for ends in pairwise(section.stations):
            sections_of[frozenset(ends)].append(section.id)
    rest = [ELSEWHERE if scenario.sections else WHOLE_NETWORK]
    workings: dict[tuple[str, str], SectionStats] = defaultdict(SectionStats)
    stops = lost_in_all = 0
    for train, path in paths_on_route(scenario, timetable):
        lost = losses(scenario, train, path)
        stops, lost_in_all = stops + len(lost.unplanned_stops), lost_in_all + lost.total
        previous: list[str] = []
        for index, (call, onward) in enumerate(pairwise(path.calls)):
            sections = sections_of.get(frozenset((call.station, onward.station)), rest)
            here, there = scenario.station[call.station].km, scenario.station[onward.station].km
            for name in sections:
                working = workings[name, train.class_]
                working.trains.add(train.id)
                working.unplanned_stops += index in lost.unplanned_stops
                working.lost_s += lost.waits[index] + lost.stretches[index]
                if here is not None and there is not None:
                    working.train_km += abs(there - here)
                    working.running_s += onward.arrival - call.departure
                    working.standing_s += (call.departure - call.arrival) * (name in previous)
            previous = sections
    order = [(name, kind) for name in (*(s.id for s in scenario.sections), *rest) for kind in scenario.classes]
    return Indicators(stops, lost_in_all, {key: workings[key] for key in order if key in workings})


@dataclass(frozen=True)
class TimetableRow:
    """A row of one train's timetable."""

    station: str
    name: str
    km: float | None
    arrival: int
    departure: int
    track: str | None
    line: int | None
    stop: str
    """"required", "unplanned", or empty where it passes."""
    lost_s: int
    """In running here and in waiting here."""


def train_timetable(scenario: Scenario, timetable: Timetable, name: str) -> list[TimetableRow]:
    if name not in scenario.train:
        raise InputError(unknown_name_message("train", name, scenario.train))
    train, path = scenario.train[name], timetable.by_train().get(name)
    if path is None or not follows(train, path):
        reason = next((entry.reason for entry in timetable.rejected if entry.train == name), "Plan it again.")
        raise InputError(f"train {name} has no path along its route in this timetable. {reason}")
    lost, entries = losses(scenario, train, path), []
    for index, call in enumerate(path.calls):
        station, stands = scenario.station[call.station], call.departure > call.arrival or train.must_stand(index)
        stop = "unplanned" if index in lost.unplanned_stops else "required" if stands else ""
        seconds = lost.waits[index] + (lost.stretches[index - 1] if index else 0)
        entries.append(
            TimetableRow(
                station.id,
                station.label,
                station.km,
                call.arrival,
                call.departure,
                call.track,
                call.line,
                stop,
                seconds,
            )
        )
    return entries
