"""The checks on a train's own fields, which need neither the network nor the other trains."""

from datetime import date

from nytka.errors import InputIssue, Location, unknown_name_message
from nytka.messages import message, nouns, plural_message
from nytka.model.clock import duration_message
from nytka.model.trains import Train
from nytka.model.validation import limits
from nytka.model.validation.issues import InputIssues, order_issues

_ARRIVAL = message("train.the_arrival", "the arrival")
_DEPARTURE = message("train.the_departure", "the departure")
_PREVIOUS_DEPARTURE = message("train.previous_departure", "the departure before")
_THIS_ARRIVAL = message("train.this_arrival", "this arrival")


def off_route_issues(location: Location, station: str, train: Train) -> InputIssues:
    """Yield an issue if a station is not on the train's route."""
    if station not in train.route:
        unknown = unknown_name_message(nouns.STATION, station, train.route)
        yield InputIssue(
            location, message("train.station_off_route", "on this train's route {unknown}", unknown=unknown)
        )


def stop_and_window_issues(location: Location, train: Train) -> InputIssues:
    """Yield an issue for each dwell range or time window that is reversed, and each yard stop in mid-route."""
    for station, stop in train.stops.items():
        if stop.max is not None and stop.min > stop.max:
            yield InputIssue(
                (*location, "stops", station),
                message(
                    "train.dwell_limits_out_of_order",
                    "min ({least}) is more than max ({most}). Put them in order.",
                    least=duration_message(stop.min),
                    most=duration_message(stop.max),
                ),
            )
        if stop.yard and station in train.route[1:-1]:
            yield InputIssue(
                (*location, "stops", station, "yard"),
                message("train.yard_not_at_end", "only an end of the route can be in a yard. Remove it."),
            )
    for station, windows in train.windows.items():
        for event, (earliest, latest) in (("arrival", windows.arrival), ("departure", windows.departure)):
            yield from order_issues((*location, "windows", station, event), earliest, latest, "earliest", "latest")


def anchor_issues(location: Location, train: Train) -> InputIssues:
    """Yield the issues with the anchor of a train that is not fixed."""
    anchor = train.anchor
    if anchor is None:
        yield InputIssue(location, message("train.no_times", "it has no times. Give it an anchor, or fixed times."))
        return
    yield from off_route_issues((*location, "anchor", "station"), anchor.station, train)
    yield from order_issues((*location, "anchor"), anchor.earliest, anchor.latest, "earliest", "latest")
    if anchor.latest - anchor.earliest > limits.DURATION:
        yield InputIssue(
            (*location, "anchor"),
            message(
                "train.anchor_too_wide",
                "earliest and latest are over {limit} apart. Bring them closer.",
                limit=duration_message(limits.DURATION),
            ),
        )


def running_time_count_issues(location: Location, train: Train) -> InputIssues:
    """Yield an issue if a train has running times of its own, but not one for each segment."""
    segment_count = len(train.route) - 1
    if train.run is not None and len(train.run) != segment_count:
        yield InputIssue(
            (*location, "run"),
            plural_message(
                "train.wrong_number_of_runs",
                "there are {given} running times for {count} segments. Give one for each segment of the route.",
                "there are {given} running times for {count} segments. Give one for each segment of the route.",
                count=segment_count,
                given=len(train.run),
            ),
        )


def fixed_time_issues(location: Location, train: Train) -> InputIssues:
    """Yield the issues with a fixed train's times, which must be an arrival and a departure per station, in order."""
    fixed_times = train.fixed or ()
    if train.anchor is not None:
        yield InputIssue(
            location, message("train.anchor_and_fixed", "it has both an anchor and fixed times. Keep one of the two.")
        )
    if len(fixed_times) != len(train.route):
        yield InputIssue(
            (*location, "fixed"),
            plural_message(
                "train.wrong_number_of_times",
                "there are {given} pairs of times for {count} stations. Give [arrival, departure] for each station.",
                "there are {given} pairs of times for {count} stations. Give [arrival, departure] for each station.",
                count=len(train.route),
                given=len(fixed_times),
            ),
        )
    previous_departure = None
    for index, (arrival, departure) in enumerate(fixed_times):
        call_location = (*location, "fixed", index)
        yield from order_issues(call_location, arrival, departure, _ARRIVAL, _DEPARTURE)
        yield from order_issues(call_location, previous_departure, arrival, _PREVIOUS_DEPARTURE, _THIS_ARRIVAL)
        previous_departure = departure


def outside_period_issues(location: Location, train: Train, period: tuple[date, date] | None) -> InputIssues:
    """Yield an issue for each of the train's dates that is outside the timetable's period."""
    first, last = period or (date.min, date.max)
    for index, day in enumerate(train.dates or ()):
        if not first <= day <= last:
            yield InputIssue(
                (*location, "dates", index),
                message(
                    "train.date_outside_period",
                    "{date} is outside the period, {first} to {last}. Remove the date or extend the period.",
                    date=day,
                    first=first,
                    last=last,
                ),
            )
