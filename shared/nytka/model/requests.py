"""A carrier's request for a path, and the train that it becomes."""

from datetime import datetime, time, timedelta, tzinfo
from typing import Annotated, Any

from pydantic import Field, model_validator

from nytka.errors import InputError, InputIssue, Location, unknown_name_message, warn
from nytka.messages import join_messages, message, nouns, plural_message
from nytka.model.clock import duration_message
from nytka.model.operating_days import operating_dates
from nytka.model.rolling_stock import Consist
from nytka.model.routes import find_station, quickest_route
from nytka.model.scenario import Scenario
from nytka.model.trains import Anchor, Stop, Train, Windows
from nytka.model.validation import limits
from nytka.model.validation.rounding import round_to_resolution
from nytka.model.values import SKIP_NULLS, Amount, Duration, Id, OperatingDays, Time

NOT_FOR_CARRIERS = ("fixed", "pinned", "run", "replaces", "variant_of")
"""The fields of a train that only the platform and its planners may set."""


class PathRequest(OperatingDays):
    """A train that a carrier wants. It gives a `route`, or else `from`, `to` and any stations `via`."""

    id: Id
    """The train's number. If the timetable has it already, a suffix is added."""
    class_: Id = Field(alias="class")
    """One of the network's train classes."""
    route: tuple[Id, ...] | None = Field(default=None, min_length=2, max_length=limits.ROUTE)
    """The id of every station that the train passes, in order."""
    from_: Id | None = Field(default=None, alias="from")
    """The first station, by id or name."""
    to: Id | None = None
    """The last station, by id or name."""
    via: tuple[Id, ...] = Field(default=(), max_length=limits.ROUTE)
    """Stations to pass, in order. Between them the train takes its quickest route."""
    stops: Annotated[dict[Id, Stop], SKIP_NULLS] = Field(default_factory=dict)
    """The required stops, by station."""
    extra_stops: bool = True
    """If false, the train stands only at its `stops`: for `min`, or up to `max` where that is given."""
    anchor: Anchor
    windows: Annotated[dict[Id, Windows], SKIP_NULLS] = Field(default_factory=dict)
    """Further limits on the train's times, by station."""
    deadline: Time | None = None
    """When the train is due at its last station. Arriving later is allowed, at a cost."""
    length_m: Amount | None = None
    """The train's length, which decides on which tracks it may stand."""
    max_wait: Duration | None = None
    """The most time that the path may lose. It may be less than the class's limit, but not more."""
    consist: Consist | None = None
    """The locomotive and its load. Nytka computes running times from them wherever the line has a profile."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_planners_fields(cls, data: Any) -> Any:
        """Refuse the fields that are not for carriers, unless they are empty."""
        if not isinstance(data, dict):
            return data
        if given := [field for field in NOT_FOR_CARRIERS if data.get(field) not in (None, {})]:
            raise ValueError(
                message(
                    "path_request.planners_fields",
                    "only the platform and its planners set {fields}. Leave that out.",
                    fields=join_messages(nouns.AND, given),
                )
            )
        return {field: value for field, value in data.items() if field not in NOT_FOR_CARRIERS}

    def train(self, network: Scenario) -> Train:
        """Return the train that this request asks for. A notice tells of anything that had to be adjusted.

        Args:
            network: The scenario whose stations and classes the request names.

        Raises:
            InputError: The request does not fit the network.
        """
        if self.class_ not in network.classes:
            raise InputError([InputIssue(("class",), unknown_name_message(nouns.CLASS, self.class_, network.classes))])
        fields = {field: value for field, value in self if field in Train.model_fields}
        fields["route"] = self._full_route(network)
        anchor_station = _station_id(network, self.anchor.station, ("anchor", "station"))
        fields["anchor"] = self.anchor.model_copy(update={"station": anchor_station})
        fields["stops"] = _by_station_id(network, self.stops, "stops")
        fields["windows"] = _by_station_id(network, self.windows, "windows")
        train = Train(**fields)
        if issues := network.audit.issues(train):
            raise InputError(issues)
        _, (rounded,) = round_to_resolution((), (_limited_for_carrier(train, network),), network.resolution)
        return rounded

    def _full_route(self, network: Scenario) -> tuple[str, ...]:
        """Return the route that was given, or else the quickest one through the stations that were named."""
        if self.route is not None and not (self.from_ or self.to or self.via):
            return self.route
        if self.route is not None or self.from_ is None or self.to is None:
            unclear = message("path_request.route_or_ends", "give either a route, or both from and to.")
            raise InputError([InputIssue(("route",), unclear)])
        stations = [
            _station_id(network, self.from_, ("from",)),
            *(_station_id(network, name, ("via", index)) for index, name in enumerate(self.via)),
            _station_id(network, self.to, ("to",)),
        ]
        route = quickest_route(network, self.class_, stations)
        if len(route) > limits.ROUTE:
            raise InputError(
                plural_message(
                    "path_request.route_too_long",
                    "the route has over {count:,} stations, which is the limit. Ask for it in parts.",
                    "the route has over {count:,} stations, which is the limit. Ask for it in parts.",
                    count=limits.ROUTE,
                )
            )
        return tuple(route)


def _station_id(network: Scenario, name: str, location: Location) -> str:
    """Return the id of a station, or raise an error that points at the field which names it."""
    try:
        return find_station(network, name)
    except InputError as error:
        raise InputError([InputIssue(location, error.describe())]) from None


def _by_station_id(network: Scenario, by_name: dict[str, Any], field: str) -> dict[str, Any]:
    """Return a field's mapping with each station's name replaced by its id."""
    by_id = {_station_id(network, name, (field, name)): value for name, value in by_name.items()}
    if len(by_id) < len(by_name):
        twice = message("path_request.station_twice", "a station is here by both its id and its name. Keep one.")
        raise InputError([InputIssue((field,), twice)])
    return by_id


def _limited_for_carrier(train: Train, network: Scenario) -> Train:
    """Return the train without the settings that would exempt it from the rules on running, waiting and tracks."""
    class_max_wait = network.classes[train.class_].max_wait
    if train.max_wait is not None and train.max_wait > class_max_wait:
        warn(
            message(
                "path_request.max_wait_lowered",
                "max_wait was lowered to {limit}, the most for class {class_name}.",
                limit=duration_message(class_max_wait),
                class_name=train.class_,
            )
        )
        train = train.model_copy(update={"max_wait": class_max_wait})
    stops = dict(train.stops)
    for station, stop in train.stops.items():
        if stop.yard and not network.station[station].yard:
            warn(
                message(
                    "path_request.no_yard",
                    "{station} has no yard, so the train takes a station track there.",
                    station=network.station[station].label,
                )
            )
            stops[station] = stop.model_copy(update={"yard": False})
    consist = train.consist
    if consist and (consist.resistance or consist.braking):
        warn(
            message(
                "path_request.physics_left_out",
                "A train's resistance and braking are the infrastructure manager's to set, so yours were left out.",
            )
        )
        train = train.model_copy(update={"consist": consist.model_copy(update={"resistance": None, "braking": None})})
    return train.model_copy(update={"stops": stops})


def earliest_start(train: Train, network: Scenario, zone: tzinfo) -> datetime | None:
    """Return when a train might first set out, if it loses no time before its anchor.

    Args:
        train: The train. If it has no dates or no anchor, the result is None.
        network: The scenario that has its running times.
        zone: The time zone of the timetable's clock times.
    """
    first_date = min(operating_dates(train, train.dates or (), None), default=None)
    if first_date is None or train.anchor is None:
        return None
    seconds = train.anchor.earliest - network.least_times(train)[train.anchor_event]
    return datetime.combine(first_date, time(), zone) + timedelta(seconds=seconds)
