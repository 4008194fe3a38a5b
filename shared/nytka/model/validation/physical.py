"""The checks on a network's profiles, signals, station layouts and rolling stock."""

from itertools import pairwise

from nytka.errors import InputIssue, Location
from nytka.messages import Message, message, nouns, plural_message
from nytka.model.network import Segment, Station
from nytka.model.permanent_way import TrackRange
from nytka.model.rolling_stock import Consist, Locomotive
from nytka.model.scenario import Scenario
from nytka.model.trains import Train
from nytka.model.validation.issues import InputIssues, unknown_name_issues

MAX_LOCKS = 63
"""The engine keeps the locks of a station as the bits of one signed 64-bit integer."""

# This is an adhesion of about 0.6, well above what a wheel on a rail reaches.
_MAX_KN_PER_TONNE = 6
# A profile under a tenth of the distance between its stations was probably written in kilometres.
_MIN_PROFILE_M_PER_KM = 100
_TOLERANCE_M = 1e-6

_NEIGHBOUR = message("noun.neighbour", "neighbour")
_THROAT_TOWARDS = message("noun.throat_towards", "throat towards")


def physical_issues(network: Scenario) -> InputIssues:
    """Yield the issues with everything from which running times and intervals are computed."""
    for name, locomotive in network.locomotives.items():
        yield from _effort_issues(("locomotives", name, "effort"), locomotive)
        yield from _working_area_issues(network, ("locomotives", name), locomotive)
    for name, train_class in network.classes.items():
        yield from consist_issues(network, ("classes", name), train_class.consist)
    for index, segment in enumerate(network.segments):
        yield from _profile_issues(network, ("segments", index, "profile"), segment)
        yield from _restriction_issues(("segments", index, "restrictions"), segment)
        yield from _signal_issues(network, ("segments", index, "signals"), segment)
    for index, station in enumerate(network.stations):
        yield from _layout_issues(network, ("stations", index, "layout"), station)


def consist_issues(network: Scenario, location: Location, consist: Consist | None) -> InputIssues:
    """Yield an issue if the consist of the class or train at `location` names an unknown locomotive."""
    if consist:
        locomotive_location = (*location, "consist", "locomotive")
        yield from unknown_name_issues(locomotive_location, nouns.LOCOMOTIVE, consist.locomotive, network.stock)


def timing_issues(train: Train, network: Scenario) -> InputIssues:
    """Yield the issues with a train's consist, and with its class's times, which it uses until its own are computed."""
    yield from consist_issues(network, (), train.consist)
    if train.consist and train.run is None:
        yield from network.audit.issues(train.model_copy(update={"consist": None}))


def _effort_issues(location: Location, locomotive: Locomotive) -> InputIssues:
    """Yield an issue for each speed that is out of order, and for the first force that is implausibly large."""
    for index, ((previous, _), (speed, _)) in enumerate(pairwise(locomotive.effort), 1):
        if speed <= previous:
            yield InputIssue(
                (*location, index),
                message(
                    "locomotive.speeds_out_of_order",
                    "{speed:g} km/h follows {previous:g}. Put the speeds in order.",
                    speed=speed,
                    previous=previous,
                ),
            )
    for index, (_, force) in enumerate(locomotive.effort):
        if force > _MAX_KN_PER_TONNE * locomotive.mass_t:
            yield InputIssue(
                (*location, index),
                message(
                    "locomotive.force_too_large",
                    "{force:g} kN is far past what its weight can grip. Check its unit.",
                    force=force,
                ),
            )
            break


def _working_area_issues(network: Scenario, location: Location, locomotive: Locomotive) -> InputIssues:
    """Yield an issue for each unknown section in a locomotive's areas, and each unknown station among its depots."""
    section_ids = [section.id for section in network.sections]
    for index, area in enumerate(locomotive.areas):
        for section in area:
            yield from unknown_name_issues((*location, "areas", index), nouns.SECTION, section, section_ids)
    for depot in locomotive.depots:
        yield from unknown_name_issues((*location, "depots"), nouns.STATION, depot, network.station)


def _profile_issues(network: Scenario, location: Location, segment: Segment) -> InputIssues:
    """Yield the issues with a profile, whose parts must follow each other from 0 m to about the segment's length."""
    if not segment.profile:
        return
    end_m = 0.0
    for index, part in enumerate(segment.profile):
        if abs(part.from_m - end_m) > _TOLERANCE_M:
            yield InputIssue((*location, index, "from_m"), _gap_or_overlap(part.from_m, end_m))
        end_m = part.to_m
    distance_km = network.distance_km(segment.from_, segment.to)
    if distance_km is not None and end_m < _MIN_PROFILE_M_PER_KM * distance_km:
        yield InputIssue(
            (*location, len(segment.profile) - 1, "to_m"),
            message(
                "profile.too_short",
                "the profile ends at {end:g} m, and the stations are {distance:g} km apart. Check its unit.",
                end=end_m,
                distance=distance_km,
            ),
        )
    for index, part in enumerate(segment.profile):
        if part.to_m <= part.from_m:
            yield InputIssue((*location, index, "to_m"), _ends_before_start(part))


def _gap_or_overlap(start_m: float, expected_m: float) -> Message:
    if start_m > expected_m:
        return message(
            "profile.gap",
            "there is a gap before {start:g} m. It must begin at {expected:g} m.",
            start=start_m,
            expected=expected_m,
        )
    return message(
        "profile.overlap",
        "there is an overlap before {start:g} m. It must begin at {expected:g} m.",
        start=start_m,
        expected=expected_m,
    )


def _ends_before_start(track_range: TrackRange) -> Message:
    return message("profile.reversed_range", "it ends at {end:g} m. It must end after it begins.", end=track_range.to_m)


def _restriction_issues(location: Location, segment: Segment) -> InputIssues:
    """Yield an issue for each speed restriction that is reversed, or that reaches beyond the profile."""
    profile_end_m = segment.profile[-1].to_m if segment.profile else 0
    for index, restriction in enumerate(segment.restrictions):
        if restriction.to_m <= restriction.from_m:
            problem = _ends_before_start(restriction)
        elif not profile_end_m:
            problem = message(
                "restriction.no_profile", "it ends at {end:g} m. Give the segment a profile.", end=restriction.to_m
            )
        elif restriction.to_m > profile_end_m:
            problem = message(
                "restriction.beyond_profile",
                "it ends at {end:g} m. Keep it within the profile, which ends at {profile_end:g} m.",
                end=restriction.to_m,
                profile_end=profile_end_m,
            )
        else:
            continue
        yield InputIssue((*location, index, "to_m"), problem)


def _signal_issues(network: Scenario, location: Location, segment: Segment) -> InputIssues:
    """Yield an issue for each block signal that is not known to stand between the segment's stations."""
    length_m = network.length_m(segment)
    for index, signal in enumerate(segment.signals):
        if not length_m:
            problem = message(
                "signal.no_length", "it is not between the stations. Give the segment a profile, or its stations km."
            )
        elif not 0 < signal.at_m < length_m:
            problem = message(
                "signal.outside_segment",
                "it is not between the stations. Keep it from 0 to {length:g} m.",
                length=length_m,
            )
        else:
            continue
        yield InputIssue((*location, index, "at_m"), problem)


def _layout_issues(network: Scenario, location: Location, station: Station) -> InputIssues:
    """Yield the issues with a station's throats and with the routes through them."""
    if station.layout is None:
        return
    neighbours = network.neighbours.get(station.id, [])
    faced: list[str] = []
    for index, throat in enumerate(station.layout.throats):
        throat_location = (*location, "throats", index)
        yield from unknown_name_issues((*throat_location, "neighbour"), _NEIGHBOUR, throat.neighbour, neighbours)
        if throat.neighbour in neighbours and throat.neighbour in faced:
            yield InputIssue(
                (*throat_location, "neighbour"),
                message("layout.duplicate_throat", "an earlier throat faces it too. Keep one."),
            )
        if throat.inner_m > throat.entry_m:
            yield InputIssue(
                (*throat_location, "inner_m"),
                message("layout.switch_beyond_signal", "it is beyond the entry signal. Check both."),
            )
        faced.append(throat.neighbour)
    for index, route in enumerate(station.layout.routes):
        route_location = (*location, "routes", index)
        yield from unknown_name_issues((*route_location, "neighbour"), _THROAT_TOWARDS, route.neighbour, faced)
        yield from unknown_name_issues((*route_location, "track"), nouns.TRACK, route.track, station.track_by_id)
    if len({lock for locks in network.locks[station.id].values() for lock in locks}) > MAX_LOCKS:
        yield InputIssue(
            location,
            plural_message(
                "layout.too_many_switches",
                "over {count} of its switches matter, which is the limit. Merge those that go together.",
                "over {count} of its switches matter, which is the limit. Merge those that go together.",
                count=MAX_LOCKS,
            ),
        )
