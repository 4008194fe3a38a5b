"""The indicators by which planners judge a timetable, and the timetable of a single train."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, product

from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
from nytka.model import Scenario, Timetable
from nytka.model.clock import HOUR
from nytka.rules.checker import follows, paths_on_route
from nytka.rules.cost import losses

# The headings for segments that belong to no section.
WHOLE_NETWORK = "whole network"
ELSEWHERE = "outside sections"

_PLAN_AGAIN = message("train_timetable.plan_again", "Plan it again.")


@dataclass
class SectionStats:
    """The totals for the trains of one class on one section."""

    trains: set[str] = field(default_factory=set)
    unplanned_stops: int = 0
    lost_s: int = 0
    train_km: float = 0
    running_s: int = 0
    """The time in motion. Like `standing_s`, it counts only segments of known length."""
    standing_s: int = 0
    """The time at the section's intermediate stations."""

    @property
    def technical_speed(self) -> float | None:
        """The mean speed in motion, starting and stopping included, in km/h."""
        return self.train_km * HOUR / self.running_s if self.train_km and self.running_s else None

    @property
    def sectional_speed(self) -> float | None:
        """The mean speed with the stops at intermediate stations included, in km/h."""
        time = self.running_s + self.standing_s
        return self.train_km * HOUR / time if self.train_km and time else None


@dataclass(frozen=True)
class Indicators:
    """A timetable's unplanned stops and lost time, in all and section by section."""

    unplanned_stops: int
    lost_s: int
    section_stats: dict[tuple[str, str], SectionStats]
    """The totals by section and class. A stop at a boundary counts in the section that the train is about to enter."""


def indicators(scenario: Scenario, timetable: Timetable) -> Indicators:
    """Return a timetable's indicators. A segment that is in several sections counts in each."""
    sections_by_segment: dict[frozenset[str], list[str]] = defaultdict(list)
    for section in scenario.sections:
        for ends in pairwise(section.stations):
            sections_by_segment[frozenset(ends)].append(section.id)
    no_section = ELSEWHERE if scenario.sections else WHOLE_NETWORK
    stats_by_key: dict[tuple[str, str], SectionStats] = defaultdict(SectionStats)
    unplanned_stops = lost_s = 0
    for train, path in paths_on_route(scenario, timetable):
        lost = losses(scenario, train, path)
        unplanned_stops += len(lost.unplanned_stops)
        lost_s += lost.total
        previous_sections: list[str] = []
        for index, (call, next_call) in enumerate(pairwise(path.calls)):
            section_ids = sections_by_segment.get(frozenset((call.station, next_call.station)), [no_section])
            distance_km = scenario.distance_km(call.station, next_call.station)
            for section_id in section_ids:
                stats = stats_by_key[section_id, train.class_]
                stats.trains.add(train.id)
                stats.lost_s += lost.waits[index] + lost.stretches[index]
                if index in lost.unplanned_stops:
                    stats.unplanned_stops += 1
                if distance_km is not None:
                    stats.train_km += distance_km
                    stats.running_s += next_call.arrival - call.departure
                    if section_id in previous_sections:
                        stats.standing_s += call.departure - call.arrival
            previous_sections = section_ids
    keys = product([*(section.id for section in scenario.sections), no_section], scenario.classes)
    return Indicators(unplanned_stops, lost_s, {key: stats_by_key[key] for key in keys if key in stats_by_key})


@dataclass(frozen=True)
class StationRow:
    """One station in the timetable of a single train."""

    station: str
    name: str
    km: float | None
    arrival: int
    departure: int
    track: str | None
    line: int | None
    stop: str
    """The kind of stop: "required", "unplanned", or empty where the train passes."""
    lost_s: int
    """The time lost in running to this station and in waiting at it."""


def train_timetable(scenario: Scenario, timetable: Timetable, train_id: str) -> list[StationRow]:
    """Return a row for each station on a train's route.

    Raises:
        InputError: The train is unknown, or has no path along its route.
    """
    if train_id not in scenario.train:
        raise InputError(unknown_name_message(nouns.TRAIN, train_id, scenario.train))
    train, path = scenario.train[train_id], timetable.by_train().get(train_id)
    if path is None or not follows(train, path):
        reasons = (rejection.reason for rejection in timetable.rejected if rejection.train == train_id)
        raise InputError(
            message(
                "train_timetable.no_path",
                "train {train} has no path along its route in this timetable. {reason}",
                train=train_id,
                reason=next(reasons, _PLAN_AGAIN),
            )
        )
    lost = losses(scenario, train, path)
    stretches_before = [0, *lost.stretches]
    rows = []
    for index, call in enumerate(path.calls):
        if index in lost.unplanned_stops:
            stop = "unplanned"
        elif call.departure > call.arrival or train.must_stand(index):
            stop = "required"
        else:
            stop = ""
        station = scenario.station[call.station]
        rows.append(
            StationRow(
                station=station.id,
                name=station.label,
                km=station.km,
                arrival=call.arrival,
                departure=call.departure,
                track=call.track,
                line=call.line,
                stop=stop,
                lost_s=stretches_before[index] + lost.waits[index],
            )
        )
    return rows
