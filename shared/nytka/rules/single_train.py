"""The rules that a path must keep by itself: running times, dwells, windows, and the fit of tracks and lines."""

from collections.abc import Iterator
from functools import partial

from nytka.model import Path, Scenario, Train
from nytka.model.clock import clock, duration
from nytka.model.trains import NO_WINDOWS
from nytka.rules.cost import anchor_time, losses
from nytka.rules.faults import Fault, fault


def single_train_faults(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    yield from _timing(scenario, train, path) if train.fixed is None else _unmoved(scenario, train, path)
    yield from _tracks(scenario, train, path)
    yield from _lines(scenario, train, path)


def _outside(value: int, least: int | None, most: int | None) -> int:
    return max(0, 0 if least is None else least - value, 0 if most is None else value - most)


def _unmoved(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    for call, (arrival, departure) in zip(path.calls, train.fixed or (), strict=True):
        if moved := max(abs(call.arrival - arrival), abs(call.departure - departure)):
            detail = f"it was moved from its fixed times, {clock(arrival)} and {clock(departure)}"
            yield fault(
                scenario, "fixed", [train], (call.station,), call.arrival, detail, missing=moved, avoidable=True
            )
            return


def _timing(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    def broken(rule: str, place: tuple[str, ...], time: int, detail: str, missing: int) -> Fault:
        return fault(scenario, rule, [train], place, time, detail, missing=missing)

    lost, step = losses(scenario, train, path), scenario.resolution
    for index, call in enumerate(path.calls):
        here, dwell = (call.station,), call.departure - call.arrival
        if off := -call.arrival % step or -call.departure % step:
            yield broken("resolution", here, call.arrival, f"a time is not a multiple of {step} s", off)
        least, most = train.dwell_limits(index)
        if off := _outside(dwell, least, most):
            limit = f"at least {duration(least)}" if dwell < least else f"at most {duration(most or 0)}"
            yield broken("dwell", here, call.arrival, f"it stands for {duration(dwell)}, and must {limit}", off)
        if dwell > 0 and not train.must_stand(index) and not scenario.can_start(train, index):
            yield broken("dwell", here, call.arrival, "it stands where it could not start again", dwell)
        windows = train.windows.get(call.station, NO_WINDOWS)
        for event, time, window in (
            ("arrival", call.arrival, windows.arrival),
            ("departure", call.departure, windows.departure),
        ):
            if off := _outside(time, *window):
                yield broken("window", here, time, f"its {event} is outside its window", off)
    for index, stretch in enumerate(lost.stretches):
        allowed = scenario.classes[train.class_].stretch(scenario.run_times(train, index)[0])
        if off := _outside(stretch, 0, allowed):
            detail = "it runs faster than it can" if stretch < 0 else "it runs slower than max_stretch_pct allows"
            yield broken("running time", train.route[index : index + 2], path.calls[index].departure, detail, off)
    if (anchor := train.anchor) and (off := _outside(anchor_time(train, path), anchor.earliest, anchor.latest)):
        detail = f"its {anchor.event} must be from {clock(anchor.earliest)} to {clock(anchor.latest)}"
        yield broken("anchor", (anchor.station,), anchor_time(train, path), detail, off)
    if off := _outside(lost.total, None, scenario.max_wait(train)):
        detail = f"it has lost {duration(lost.total)}, and max_wait is {duration(scenario.max_wait(train))}"
        yield broken("max wait", train.route[-1:], path.calls[-1].arrival, detail, off)


def _tracks(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    for index, call in enumerate(path.calls):
        if not scenario.takes_track(train, index):
            continue
        broken = partial(fault, scenario, trains=[train], place=(call.station,), time=call.arrival)
        track, pin = scenario.station[call.station].track_by_id.get(call.track or ""), train.pin_at(index).track
        dwells = call.departure > call.arrival
        length = (train.length_m or 0) if dwells else 0
        if track is None:
            detail = f"there is no track {call.track!r}" if call.track else "the call names no track"
            yield broken("track", detail=detail, avoidable=True)
        elif pin and track.id != pin:
            yield broken("pinned", detail=f"it is on track {track.id}, and pinned to {pin}", avoidable=True)
        elif not track.takes(way := scenario.way_at(train, index), train.stop_at(index).platform, length):
            if track.direction not in (None, way):
                cause = f"is for {track.direction} trains only"
            else:
                cause = "has no platform" if track.takes(way, False, length) else "is too short"
            avoidable = not pin and bool(scenario.fitting_tracks(train, index, dwells))
            yield broken("track fit", detail=f"track {track.id} {cause}", avoidable=avoidable)


def _lines(scenario: Scenario, train: Train, path: Path) -> Iterator[Fault]:
    for index, call in enumerate(path.calls[:-1]):
        segment, way = scenario.onward(train, index)
        usual, pin = segment.usual_line(way), train.pin_at(index).line
        allowed = (pin or usual,) if pin or train.fixed is not None else segment.lines(way)
        if call.line is None and usual in allowed:
            continue
        if call.line not in allowed:
            detail = f"it must take line {' or '.join(map(str, allowed))}"
            yield fault(
                scenario, "line", [train], train.route[index : index + 2], call.departure, detail, avoidable=True
            )
