"""The rules that a path must keep by itself: running times, dwells, windows, and the fit of tracks and lines."""

from collections.abc import Iterator
from functools import partial

from nytka.messages import Message, join_messages, message, nouns
from nytka.model import Direction, Path, Scenario, Track, Train
from nytka.model.clock import clock, duration_message
from nytka.model.values import DIRECTION_NAMES
from nytka.rules.cost import anchor_time, losses
from nytka.rules.faults import Fault, cached_phrase, make_fault

_CANNOT_START = message("fault.cannot_start", "it stands where it could not start again")
_ARRIVAL_OUTSIDE_WINDOW = message("fault.arrival_outside_window", "its arrival is outside its window")
_DEPARTURE_OUTSIDE_WINDOW = message("fault.departure_outside_window", "its departure is outside its window")
_TOO_FAST = message("fault.too_fast", "it runs faster than it can")
_TOO_SLOW = message("fault.too_slow", "it runs slower than max_stretch_pct allows")
_NO_TRACK_NAMED = message("fault.no_track_named", "the call names no track")


def single_train_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield the faults of a path that do not depend on other trains or on closures. It must follow the route."""
    if train.fixed is None:
        yield from _call_faults(scenario, train, path)
        lost = losses(scenario, train, path)
        yield from _running_time_faults(scenario, train, path, lost.stretches)
        yield from _anchor_faults(scenario, train, path)
        yield from _max_wait_faults(scenario, train, path, lost.total)
    else:
        yield from _fixed_time_faults(scenario, train, path)
    yield from _track_faults(scenario, train, path)
    yield from _line_faults(scenario, train, path)


def _distance_outside(value: int, least: int | None, most: int | None) -> int:
    """Return how far a value lies outside a range, or 0 if it is within. Either limit may be None."""
    below = 0 if least is None else least - value
    above = 0 if most is None else value - most
    return max(0, below, above)


def _fixed_time_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield a fault for the first call at which a fixed train has been moved."""
    for call, (arrival, departure) in zip(path.calls, train.fixed or (), strict=True):
        if moved := max(abs(call.arrival - arrival), abs(call.departure - departure)):
            detail = message(
                "fault.moved",
                "it was moved from its fixed times, {arrival} and {departure}",
                arrival=clock(arrival),
                departure=clock(departure),
            )
            yield make_fault(
                scenario, "fixed", [train], (call.station,), call.arrival, detail, missing=moved, avoidable=True
            )
            return


def _call_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield the faults of each call's times: against the resolution, the limits on dwell, and the windows."""

    def fault(rule: str, station: str, time: int, detail: Message, missing: int) -> Fault:
        return make_fault(scenario, rule, [train], (station,), time, detail, missing=missing)

    step = scenario.resolution
    for index, call in enumerate(path.calls):
        station, arrival, departure = call.station, call.arrival, call.departure
        if missing := (-arrival % step or -departure % step):
            yield fault("resolution", station, arrival, _off_resolution(step), missing)
        dwell = departure - arrival
        least, most = train.dwell_limits(index)
        if dwell < least:
            yield fault("dwell", station, arrival, _dwell_too_short(dwell, least), least - dwell)
        elif most is not None and dwell > most:
            yield fault("dwell", station, arrival, _dwell_too_long(dwell, most), dwell - most)
        if dwell > 0 and not train.must_stand(index) and not scenario.can_start(train, index):
            yield fault("dwell", station, arrival, _CANNOT_START, dwell)
        if windows := train.windows.get(station):
            if missing := _distance_outside(arrival, *windows.arrival):
                yield fault("window", station, arrival, _ARRIVAL_OUTSIDE_WINDOW, missing)
            if missing := _distance_outside(departure, *windows.departure):
                yield fault("window", station, departure, _DEPARTURE_OUTSIDE_WINDOW, missing)


def _running_time_faults(scenario: Scenario, train: Train, path: Path, stretches: list[int]) -> Iterator[Fault]:
    """Yield a fault for each segment that the train runs too fast, or slower than its class allows."""
    train_class = scenario.classes[train.class_]
    for index, stretch in enumerate(stretches):
        pure, _, _ = scenario.run_times(train, index)
        if missing := _distance_outside(stretch, 0, train_class.stretch(pure)):
            ends, departure = train.route[index : index + 2], path.calls[index].departure
            detail = _TOO_FAST if stretch < 0 else _TOO_SLOW
            yield make_fault(scenario, "running time", [train], ends, departure, detail, missing=missing)


def _anchor_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield a fault if the anchor's event is outside its limits."""
    anchor = train.anchor
    if anchor is None:
        return
    time = anchor_time(train, path)
    if missing := _distance_outside(time, anchor.earliest, anchor.latest):
        limits = {"earliest": clock(anchor.earliest), "latest": clock(anchor.latest)}
        if anchor.event == "arrival":
            detail = message("fault.anchor_arrival", "its arrival must be from {earliest} to {latest}", **limits)
        else:
            detail = message("fault.anchor_departure", "its departure must be from {earliest} to {latest}", **limits)
        yield make_fault(scenario, "anchor", [train], (anchor.station,), time, detail, missing=missing)


def _max_wait_faults(scenario: Scenario, train: Train, path: Path, lost_s: int) -> Iterator[Fault]:
    """Yield a fault, at the last station, if the path has lost more time than the train may."""
    limit = scenario.max_wait(train)
    if lost_s > limit:
        detail = message(
            "fault.max_wait",
            "it has lost {lost}, and max_wait is {limit}",
            lost=duration_message(lost_s),
            limit=duration_message(limit),
        )
        last = path.calls[-1]
        yield make_fault(scenario, "max wait", [train], (last.station,), last.arrival, detail, missing=lost_s - limit)


def _track_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield a fault for each call whose track is missing, is not the pinned one, or does not suit the train."""
    for index, call in enumerate(path.calls):
        if not scenario.takes_track(train, index):
            continue
        fault = partial(make_fault, scenario, trains=[train], place=(call.station,), time=call.arrival)
        track = scenario.station[call.station].track_by_id.get(call.track or "")
        pinned = train.pin_at(index).track
        if track is None:
            yield fault("track", detail=_unknown_track(call.track) if call.track else _NO_TRACK_NAMED, avoidable=True)
            continue
        if pinned and track.id != pinned:
            yield fault("pinned", detail=_not_on_pinned_track(track.id, pinned), avoidable=True)
            continue
        dwells = call.departure > call.arrival
        direction = scenario.way_at(train, index)
        length_m = (train.length_m or 0) if dwells else 0
        if not track.takes(direction, train.stop_at(index).platform, length_m):
            avoidable = not pinned and bool(scenario.fitting_tracks(train, index, dwells))
            yield fault("track fit", detail=_why_unsuitable(track, direction, length_m), avoidable=avoidable)


def _line_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    """Yield a fault for each segment on which the train takes a line that it may not."""
    for index, call in enumerate(path.calls[:-1]):
        segment, direction = scenario.onward(train, index)
        usual, pinned = segment.usual_line(direction), train.pin_at(index).line
        allowed: tuple[int, ...]
        if pinned:
            allowed = (pinned,)
        elif train.fixed is not None:
            allowed = (usual,)
        else:
            allowed = segment.lines(direction)
        taken = usual if call.line is None else call.line
        if taken not in allowed:
            ends = train.route[index : index + 2]
            yield make_fault(scenario, "line", [train], ends, call.departure, _wrong_line(allowed), avoidable=True)


@cached_phrase
def _off_resolution(step: int) -> Message:
    return message("fault.off_resolution", "a time is not a multiple of {step} s", step=step)


@cached_phrase
def _dwell_too_short(dwell: int, least: int) -> Message:
    return message(
        "fault.dwell_too_short",
        "it stands for {dwell}, and must at least {limit}",
        dwell=duration_message(dwell),
        limit=duration_message(least),
    )


@cached_phrase
def _dwell_too_long(dwell: int, most: int) -> Message:
    return message(
        "fault.dwell_too_long",
        "it stands for {dwell}, and must at most {limit}",
        dwell=duration_message(dwell),
        limit=duration_message(most),
    )


@cached_phrase
def _unknown_track(track: str) -> Message:
    return message("fault.unknown_track", "there is no track {track!r}", track=track)


@cached_phrase
def _not_on_pinned_track(track: str, pinned: str) -> Message:
    return message(
        "fault.not_on_pinned_track", "it is on track {track}, and pinned to {pinned}", track=track, pinned=pinned
    )


@cached_phrase
def _wrong_line(allowed: tuple[int, ...]) -> Message:
    lines = join_messages(nouns.OR, map(str, allowed))
    return message("fault.wrong_line", "it must take line {lines}", lines=lines)


@cached_phrase
def _why_unsuitable(track: Track, direction: Direction, length_m: float) -> Message:
    """Return the reason why a track does not take a train: its direction, else its length, else its platform."""
    if track.direction is not None and track.direction != direction:
        return message(
            "fault.one_way_track",
            "track {track} is for {direction} trains only",
            track=track.id,
            direction=DIRECTION_NAMES[track.direction],
        )
    if not track.takes(direction, platform=False, dwelling_length_m=length_m):
        return message("fault.track_too_short", "track {track} is too short", track=track.id)
    return message("fault.no_platform", "track {track} has no platform", track=track.id)
