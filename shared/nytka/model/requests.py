"""What a carrier may ask for, and the train that its request becomes."""

from datetime import datetime, time, timedelta, tzinfo
from typing import Annotated, Any

from pydantic import Field, model_validator

from nytka.errors import InputError, InputIssue, Location, unknown_name_message, warn
from nytka.model.clock import duration
from nytka.model.rolling_stock import Consist
from nytka.model.routes import find_station, quickest_route
from nytka.model.scenario import Scenario
from nytka.model.trains import Anchor, Stop, Train, Windows
from nytka.model.validation import limits
from nytka.model.validation.rounding import round_to_resolution
from nytka.model.values import SKIP_NULLS, Amount, Duration, Id, OperatingDays, Time

NOT_FOR_CARRIERS = ("fixed", "pinned", "run", "replaces", "variant_of")


class PathRequest(OperatingDays):
    """A train that a carrier wants. It gives a `route`, or else `from`, `to` and any stations `via`."""

    id: Id
    """The train's number. If the timetable has it already, a suffix is added."""
    class_: Id = Field(alias="class")
    route: tuple[Id, ...] | None = Field(default=None, min_length=2, max_length=limits.ROUTE)
    from_: Id | None = Field(default=None, alias="from")
    """A station's id or name."""
    to: Id | None = None
    via: tuple[Id, ...] = Field(default=(), max_length=limits.ROUTE)
    """Stations to pass, in order. Between them the train takes its quickest way."""
    stops: Annotated[dict[Id, Stop], SKIP_NULLS] = Field(default_factory=dict)
    extra_stops: bool = True
    anchor: Anchor
    windows: Annotated[dict[Id, Windows], SKIP_NULLS] = Field(default_factory=dict)
    deadline: Time | None = None
    length_m: Amount | None = None
    max_wait: Duration | None = None
    """It may be less than its class's, and not more."""
    consist: Consist | None = None
    """Its locomotive and its load. Nytka works out its running times from them, where the line has a profile."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_privileges(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if given := [name for name in NOT_FOR_CARRIERS if data.get(name) not in (None, {})]:
            raise ValueError(f"only the platform and its planners set {' and '.join(given)}. Leave that out.")
        return {name: value for name, value in data.items() if name not in NOT_FOR_CARRIERS}

    def train(self, network: Scenario) -> Train:
        """Raises InputError if it does not fit the network. What had to be adjusted is given as notices."""
        if self.class_ not in network.classes:
            raise InputError([InputIssue(("class",), unknown_name_message("class", self.class_, network.classes))])
        fields = {name: value for name, value in self if name in Train.model_fields}
        fields["route"] = self._route(network)
        fields["anchor"] = self.anchor.model_copy(
            update={"station": _station(network, self.anchor.station, ("anchor", "station"))}
        )
        for field in ("stops", "windows"):
            given = getattr(self, field)
            fields[field] = {_station(network, name, (field, name)): value for name, value in given.items()}
            if len(fields[field]) < len(given):
                raise InputError([InputIssue((field,), "a station is here by both its id and its name. Keep one.")])
        train = Train(**fields)
        if mistakes := network.audit.issues(train):
            raise InputError(mistakes)
        return round_to_resolution((), (_within_the_rules(train, network),), network.resolution)[1][0]

    def _route(self, network: Scenario) -> tuple[str, ...]:
        if self.route is not None and not (self.from_ or self.to or self.via):
            return self.route
        if self.route is not None or self.from_ is None or self.to is None:
            raise InputError([InputIssue(("route",), "give either a route, or both from and to.")])
        names = [
            _station(network, self.from_, ("from",)),
            *(_station(network, name, ("via", index)) for index, name in enumerate(self.via)),
            _station(network, self.to, ("to",)),
        ]
        route = quickest_route(network, self.class_, names)
        if len(route) > limits.ROUTE:
            raise InputError(f"the route has over {limits.ROUTE:,} stations, which is the limit. Ask for it in parts.")
        return tuple(route)


def _station(network: Scenario, name: str, place: Location) -> str:
    try:
        return find_station(network, name)
    except InputError as error:
        raise InputError([InputIssue(place, str(error))]) from None


def _within_the_rules(train: Train, network: Scenario) -> Train:
    """Some fields that a planner may use freely would let a carrier off rules 1, 3 and 8."""
    most, stops = network.classes[train.class_].max_wait, dict(train.stops)
    if (train.max_wait or 0) > most:
        warn(f"max_wait was lowered to {duration(most)}, the most for class {train.class_}.")
    for name, stop in train.stops.items():
        if stop.yard and not network.station[name].yard:
            warn(f"{network.station[name].label} has no yard, so the train takes a station track there.")
            stops[name] = stop.model_copy(update={"yard": False})
    if (consist := train.consist) and (consist.resistance or consist.braking):
        warn("A train's resistance and braking are the infrastructure manager's to set, so yours were left out.")
        train = train.model_copy(update={"consist": consist.model_copy(update={"resistance": None, "braking": None})})
    return train.model_copy(update={"stops": stops, "max_wait": train.max_wait and min(train.max_wait, most)})


def earliest_start(train: Train, network: Scenario, zone: tzinfo) -> datetime | None:
    """When a dated train might first set out, if it loses no time before its anchor."""
    dates = set(train.dates or ()) - set(train.except_dates)
    if not dates or train.anchor is None:
        return None
    seconds = train.anchor.earliest - network.least_times(train)[train.anchor_event]
    return datetime.combine(min(dates), time(), zone) + timedelta(seconds=seconds)
