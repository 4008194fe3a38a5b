"""The checks that a train agrees with the network and with the other trains that it names."""

from collections.abc import Mapping
from itertools import pairwise

from nytka.errors import InputIssue, Location, unknown_name_message
from nytka.messages import Message, message, nouns
from nytka.model.clock import DAY, duration_message
from nytka.model.network import Segment, Station
from nytka.model.trains import Connection, Train
from nytka.model.validation import train_fields
from nytka.model.validation.issues import InputIssues, operating_days_issues, unknown_name_issues
from nytka.model.validation.network_checks import NetworkChecks
from nytka.model.validation.parts import PartialItem
from nytka.model.values import DIRECTION_NAMES, Direction


class TrainChecks:
    """The checks on trains. A running time that many of them lack is reported for the first alone.

    Args:
        network: The network that they run on.
        trains: The trains that they may name, by id.
    """

    def __init__(self, network: NetworkChecks, trains: Mapping[str, Train | PartialItem]) -> None:
        self._network = network
        self._parts = network.parts
        self._trains = trains
        self._reported_missing_runs: set[tuple[str, tuple[str, str]]] = set()

    def issues(self, location: Location, train: Train | PartialItem) -> InputIssues:
        """Yield every issue with a train. If it could not be read whole, only its class and route are checked."""
        if train.class_ is not None:
            yield from unknown_name_issues((*location, "class"), nouns.CLASS, train.class_, self._parts.classes)
        route = train.route if isinstance(train, Train) else train.stations
        yield from self._network.route_issues((*location, "route"), route)
        if isinstance(train, PartialItem):
            return
        for field in ("stops", "windows", "pinned"):
            for station in getattr(train, field):
                yield from train_fields.off_route_issues((*location, field, station), station, train)
        yield from self._reference_issues((*location, "replaces"), train, train.replaces)
        yield from self._reference_issues((*location, "variant_of"), train, train.variant_of)
        yield from train_fields.stop_and_window_issues(location, train)
        if train.fixed is not None:
            yield from train_fields.fixed_time_issues(location, train)
        else:
            yield from train_fields.anchor_issues(location, train)
            yield from train_fields.running_time_count_issues(location, train)
            if train.run is None and train.consist is None and train.class_ in self._parts.classes:
                yield from self._class_running_time_issues(location, train)
        if train.pinned:
            yield from self._pin_issues(location, train)
        for index, connection in enumerate(train.connections):
            yield from self._connection_issues((*location, "connections", index), train, connection)
        yield from operating_days_issues(location, train, self._parts.daily)
        yield from train_fields.outside_period_issues(location, train, self._parts.period)

    def _reference_issues(self, location: Location, train: Train, other: str | None) -> InputIssues:
        """Yield an issue if a field that should name another train does not."""
        if other == train.id:
            yield InputIssue(
                location, message("train.names_itself", "a train cannot name itself here. Name the other train.")
            )
        elif other is not None:
            yield from unknown_name_issues(location, nouns.TRAIN, other, self._trains)

    def _class_running_time_issues(self, location: Location, train: Train) -> InputIssues:
        """Yield an issue for each segment that the train's class has no time for, or cannot start on as it must."""
        for ends in pairwise(train.route):
            segment, direction = self._network.link(ends)
            if segment is None:
                continue
            times = segment.run.get(train.class_)
            has_time = times is not None and times.for_direction(direction) is not None
            if not has_time and (train.class_, ends) not in self._reported_missing_runs:
                self._reported_missing_runs.add((train.class_, ends))
                yield InputIssue(location, _no_running_time(segment, train.class_, direction))
            origin, _ = ends
            if not segment.allows_start(train.class_, direction) and train.must_stand(train.route.index(origin)):
                yield InputIssue(
                    location,
                    message(
                        "train.cannot_start",
                        "class {class_name!r} could not start again from {station}. "
                        "Give the train less load, or no stop there.",
                        class_name=train.class_,
                        station=origin,
                    ),
                )

    def _pin_issues(self, location: Location, train: Train) -> InputIssues:
        """Yield an issue for each pinned track that does not exist, and each pinned line that cannot be taken."""
        for index, station_id in enumerate(train.route):
            pin, pin_location = train.pin_at(index), (*location, "pinned", station_id)
            station = self._network.stations.get(station_id)
            if pin.track and isinstance(station, Station):
                yield from unknown_name_issues((*pin_location, "track"), nouns.TRACK, pin.track, station.track_by_id)
            if pin.line is None:
                continue
            segment, direction = self._network.link(train.route[index : index + 2])
            if index == len(train.route) - 1:
                yield InputIssue(
                    (*pin_location, "line"),
                    message("train.no_line_onward", "the route ends here, with no line onward. Remove it."),
                )
            elif segment and pin.line not in segment.lines(direction):
                yield InputIssue(
                    (*pin_location, "line"),
                    message(
                        "train.line_not_open",
                        "line {line} of {segment} is not open to {direction} trains. Pin line {usual}.",
                        line=pin.line,
                        segment=segment.label,
                        direction=DIRECTION_NAMES[direction],
                        usual=segment.usual_line(direction),
                    ),
                )

    def _connection_issues(self, location: Location, train: Train, connection: Connection) -> InputIssues:
        """Yield the issues with a connection's feeder, its station and its limits."""
        feeder = self._trains.get(connection.from_)
        if connection.from_ == train.id:
            yield InputIssue(
                (*location, "from"),
                message("connection.with_itself", "a train cannot wait for itself. Name the other train."),
            )
        elif feeder is None:
            yield InputIssue((*location, "from"), unknown_name_message(nouns.TRAIN, connection.from_, self._trains))
        elif isinstance(feeder, Train) and connection.station not in feeder.route[1:]:
            yield InputIssue(
                (*location, "station"),
                message(
                    "connection.no_arrival",
                    "train {train} does not arrive here. Name a station of both.",
                    train=feeder.id,
                ),
            )
        if connection.station not in train.route[:-1]:
            yield InputIssue(
                (*location, "station"),
                message(
                    "connection.no_departure",
                    "train {train} does not leave here. Name a station of both.",
                    train=train.id,
                ),
            )
        if connection.min > connection.max:
            yield InputIssue(
                location,
                message(
                    "connection.limits_out_of_order",
                    "min ({least}) is more than max. Put them in order.",
                    least=duration_message(connection.min),
                ),
            )
        elif self._parts.daily and connection.max - connection.min >= DAY - 1:
            yield InputIssue(
                (*location, "max"),
                message(
                    "connection.limits_too_wide", "the limits are a day apart, so any times would do. Narrow them."
                ),
            )


def _no_running_time(segment: Segment, class_: str, direction: Direction) -> Message:
    """Return the message for a missing running time, with the reason if Nytka tried to compute it."""
    params = {"class_name": class_, "direction": DIRECTION_NAMES[direction], "segment": segment.label}
    reason = segment.computed.impassable.get(class_, {}).get(direction) if segment.computed else None
    if reason:
        return message(
            "train.impassable_segment",
            "class {class_name!r} has no {direction} running time on segment {segment}, since it {reason}. "
            "Add it to the segment's run, or give the train a run of its own.",
            reason=reason,
            **params,
        )
    return message(
        "train.no_running_time",
        "class {class_name!r} has no {direction} running time on segment {segment}. "
        "Add it to the segment's run, or give the train a run of its own.",
        **params,
    )
