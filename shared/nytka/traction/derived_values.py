"""Filling in a network's running times and intervals, and its trains' own. What was given by hand stays."""

import hashlib
import json
from collections import defaultdict
from itertools import islice
from statistics import fmean
from typing import Any

from pydantic_core import to_json

from nytka.errors import MOST_ISSUES, InputError, InputIssue, Location, warn
from nytka.model import RunTimes, Scenario, Segment, Station, Train
from nytka.model.computed import ComputedSegment, ComputedStation, ComputedTrain
from nytka.model.explicit_fields import Plain, explicit_fields
from nytka.model.validation import limits
from nytka.model.validation.physical import consist_issues, physical_issues
from nytka.model.values import Direction
from nytka.traction.blocking_times import headways, holds, station_intervals
from nytka.traction.timing import setting_of, timing_of

_WAYS: tuple[Direction, Direction] = ("forward", "backward")
_METHOD = 1
"""Raise it when the results change, so that stored ones are worked out again."""


def with_derived_values(network: Scenario) -> Scenario:
    """Of a scenario with no trains. Raises InputError."""
    if mistakes := list(islice(physical_issues(network), MOST_ISSUES + 1)):
        raise InputError(mistakes)
    segments = [_segment(network, ("segments", index), own) for index, own in enumerate(network.segments)]
    network = network.model_copy(update={"segments": segments})
    return network.model_copy(update={"stations": [_station(network, own) for own in network.stations]})


def _given(part: Segment | Station) -> Plain:
    return explicit_fields(part.model_dump(by_alias=True, exclude_defaults=True))


def _segment(network: Scenario, place: Location, segment: Segment) -> Segment:
    if not (segment.profile or segment.computed):
        return segment
    given, consists = _given(segment), {name: own.consist for name, own in network.classes.items() if own.consist}
    hauling = [(name, own.consist, own.length_m) for name, own in network.classes.items()]
    shared = network.signalling, network.running_margin_pct, network.resolution, network.length_m(segment), hauling
    around = [setting_of(network, segment, way) for way in _WAYS if segment.profile]
    stock = [network.stock[own.locomotive] for own in consists.values()]
    basis = _digest(_METHOD, given, shared, around, stock)
    if segment.computed and segment.computed.basis == basis and _still_whole(segment, segment.computed):
        return segment
    found: dict[str, Any] = {field: defaultdict(dict) for field in ("run", "impassable", "headways")}
    no_start, factors, run = defaultdict(list), defaultdict(list), given.setdefault("run", {})
    if segment.restrictions and (
        unaffected := [name for name in network.classes if name in run or name not in consists]
    ):
        where, classes = network.segment_name(segment.from_, segment.to), ", ".join(unaffected)
        warn(f"On {where}, a restriction does not change the times that are given by hand for {classes}.")
    for name, way in ((name, way) for name in consists for way in _WAYS if segment.profile):
        if way in run.get(name, ()):
            continue
        where = network.segment_name(*(segment.from_, segment.to)[:: 1 if way == "forward" else -1])
        if isinstance(timing := timing_of(network, consists[name], segment, way), str):
            found["impassable"][name][way] = timing
            warn(f"On {where}, class {name} {timing}.")
            continue
        run.setdefault(name, {})[way] = found["run"][name][way] = timing.run(network)
        factors[way].append(timing.start_factor)
        if timing.start is None:
            no_start[name].append(way)
            warn(f"Class {name} could not take {where} from a standstill, so it is not stopped before it.")
    timed = Segment.model_validate({"headway": 0} | given)
    if "headway" not in given:
        if not (network.length_m(timed) and (workings := list(headways(network, timed)))):
            raise InputError(
                [InputIssue((*place, "headway"), "it cannot be worked out with no length or running time. Give it.")]
            )
        for own in workings:
            table = found["headways"]["forward" if own.place[0] == segment.from_ else "backward"]
            table.setdefault(own.first, {})[own.second] = min(limits.INTERVAL, own.seconds)
        found["headway"] = min(limits.INTERVAL, *(own.seconds for own in workings))
    found |= {
        "no_start": no_start,
        "start_factor": {way: round(min(10, fmean(own)), 2) for way, own in factors.items()},
    }
    computed = ComputedSegment(basis=basis, **found)
    return timed.model_copy(update={"computed": computed, "headway": found.get("headway", timed.headway)})


def _digest(*inputs: object) -> str:
    """The same for 1 and 1.0, and for any order of fields."""
    plain = json.loads(to_json(inputs), parse_int=float, parse_float=lambda text: float(text) + 0.0)
    return hashlib.blake2b(json.dumps(plain, sort_keys=True).encode(), digest_size=8).hexdigest()


def _still_whole(segment: Segment, computed: ComputedSegment) -> bool:
    """A time that has been cleared is wanted again."""
    return all(
        segment.run.get(name, RunTimes()).for_direction(way) for name, ways in computed.run.items() for way in ways
    )


def _station(network: Scenario, station: Station) -> Station:
    leaving = (network.link[station.id, name] for name in network.neighbours[station.id])
    factors = [
        own.computed.start_factor[way] for own, way in leaving if own.computed and way in own.computed.start_factor
    ]
    if not (factors or station.layout or station.computed):
        return station
    found: Plain = {"stop_cost_factor": round(fmean(factors), 2)} if factors else {}
    workings, sides = list(station_intervals(network, station)), len(station.layout.throats) if station.layout else 0
    # The least holds for every pair, so it is known only if every side has been described.
    for rule in ("crossing", "non-simultaneous arrival") if sides == len(network.neighbours[station.id]) else ():
        if seconds := [own.seconds for own in workings if own.rule == rule]:
            found[rule.replace("-", "_").replace(" ", "_")] = min(limits.INTERVAL, *seconds)
    given = _given(station)
    found = {field: value for field, value in found.items() if field not in given}
    return Station.model_validate(given | found | {"computed": ComputedStation(**found, holds=holds(network, station))})


def with_running_times(train: Train, network: Scenario) -> Train:
    """With the running times of its own consist, wherever there is a profile. Raises InputError if it cannot run."""
    by_us = train.computed is not None and train.computed.run == train.run
    if not (train.consist or train.computed) or train.fixed is not None:
        return train
    if mistakes := list(consist_issues(network, (), train.consist)):
        raise InputError(mistakes)
    plain = train.model_copy(update={"run": None if by_us else train.run, "computed": None})
    if plain.run is not None or train.consist is None:
        return plain
    runs, no_start = [], []
    for index, name in enumerate(train.route[:-1]):
        segment, way = network.onward(train, index)
        where = network.segment_name(name, train.route[index + 1])
        if not segment.profile and (
            segment.electrified or network.stock[train.consist.locomotive].traction != "electric"
        ):
            if (usual := segment.run.get(train.class_, RunTimes()).for_direction(way)) is None:
                raise InputError(
                    [InputIssue(("route",), f"{where} has no profile, and no running time for its class. Add one.")]
                )
            runs.append(usual)
        elif isinstance(timing := timing_of(network, train.consist, segment, way), str):
            raise InputError(
                [InputIssue(("consist",), f"on {where} it {timing}. Give it less load, or other traction.")]
            )
        elif timing.start is None and train.must_stand(index):
            cause = f"it could not start again from {network.station[name].label}"
            raise InputError([InputIssue(("consist",), f"{cause}. Give it less load, or no stop there.")])
        else:
            runs.append(timing.run(network))
            no_start += [name] * (timing.start is None)
    length = train.length_m or train.consist.length_with(network.stock[train.consist.locomotive])
    computed = ComputedTrain(run=tuple(runs), no_start=tuple(no_start))
    return train.model_copy(update={"run": computed.run, "computed": computed, "length_m": length})
