"""Mistakes in a network's profiles, signals, layouts and rolling stock."""

from collections.abc import Iterator
from itertools import pairwise

from nytka.errors import InputIssue, Location, unknown_name_message
from nytka.model.network import Segment, Station
from nytka.model.rolling_stock import Consist, Locomotive
from nytka.model.scenario import Scenario
from nytka.model.trains import Train

MOST_LOCKS = 63

InputIssues = Iterator[InputIssue]


def physical_issues(network: Scenario) -> InputIssues:
    for name, locomotive in network.locomotives.items():
        yield from _locomotive(network, ("locomotives", name), locomotive)
    for name, rates in network.classes.items():
        yield from consist_issues(network, ("classes", name), rates.consist)
    for index, segment in enumerate(network.segments):
        yield from _segment(network, ("segments", index), segment)
    for index, station in enumerate(network.stations):
        yield from _layout(network, ("stations", index, "layout"), station)


def consist_issues(network: Scenario, place: Location, consist: Consist | None) -> InputIssues:
    if consist and consist.locomotive not in network.stock:
        yield InputIssue(
            (*place, "consist", "locomotive"), unknown_name_message("locomotive", consist.locomotive, network.stock)
        )


def timing_issues(train: Train, network: Scenario) -> InputIssues:
    """Until its consist's times have been worked out, a train runs on its class's."""
    yield from consist_issues(network, (), train.consist)
    if train.consist and train.run is None:
        yield from network.audit.issues(train.model_copy(update={"consist": None}))


def _locomotive(network: Scenario, place: Location, locomotive: Locomotive) -> InputIssues:
    for index, (before, (speed, _)) in enumerate(pairwise(locomotive.effort), 1):
        if speed <= before[0]:
            yield InputIssue(
                (*place, "effort", index), f"{speed:g} km/h follows {before[0]:g}. Put the speeds in order."
            )
    for index, (_, force) in enumerate(locomotive.effort):
        if force > 6 * locomotive.mass_t:
            yield InputIssue(
                (*place, "effort", index), f"{force:g} kN is far past what its weight can grip. Check its unit."
            )
            break
    sections = [own.id for own in network.sections]
    for index, area in enumerate(locomotive.areas):
        yield from (
            InputIssue((*place, "areas", index), unknown_name_message("section", a, sections))
            for a in area
            if a not in sections
        )
    for name in (own for own in locomotive.depots if own not in network.station):
        yield InputIssue((*place, "depots"), unknown_name_message("station", name, network.station))


def _segment(network: Scenario, place: Location, segment: Segment) -> InputIssues:
    reached, length = 0.0, network.length_m(segment)
    for index, part in enumerate(segment.profile):
        if abs(part.from_m - reached) > 1e-6:
            what = "a gap" if part.from_m > reached else "an overlap"
            cure = f"It must begin at {reached:g} m."
            yield InputIssue((*place, "profile", index, "from_m"), f"there is {what} before {part.from_m:g} m. {cure}")
        reached = part.to_m
    here, there = (network.station[name].km for name in (segment.from_, segment.to))
    if segment.profile and here is not None and there is not None and reached < 100 * abs(there - here):
        cause = f"the profile ends at {reached:g} m, and the stations are {abs(there - here):g} km apart"
        yield InputIssue((*place, "profile", len(segment.profile) - 1, "to_m"), f"{cause}. Check its unit.")
    for field in ("profile", "restrictions"):
        for index, stretch in enumerate(getattr(segment, field)):
            if not stretch.from_m < stretch.to_m <= max(reached, stretch.to_m * (field == "profile")):
                cure = (
                    f"Keep it within the profile, which ends at {reached:g} m."
                    if reached
                    else "Give the segment a profile."
                )
                cure = cure if stretch.from_m < stretch.to_m else "It must end after it begins."
                yield InputIssue((*place, field, index, "to_m"), f"it ends at {stretch.to_m:g} m. {cure}")
    for index, signal in enumerate(segment.signals):
        if not 0 < signal.at_m < (length or 0):
            cure = f"Keep it from 0 to {length:g} m." if length else "Give the segment a profile, or its stations km."
            yield InputIssue((*place, "signals", index, "at_m"), f"it is not between the stations. {cure}")


def _layout(network: Scenario, place: Location, station: Station) -> InputIssues:
    if station.layout is None:
        return
    neighbours, sides = [far for near, far in network.link if near == station.id], []
    for index, throat in enumerate(station.layout.throats):
        if throat.neighbour not in neighbours:
            yield InputIssue(
                (*place, "throats", index, "neighbour"), unknown_name_message("neighbour", throat.neighbour, neighbours)
            )
        elif throat.neighbour in sides:
            yield InputIssue((*place, "throats", index, "neighbour"), "an earlier throat faces it too. Keep one.")
        if throat.inner_m > throat.entry_m:
            yield InputIssue((*place, "throats", index, "inner_m"), "it is beyond the entry signal. Check both.")
        sides.append(throat.neighbour)
    for index, route in enumerate(station.layout.routes):
        if route.neighbour not in sides:
            yield InputIssue(
                (*place, "routes", index, "neighbour"), unknown_name_message("throat towards", route.neighbour, sides)
            )
        if route.track not in station.track_by_id:
            yield InputIssue(
                (*place, "routes", index, "track"), unknown_name_message("track", route.track, station.track_by_id)
            )
    if len({name for locked in network.locks[station.id].values() for name in locked}) > MOST_LOCKS:
        yield InputIssue(
            place, f"over {MOST_LOCKS} of its switches matter, which is the limit. Merge those that go together."
        )
