"""Filling in the running times and intervals of a network and of its trains. What was given by hand stays."""

import hashlib
import json
from collections import defaultdict
from itertools import islice, product
from statistics import fmean
from typing import Any

from pydantic_core import to_json

from nytka.errors import MAX_ISSUES, InputError, InputIssue, Location, warn
from nytka.messages import message
from nytka.model import RunTimes, Scenario, Segment, Station, Train
from nytka.model.computed import ComputedSegment, ComputedStation, ComputedTrain
from nytka.model.explicit_fields import Plain, explicit_fields
from nytka.model.rolling_stock import Consist
from nytka.model.serialisation import compact_dict
from nytka.model.validation import limits
from nytka.model.validation.physical import consist_issues, physical_issues
from nytka.model.values import RunTime
from nytka.traction.blocking_times import DIRECTIONS, headways, lock_times, station_intervals
from nytka.traction.timing import Timing, ends_of, surroundings_of, timing_of

_METHOD_VERSION = 1
"""Raise this when the results change, so that stored ones are calculated again."""
_GREATEST_START_FACTOR = 10
_STATION_FIELD_BY_RULE = {"crossing": "crossing", "non-simultaneous arrival": "non_simultaneous_arrival"}


def with_derived_values(network: Scenario) -> Scenario:
    """Return a scenario that has no trains, with the values that follow from its profiles, signals and layouts.

    Raises:
        InputError: The physical description is inconsistent, or too little is given to calculate a headway.
    """
    if issues := list(islice(physical_issues(network), MAX_ISSUES + 1)):
        raise InputError(issues)
    segments = [
        _derive_segment(network, ("segments", index), segment) for index, segment in enumerate(network.segments)
    ]
    network = network.model_copy(update={"segments": segments})
    return network.model_copy(update={"stations": [_derive_station(network, station) for station in network.stations]})


def with_running_times(train: Train, network: Scenario) -> Train:
    """Return the train with the running times of its own consist, wherever the line has a profile.

    Raises:
        InputError: The consist cannot run on the train's route, or cannot start again from one of its stops.
    """
    if not (train.consist or train.computed) or train.fixed is not None:
        return train
    if issues := list(consist_issues(network, (), train.consist)):
        raise InputError(issues)
    was_computed = train.computed is not None and train.computed.run == train.run
    given_run = None if was_computed else train.run
    if given_run is not None or train.consist is None:
        return train.model_copy(update={"run": given_run, "computed": None})
    locomotive = network.stock[train.consist.locomotive]
    run_times, no_start = [], []
    for index, station in enumerate(train.route[:-1]):
        segment, _ = network.onward(train, index)
        lacks_wires = locomotive.traction == "electric" and not segment.electrified
        if segment.profile or lacks_wires:
            timing = _consist_timing(network, train, train.consist, index)
            run_times.append(timing.run_time(network))
            if timing.start is None:
                no_start.append(station)
        else:
            run_times.append(_class_run_time(network, train, index))
    length = train.length_m or train.consist.length_with(locomotive)
    computed = ComputedTrain(run=tuple(run_times), no_start=tuple(no_start))
    return train.model_copy(update={"run": computed.run, "computed": computed, "length_m": length})


def _consist_timing(network: Scenario, train: Train, consist: Consist, index: int) -> Timing:
    """Return the times of a train's own consist on one leg of its route, or raise `InputError` if it cannot run."""
    timing = timing_of(network, consist, *network.onward(train, index))
    if not isinstance(timing, Timing):
        problem = message(
            "traction.train_cannot_run",
            "on {segment} it {cause}. Give it less load, or other traction.",
            segment=network.segment_name(train.route[index], train.route[index + 1]),
            cause=timing,
        )
    elif timing.start is None and train.must_stand(index):
        problem = message(
            "traction.train_cannot_restart",
            "it could not start again from {station}. Give it less load, or no stop there.",
            station=network.station[train.route[index]].label,
        )
    else:
        return timing
    raise InputError([InputIssue(("consist",), problem)])


def _class_run_time(network: Scenario, train: Train, index: int) -> RunTime:
    """Return the running time of the train's class on one leg of its route, or raise `InputError` if it has none."""
    segment, direction = network.onward(train, index)
    run_time = segment.run.get(train.class_, RunTimes()).for_direction(direction)
    if run_time is None:
        problem = message(
            "traction.no_profile_or_time",
            "{segment} has no profile, and no running time for its class. Add one.",
            segment=network.segment_name(train.route[index], train.route[index + 1]),
        )
        raise InputError([InputIssue(("route",), problem)])
    return run_time


def _given_fields(item: Segment | Station) -> Plain:
    return explicit_fields(compact_dict(item, mode="python"))


def _class_consists(network: Scenario) -> dict[str, Consist]:
    return {name: train_class.consist for name, train_class in network.classes.items() if train_class.consist}


def _derive_segment(network: Scenario, location: Location, segment: Segment) -> Segment:
    """Return the segment with its running times and headways, which are calculated again only if they are stale."""
    if not (segment.profile or segment.computed):
        return segment
    fields = _given_fields(segment)
    basis = _basis(network, segment, fields)
    if segment.computed and segment.computed.basis == basis and _has_computed_times(segment, segment.computed):
        return segment
    run_times = fields.setdefault("run", {})
    _warn_of_ignored_restrictions(network, segment, run_times)
    computed = _add_running_times(network, segment, run_times)
    timed = Segment.model_validate({"headway": 0} | fields)
    if "headway" not in fields:
        computed |= _computed_headways(network, location, timed)
    return timed.model_copy(
        update={"computed": ComputedSegment(basis=basis, **computed), "headway": computed.get("headway", timed.headway)}
    )


def _basis(network: Scenario, segment: Segment, given_fields: Plain) -> str:
    """Return a digest of everything that a segment's derived values depend on.

    It is stored in scenarios, so a change to what goes into it, or to its order, makes every stored value stale.
    """
    classes = [(name, train_class.consist, train_class.length_m) for name, train_class in network.classes.items()]
    settings = network.signalling, network.running_margin_pct, network.resolution, network.length_m(segment), classes
    profiles = [surroundings_of(network, segment, direction) for direction in DIRECTIONS if segment.profile]
    locomotives = [network.stock[consist.locomotive] for consist in _class_consists(network).values()]
    inputs = to_json((_METHOD_VERSION, given_fields, settings, profiles, locomotives))
    # The digest is the same for 1 and 1.0, for 0.0 and -0.0, and for any order of fields.
    normalised = json.loads(inputs, parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return hashlib.blake2b(json.dumps(normalised, sort_keys=True).encode(), digest_size=8).hexdigest()


def _has_computed_times(segment: Segment, computed: ComputedSegment) -> bool:
    """Tell whether every calculated time is still there. A user clears one to have it calculated again."""
    return all(
        segment.run.get(class_, RunTimes()).for_direction(direction)
        for class_, directions in computed.run.items()
        for direction in directions
    )


def _warn_of_ignored_restrictions(network: Scenario, segment: Segment, given_run_times: Plain) -> None:
    consists = _class_consists(network)
    timed_by_hand = [class_ for class_ in network.classes if class_ in given_run_times or class_ not in consists]
    if segment.restrictions and timed_by_hand:
        warn(
            message(
                "traction.restriction_ignored",
                "On {segment}, a restriction does not change the times that are given by hand for {classes}.",
                segment=network.segment_name(segment.from_, segment.to),
                classes=", ".join(timed_by_hand),
            )
        )


def _add_running_times(network: Scenario, segment: Segment, run_times: Plain) -> dict[str, Any]:
    """Add each missing running time to `run_times`, and return the fields of `ComputedSegment` that record them."""
    calculated: dict[str, Plain] = defaultdict(dict)
    impassable: dict[str, Plain] = defaultdict(dict)
    no_start, start_factors = defaultdict(list), defaultdict(list)
    consists = _class_consists(network) if segment.profile else {}
    for (class_, consist), direction in product(consists.items(), DIRECTIONS):
        if direction in run_times.get(class_, ()):
            continue
        segment_name = network.segment_name(*ends_of(segment, direction))
        timing = timing_of(network, consist, segment, direction)
        if not isinstance(timing, Timing):
            impassable[class_][direction] = timing
            warn(
                message(
                    "traction.class_cannot_run",
                    "On {segment}, class {train_class} {cause}.",
                    segment=segment_name,
                    train_class=class_,
                    cause=timing,
                )
            )
            continue
        run_times.setdefault(class_, {})[direction] = calculated[class_][direction] = timing.run_time(network)
        start_factors[direction].append(timing.start_factor)
        if timing.start is None:
            no_start[class_].append(direction)
            warn(
                message(
                    "traction.class_cannot_start",
                    "Class {train_class} could not take {segment} from a standstill, so it is not stopped before it.",
                    train_class=class_,
                    segment=segment_name,
                )
            )
    mean_factors = {
        direction: round(min(_GREATEST_START_FACTOR, fmean(factors)), 2) for direction, factors in start_factors.items()
    }
    return {"run": calculated, "impassable": impassable, "no_start": no_start, "start_factor": mean_factors}


def _computed_headways(network: Scenario, location: Location, segment: Segment) -> dict[str, Any]:
    """Return the fields of `ComputedSegment` that hold the headway of each pair of classes, and the least of them."""
    intervals = list(headways(network, segment)) if network.length_m(segment) else []
    if not intervals:
        problem = message(
            "traction.headway_unknown", "it cannot be worked out with no length or running time. Give it."
        )
        raise InputError([InputIssue((*location, "headway"), problem)])
    by_direction: dict[str, Plain] = defaultdict(dict)
    for interval in intervals:
        direction = "forward" if interval.place[0] == segment.from_ else "backward"
        by_direction[direction].setdefault(interval.first, {})[interval.second] = min(limits.INTERVAL, interval.seconds)
    return {"headways": by_direction, "headway": min(limits.INTERVAL, *(interval.seconds for interval in intervals))}


def _derive_station(network: Scenario, station: Station) -> Station:
    """Return the station with the cost factor of a stop there, and the intervals that follow from its layout."""
    neighbours = network.neighbours[station.id]
    start_factors = [
        segment.computed.start_factor[direction]
        for segment, direction in (network.link[station.id, neighbour] for neighbour in neighbours)
        if segment.computed and direction in segment.computed.start_factor
    ]
    if not (start_factors or station.layout or station.computed):
        return station
    derived: Plain = {"stop_cost_factor": round(fmean(start_factors), 2)} if start_factors else {}
    intervals = list(station_intervals(network, station))
    # The least interval must hold for every pair of trains, so it is known only if every side has been described.
    if station.layout and len(station.layout.throats) == len(neighbours):
        for rule, field in _STATION_FIELD_BY_RULE.items():
            if seconds := [interval.seconds for interval in intervals if interval.rule == rule]:
                derived[field] = min(limits.INTERVAL, *seconds)
    given = _given_fields(station)
    derived = {field: value for field, value in derived.items() if field not in given}
    computed = ComputedStation(**derived, holds=lock_times(network, station))
    return Station.model_validate(given | derived | {"computed": computed})
