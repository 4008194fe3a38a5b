"""The compiled passes over a span of days. Arrays of events are [day on which the run starts, event], flattened."""

from typing import NamedTuple

import numpy as np

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import ZERO, Records, record
from nytka.paths.kernels.jit import inlined, jit_internal, kernel

EVENT = record(
    time="i4",
    train="i4",
    lap="i4",  # the days from its run's start to it
    slack="i4",  # what its train can make up since its event before
    first_tie="i4",
    end_tie="i4",
    first_closure="i4",  # of the line by which it arrives
    end_closure="i4",
    rank="i4",  # its first position in the order
    opens="?",
)
TIE = record(source="i4", back="i4", slack="i4")
"""`back` leads to its source in the flattened arrays."""
CLOSURE = record(number="i4", since="i4", until="i4")

OWN, OUTSIDE = -2, -1
"""Causes of a delay, beside a tie's number: it is carried from the train's last event; a hold or a closure."""

_CAUSES = 2**31
_LONGEST_HOLD = 16 * DAY


class EventGraphArrays(NamedTuple):
    events: Records
    ties: Records
    closures: Records
    order: Records
    """Events by time of day. Those that depend on each other in a ring come several times."""
    daily: bool


class Span(NamedTuple):
    runs: Records
    """[day, train]"""
    shut: Records
    """[closure, date], where dates count from `shut_from` before the first."""
    shut_from: int
    first_date: Records
    """One number: the date of this span's first day."""
    holds: Records
    """Primary delays: the least that an event is late by."""
    extras: Records
    """Primary delays: added to the run that ends at an event."""
    delays: Records
    causes: Records
    barred: Records
    """The least that a departure is late by, to keep clear of a closure."""


class Batch(NamedTuple):
    """Some independent days."""

    calendar: Records
    """[date, train]"""
    window: Records
    """[day, train]: the runs that can matter to the measured day."""
    measured: int
    start: int
    end: int
    dates: Records
    first_strikes: Records
    struck: Records
    """Events of the span. A departure is held, and the run to an arrival takes longer."""
    seconds: Records
    delays: Records
    """[run, event]"""
    alone: Records
    """The same, if each train had the line to itself; or empty, if that and `passed_on` are not wanted."""


class Sensitivities(NamedTuple):
    finals: Records
    weights: Records
    """Of each train's delay at its last station."""
    own: Records
    """For each leg, what a second more of slack would save; or empty, if that is not wanted."""
    tied: Records
    """The same for each tie."""
    passed_on: Records
    """The delay that each tie gave, beyond what the train had already."""


@inlined
def _wait_for_closure(web: EventGraphArrays, span: Span, day: int, number: int, at: int) -> int:
    """How late the departure before this arrival must be, if the run would otherwise be on a shut line."""
    event, leaves = web.events[number], web.events[number - 1].time
    departure, arrival, least = leaves + span.delays[at - 1], event.time + span.delays[at], 0
    for closure in web.closures[event.first_closure : event.end_closure]:
        first, last = (
            ((departure - closure.until) // DAY + 1, (arrival - closure.since - 1) // DAY) if web.daily else (0, 0)
        )
        for shift in range(first, last + 1):
            since, until, column = (
                closure.since + shift * DAY,
                closure.until + shift * DAY,
                span.first_date[0] + day + shift + span.shut_from,
            )
            inherited = leaves < until and since < event.time
            meets = departure < until and since < arrival and until - leaves < _LONGEST_HOLD and not inherited
            if meets and 0 <= column < span.shut.shape[1] and span.shut[closure.number, column]:
                least = max(least, until - leaves)
    return least


@jit_internal
def _spread(web: EventGraphArrays, span: Span, start: int, end: int) -> None:
    count, days, delays, ties = len(web.events), span.runs.shape[0], span.delays, web.ties
    today, position = start // len(web.order), start % len(web.order)
    while today * len(web.order) + position < end:
        number = web.order[position]
        event = web.events[number]
        day = today - event.lap
        position += 1
        if 0 <= day < days and span.runs[day, event.train]:
            at = day * count + number
            # The delay and its cause go in one number, so that taking the greatest needs no branch.
            worst = np.int64(max(span.holds[at], span.barred[at])) << 32 | _CAUSES + OUTSIDE
            carried = 0 if event.opens else delays[at - 1] + span.extras[at] - event.slack
            worst = max(worst, np.int64(carried) << 32 | _CAUSES + OWN)
            for index in range(event.first_tie, event.end_tie):
                source = at - ties[index].back
                passed = delays[source] - ties[index].slack if 0 <= source < len(delays) else 0
                worst = max(worst, np.int64(passed) << 32 | index)
            delays[at], cause = worst >> 32, worst & 0xFFFFFFFF
            span.causes[at] = cause - _CAUSES * (cause >= _CAUSES + OWN)
            if event.first_closure < event.end_closure and delays[at] > 0:
                least = _wait_for_closure(web, span, day, number, at)
                if least > span.barred[at - 1]:
                    # It should not have set out, so go back to when it did.
                    span.barred[at - 1] = least
                    today, position = day + web.events[number - 1].lap, web.events[number - 1].rank + 0
        if position == len(web.order):
            today, position = today + 1, 0


@kernel
def spread(web: EventGraphArrays, span: Span, start: int, end: int) -> None:
    """Each event's delay with every order kept, and its cause. `start` and `end` are positions in the order,
    counted on from day to day."""
    _spread(web, span, start, end)


@inlined
def _alone(web: EventGraphArrays, span: Span, day: int, delays: Records) -> None:
    delay = 0
    for number in range(len(web.events)):
        event, at = web.events[number], day * len(web.events) + number
        delay = max(span.holds[at] + 0, 0 if event.opens else delay + span.extras[at] - event.slack)
        delays[number] = delay * span.runs[day, event.train]


@kernel
def alone(web: EventGraphArrays, span: Span, delays: Records) -> None:
    """Each event's delay on the first day, if its train had the line to itself."""
    _alone(web, span, ZERO, delays)


@inlined
def _trace_back(web: EventGraphArrays, span: Span, day: int, sums: Sensitivities) -> None:
    """Follow each late train's causes back from its last arrival, adding its weight to the legs and ties on the way."""
    count = len(web.events)
    for train in range(len(sums.finals)):
        number, weight = sums.finals[train] + 0, sums.weights[train]
        at = day * count + number
        for _ in range(len(span.delays)):
            if span.delays[at] <= 0 or span.causes[at] == OUTSIDE:
                break
            if span.causes[at] == OWN:
                sums.own[number] += weight
                at, number = at - 1, number - 1
            else:
                tie = web.ties[span.causes[at]]
                sums.tied[span.causes[at]] += weight
                at, number = at - tie.back, tie.source + 0


@inlined
def _passed_on(web: EventGraphArrays, span: Span, day: int, sums: Sensitivities) -> None:
    for number in range(len(web.events)):
        at = day * len(web.events) + number
        if span.causes[at] >= 0 and span.delays[at] > 0:
            event = web.events[number]
            carried = 0 if event.opens else span.delays[at - 1] + span.extras[at] - event.slack
            sums.passed_on[span.causes[at]] += span.delays[at] - max(carried, span.holds[at], span.barred[at])


@kernel
def many_days(web: EventGraphArrays, span: Span, batch: Batch, sums: Sensitivities) -> None:
    """Each from a punctual railway. `span` is working space, whose day `batch.measured` is the one that counts."""
    count, measured = len(web.events), batch.measured
    for run in range(len(batch.dates)):
        for day in range(span.runs.shape[0]):
            for train in range(span.runs.shape[1]):
                span.runs[day, train] = batch.window[day, train] & batch.calendar[batch.dates[run] + day, train]
        for at in range(len(span.delays)):
            span.delays[at] = 0
        for at in range(len(span.delays)):
            span.barred[at] = 0
        for strike in range(batch.first_strikes[run], batch.first_strikes[run + 1]):
            at, seconds = batch.struck[strike], batch.seconds[strike]
            span.holds[at], span.extras[at] = max(span.holds[at], seconds * (at & 1)), seconds * (1 - (at & 1))
        span.first_date[0] = batch.dates[run]
        _spread(web, span, batch.start, batch.end)
        for number in range(count):
            batch.delays[run, number] = span.delays[measured * count + number]
        if len(sums.own):
            _trace_back(web, span, measured, sums)
        if len(batch.alone):
            _alone(web, span, measured, batch.alone[run])
            _passed_on(web, span, measured, sums)
        for strike in range(batch.first_strikes[run], batch.first_strikes[run + 1]):
            span.holds[batch.struck[strike]] = span.extras[batch.struck[strike]] = 0
