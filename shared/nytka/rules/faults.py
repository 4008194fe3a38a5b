"""A broken rule, described in terms that a planner can act on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from nytka.messages import Message, message
from nytka.messages.fields import Text
from nytka.model import Scenario, Train
from nytka.model.calendar import shift_days
from nytka.model.clock import DAY, clock

cached_phrase = lru_cache(maxsize=4096)
"""A decorator for functions that make a phrase of a fault. A bad plan repeats each phrase thousands of times."""

_RULE_NAMES = {
    "anchor": message("rule.anchor", "anchor"),
    "closure": message("rule.closure", "closure"),
    "connection": message("rule.connection", "connection"),
    "crossing": message("rule.crossing", "crossing"),
    "dwell": message("rule.dwell", "dwell"),
    "fixed": message("rule.fixed", "fixed"),
    "following": message("rule.following", "following"),
    "line": message("rule.line", "line"),
    "max wait": message("rule.max_wait", "max wait"),
    "non-simultaneous arrival": message("rule.non_simultaneous_arrival", "non-simultaneous arrival"),
    "pinned": message("rule.pinned", "pinned"),
    "resolution": message("rule.resolution", "resolution"),
    "running time": message("rule.running_time", "running time"),
    "station track": message("rule.station_track", "station track"),
    "throat": message("rule.throat", "throat"),
    "track": message("rule.track", "track"),
    "track fit": message("rule.track_fit", "track fit"),
    "window": message("rule.window", "window"),
}
_NO_DAY = message("days.no_day", "no day")


@dataclass(frozen=True)
class Fault:
    """One place and time at which a timetable breaks a rule."""

    rule: str
    """The rule's name, such as "crossing" or "dwell"."""
    trains: tuple[str, ...]
    """The id of the train that breaks it, or the ids of the two that conflict."""
    place: tuple[str, ...]
    """A station's id, or the two ends of a segment. It is empty if the fault concerns a train as a whole."""
    day: Text
    """The days on which it happens, such as "every day", "Mon, Wed" or "2026-03-04"."""
    time: int | None
    """When it happens, in seconds from the midnight that starts the first train's day."""
    missing_s: int
    """The least change of time that would mend it, or 0 if time is not the matter."""
    message: Text
    """All of this in one sentence."""
    inherited: bool = False
    """Whether it involves only fixed trains, and no choice of tracks would avoid it."""

    def __str__(self) -> str:
        return self.message


def make_fault(
    scenario: Scenario,
    rule: str,
    trains: Sequence[Train],
    place: tuple[str, ...],
    time: int,
    detail: Message,
    *,
    missing: int = 0,
    days: int | None = None,
    avoidable: bool = False,
) -> Fault:
    """Make a fault, with its message.

    Args:
        scenario: The scenario that the trains run in.
        rule: The name of the broken rule.
        trains: The train that breaks it, or the two that conflict.
        place: A station's id, or the two ends of a segment.
        time: When it happens, in the first train's day.
        detail: What the rule demands here.
        missing: The least change of time that would mend it, in seconds.
        days: The days on which the first train starts a run that breaks the rule. By default, all its days.
        avoidable: Whether the plan is to blame even if all the trains are fixed, so that it is not inherited.
    """
    ids = tuple(train.id for train in trains)
    day = _describe_days(scenario, scenario.calendar.days(trains[0]) if days is None else days, time // DAY)
    parts = _MessageParts(
        _RULE_NAMES[rule], ids, _describe_place(scenario, place), day, clock(time % DAY), detail, missing
    )
    inherited = not avoidable and all(train.fixed is not None for train in trains)
    return Fault(rule, ids, place, day, time, missing, _FaultMessage(parts), inherited)


class _MessageParts(NamedTuple):
    """What a fault's message is made of. `english` and `with_code` give the same sentence."""

    rule: Message
    trains: tuple[str, ...]
    place: Message
    day: Message
    time: str
    detail: Message
    missing_s: int

    def english(self) -> str:
        trains = f"train {self.trains[0]}" if len(self.trains) == 1 else f"trains {self.trains[0]} and {self.trains[1]}"
        text = f"{self.rule}: {trains} {self.place}, {self.day} at {self.time}: {self.detail}"
        return f"{text}; {self.missing_s} s missing" if self.missing_s else text

    def with_code(self) -> Message:
        if len(self.trains) == 1:
            trains = message("fault.one_train", "train {train}", train=self.trains[0])
        else:
            trains = message(
                "fault.two_trains", "trains {first} and {second}", first=self.trains[0], second=self.trains[1]
            )
        params = {
            "rule": self.rule,
            "trains": trains,
            "place": self.place,
            "day": self.day,
            "time": self.time,
            "detail": self.detail,
        }
        if not self.missing_s:
            return message("fault.rule_broken", "{rule}: {trains} {place}, {day} at {time}: {detail}", **params)
        return message(
            "fault.time_missing",
            "{rule}: {trains} {place}, {day} at {time}: {detail}; {missing} s missing",
            **params,
            missing=self.missing_s,
        )


class _FaultMessage(Message):
    """A message whose code and parameters are built only when they are read.

    Most faults are only counted or printed. Building the parameters of all would slow the check of a bad plan by half.
    """

    _parts: _MessageParts

    def __new__(cls, parts: _MessageParts) -> Self:
        instance = str.__new__(cls, parts.english())
        instance._parts = parts
        return instance

    @cached_property
    def _with_code(self) -> Message:
        return self._parts.with_code()

    @cached_property
    def code(self) -> str:  # type: ignore[override]
        return self._with_code.code

    @cached_property
    def params(self) -> dict[str, Any]:  # type: ignore[override]
        return self._with_code.params


def _describe_days(scenario: Scenario, start_days: int, days_after_start: int) -> Message:
    """Describe the days on which a fault happens, given the days on which its first train starts."""
    if not scenario.repeats_daily:
        return _numbered_day(days_after_start + 1)
    return scenario.calendar.describe(shift_days(start_days, days_after_start)) if start_days else _NO_DAY


def _describe_place(scenario: Scenario, place: tuple[str, ...]) -> Message:
    if len(place) == 2:
        return _on_segment(scenario.segment_name(*place))
    return _at_station(scenario.station[place[0]].label)


@cached_phrase
def _numbered_day(number: int) -> Message:
    return message("days.numbered", "day {number}", number=number)


@cached_phrase
def _on_segment(name: str) -> Message:
    return message("fault.on_segment", "on {segment}", segment=name)


@cached_phrase
def _at_station(name: str) -> Message:
    return message("fault.at_station", "at {station}", station=name)
