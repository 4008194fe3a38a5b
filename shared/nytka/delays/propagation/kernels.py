"""The compiled passes that propagate delay over a span of days.

An array over a span is indexed by [day on which the run starts, event], flattened. An index into it is called a slot.
"""

from typing import NamedTuple

import numpy as np

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import ZERO, Records, record
from nytka.paths.kernels.jit import inlined, jit_internal, kernel

EVENT = record(
    time="i4",
    train="i4",
    day_offset="i4",  # the days from its run's start to it
    slack="i4",  # the time that its train can make up since its previous event
    first_precedence="i4",  # the range of precedences that end at it
    end_precedence="i4",
    first_closure="i4",  # the range of closures of the line by which it arrives
    end_closure="i4",
    rank="i4",  # its first position in the processing order
    is_first="?",  # whether it is its train's first event
)
PRECEDENCE = record(
    source="i4",
    slots_back="i4",  # the target's slot less the source's
    slack="i4",  # the delay of the source that the target does not feel
)
CLOSURE = record(number="i4", since="i4", until="i4")

# The cause of a delay is the number of a precedence, or one of these two.
CARRIED = -2
"""The delay comes from the train's previous event."""
EXTERNAL = -1
"""The delay comes from a hold or a closure."""

# A delay and its cause are packed into one number, so that taking the greatest needs no branch. The delay is in the
# high half. The negative causes wrap round to the top of the low half, so they win when two delays are equal.
_CAUSE_BITS = 32
_CAUSE_MASK = 2**_CAUSE_BITS - 1
_CAUSE_WRAP = 2**31
_PACKED_CARRIED = _CAUSE_WRAP + CARRIED
_PACKED_EXTERNAL = _CAUSE_WRAP + EXTERNAL

_LONGEST_CLOSURE_WAIT = 16 * DAY


class EventGraphArrays(NamedTuple):
    """An event graph in the form that the kernels read."""

    events: Records
    precedences: Records
    closures: Records
    order: Records
    """The events by time of day. Those that depend on each other in a cycle come several times."""
    repeats_daily: bool


class Span(NamedTuple):
    """Some consecutive days: what runs on them, their primary delays, and the delays that result."""

    running: Records
    """Whether each train runs, by [day, train]."""
    closure_active: Records
    """Whether each closure applies, by [closure, date]."""
    closure_margin: int
    """The number of dates in `closure_active` before date 0."""
    first_date: Records
    """A single number, which is the date of the span's first day."""
    holds: Records
    """The primary delays at departures: the least by which each event is late."""
    extra_running: Records
    """The primary delays on the move: the time added to the run that ends at each event."""
    delays: Records
    causes: Records
    closure_holds: Records
    """The least by which each departure must be late to keep clear of a closure."""


class Batch(NamedTuple):
    """The input and the output of some independent samples, each of which measures one day of a span."""

    calendar: Records
    """Whether each train runs, by [date, train]."""
    relevant: Records
    """Whether each run can affect the measured day, by [day, train]."""
    measured_day: int
    start: int
    """The first position to process, as for `propagate`."""
    end: int
    dates: Records
    """The first date of each sample."""
    primary_bounds: Records
    """The index of each sample's first primary delay, and one more for the end."""
    primary_slots: Records
    """Where each primary delay occurs. A departure is held, and the run to an arrival takes longer."""
    primary_seconds: Records
    delays: Records
    """The output, by [sample, event]."""
    unimpeded: Records
    """The delays if each train had the line to itself. If it is empty, neither they nor `passed_on` are computed."""


class Sensitivities(NamedTuple):
    """Sums, over many samples, of how much the weighted delay at trains' last stations depends on each slack."""

    finals: Records
    """Each train's last arrival."""
    weights: Records
    """The weight of each train's delay at its last station."""
    by_event: Records
    """What one more second of slack before each event would save. If it is empty, no saving is computed."""
    by_precedence: Records
    """What one more second of slack in each precedence would save."""
    passed_on: Records
    """The delay that each precedence caused, beyond what its target had already."""


@inlined
def _closure_hold(graph: EventGraphArrays, span: Span, day: int, number: int, slot: int) -> int:
    """Return how late the departure before this arrival must be for the run to avoid a closed line, or 0."""
    event = graph.events[number]
    planned_departure = graph.events[number - 1].time
    departure = planned_departure + span.delays[slot - 1]
    arrival = event.time + span.delays[slot]
    hold = 0
    for closure in graph.closures[event.first_closure : event.end_closure]:
        first_shift = last_shift = 0
        if graph.repeats_daily:
            first_shift = (departure - closure.until) // DAY + 1
            last_shift = (arrival - closure.since - 1) // DAY
        for shift in range(first_shift, last_shift + 1):
            since, until = closure.since + shift * DAY, closure.until + shift * DAY
            overlaps = departure < until and since < arrival
            overlaps_as_planned = planned_departure < until and since < event.time
            if overlaps and not overlaps_as_planned and until - planned_departure < _LONGEST_CLOSURE_WAIT:
                date = span.first_date[0] + day + shift + span.closure_margin
                if 0 <= date < span.closure_active.shape[1] and span.closure_active[closure.number, date]:
                    hold = max(hold, until - planned_departure)
    return hold


@jit_internal
def _propagate(graph: EventGraphArrays, span: Span, start: int, end: int) -> None:
    """Do the work of `propagate`, for callers in compiled code."""
    event_count, day_count = len(graph.events), span.running.shape[0]
    delays, precedences = span.delays, graph.precedences
    today, position = start // len(graph.order), start % len(graph.order)
    while today * len(graph.order) + position < end:
        number = graph.order[position]
        event = graph.events[number]
        day = today - event.day_offset
        position += 1
        if 0 <= day < day_count and span.running[day, event.train]:
            slot = day * event_count + number
            worst = (np.int64(max(span.holds[slot], span.closure_holds[slot])) << _CAUSE_BITS) | _PACKED_EXTERNAL
            carried = 0 if event.is_first else delays[slot - 1] + span.extra_running[slot] - event.slack
            worst = max(worst, (np.int64(carried) << _CAUSE_BITS) | _PACKED_CARRIED)
            for index in range(event.first_precedence, event.end_precedence):
                source = slot - precedences[index].slots_back
                passed = delays[source] - precedences[index].slack if 0 <= source < len(delays) else 0
                worst = max(worst, (np.int64(passed) << _CAUSE_BITS) | index)
            delays[slot], cause = worst >> _CAUSE_BITS, worst & _CAUSE_MASK
            span.causes[slot] = cause - _CAUSE_WRAP if cause >= _PACKED_CARRIED else cause
            if event.first_closure < event.end_closure and delays[slot] > 0:
                hold = _closure_hold(graph, span, day, number, slot)
                if hold > span.closure_holds[slot - 1]:
                    # The train should not have departed, so go back to its departure.
                    span.closure_holds[slot - 1] = hold
                    departure = graph.events[number - 1]
                    today, position = day + departure.day_offset, departure.rank
        if position == len(graph.order):
            today, position = today + 1, 0


@kernel
def propagate(graph: EventGraphArrays, span: Span, start: int, end: int) -> None:
    """Write each event's delay and its cause into the span, with every order of trains kept.

    `start` and `end` are positions in the processing order, counted on from day to day.
    """
    _propagate(graph, span, start, end)


@inlined
def _propagate_unimpeded(graph: EventGraphArrays, span: Span, day: int, delays: Records) -> None:
    """Write each event's delay on one day, as if its train had the line to itself."""
    delay = 0
    for number in range(len(graph.events)):
        event, slot = graph.events[number], day * len(graph.events) + number
        carried = 0 if event.is_first else delay + span.extra_running[slot] - event.slack
        delay = max(span.holds[slot], carried)
        delays[number] = delay if span.running[day, event.train] else 0


@kernel
def propagate_unimpeded(graph: EventGraphArrays, span: Span, delays: Records) -> None:
    """Write each event's delay on the span's first day, as if its train had the line to itself."""
    _propagate_unimpeded(graph, span, ZERO, delays)


@inlined
def _add_savings(graph: EventGraphArrays, span: Span, day: int, sums: Sensitivities) -> None:
    """Follow each late train's causes back from its last arrival, adding its weight to each slack on the way."""
    for train in range(len(sums.finals)):
        number, weight = sums.finals[train], sums.weights[train]
        slot = day * len(graph.events) + number
        for _ in range(len(span.delays)):
            cause = span.causes[slot]
            if span.delays[slot] <= 0 or cause == EXTERNAL:
                break
            if cause == CARRIED:
                sums.by_event[number] += weight
                slot, number = slot - 1, number - 1
            else:
                precedence = graph.precedences[cause]
                sums.by_precedence[cause] += weight
                slot, number = slot - precedence.slots_back, precedence.source


@inlined
def _add_passed_on(graph: EventGraphArrays, span: Span, day: int, sums: Sensitivities) -> None:
    """Add up the delay that each precedence caused on one day."""
    for number in range(len(graph.events)):
        slot = day * len(graph.events) + number
        if span.causes[slot] >= 0 and span.delays[slot] > 0:
            event = graph.events[number]
            carried = 0 if event.is_first else span.delays[slot - 1] + span.extra_running[slot] - event.slack
            late_anyway = max(carried, span.holds[slot], span.closure_holds[slot])
            sums.passed_on[span.causes[slot]] += span.delays[slot] - late_anyway


@kernel
def simulate_batch(graph: EventGraphArrays, span: Span, batch: Batch, sums: Sensitivities) -> None:
    """Simulate each sample of the batch from a punctual start, using `span` as working space."""
    event_count, measured_day = len(graph.events), batch.measured_day
    for sample in range(len(batch.dates)):
        first_date = batch.dates[sample]
        for day in range(span.running.shape[0]):
            for train in range(span.running.shape[1]):
                span.running[day, train] = batch.relevant[day, train] & batch.calendar[first_date + day, train]
        for slot in range(len(span.delays)):
            span.delays[slot] = 0
        for slot in range(len(span.delays)):
            span.closure_holds[slot] = 0
        first_primary, end_primary = batch.primary_bounds[sample], batch.primary_bounds[sample + 1]
        for primary in range(first_primary, end_primary):
            slot, seconds = batch.primary_slots[primary], batch.primary_seconds[primary]
            is_departure = slot & 1
            if is_departure:
                span.holds[slot] = max(span.holds[slot], seconds)
            else:
                span.extra_running[slot] = seconds
        span.first_date[0] = first_date
        _propagate(graph, span, batch.start, batch.end)
        for number in range(event_count):
            batch.delays[sample, number] = span.delays[measured_day * event_count + number]
        if len(sums.by_event):
            _add_savings(graph, span, measured_day, sums)
        if len(batch.unimpeded):
            _propagate_unimpeded(graph, span, measured_day, batch.unimpeded[sample])
            _add_passed_on(graph, span, measured_day, sums)
        for primary in range(first_primary, end_primary):
            slot = batch.primary_slots[primary]
            span.holds[slot] = span.extra_running[slot] = 0
