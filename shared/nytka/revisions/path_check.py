"""A planner's bench: trying a path by hand against a revision, and seeing why it waits. Nothing is changed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.model import Call, Path, Train
from nytka.model.values import Value
from nytka.revisions.state import TimetableState
from nytka.rules import Fault
from nytka.rules.checker import follows
from nytka.rules.connections import connection_faults
from nytka.rules.cost import losses, path_cost
from nytka.rules.occupants import Occupants
from nytka.rules.single_train import single_train_faults

_TRACK_RULES = ("station track", "track fit", "throat")


class Wait(Value):
    """A stay that is longer than it must be."""

    station: str
    seconds: int
    trains: list[str]
    """Those that it would run into if it left sooner."""
    rules: list[str]
    """What it would break."""


class PathCheck(Value):
    """What the checker makes of a path."""

    calls: tuple[Call, ...]
    faults: list[Fault]
    cost: dict[str, float]
    waits: list[Wait]
    """Only of a path with no faults."""


class PathChecker:
    def __init__(self, register: TimetableState) -> None:
        self._register, self._turn = register, Lock()
        self._network = register.network.with_trains((), register.padded_calendar())
        self._occupants = Occupants(register.network)
        for entry in register.active_entries():
            if entry.path:
                self._occupants.add(entry.train, entry.path)

    def check(self, train: Train, path: Path, station: str | None = None, seconds: int = 0) -> PathCheck:
        """Of the path moved by so many seconds: all of it, or from its departure at the station on."""
        require_route(train, path)
        if station is not None and station not in train.route[1:-1]:
            raise InputError(
                [InputIssue(("station",), unknown_name_message("station on the way", station, train.route[1:-1]))]
            )
        with self._lifted(train.id):
            if seconds:
                index = train.route.index(station) if station else 0
                path = self._held(train, path, index, seconds) if index else _shifted(path, 0, seconds)
                path = self._on_free_tracks(train, path)
            cost = path_cost(self._network, train, path).terms()
            faults = self._faults(train, path)
            waits = [] if faults else list(self._waits(train, path))
            return PathCheck(calls=path.calls, faults=faults, cost=cost, waits=waits)

    @contextmanager
    def _lifted(self, name: str) -> Iterator[None]:
        entry = self._register.entries[name]
        with self._turn:
            if entry.path:
                self._occupants.remove(entry.train, entry.path)
            try:
                yield
            finally:
                if entry.path:
                    self._occupants.add(entry.train, entry.path)

    def _faults(self, train: Train, path: Path) -> list[Fault]:
        pairs, entries = list(self._register.connected(train)), self._register.entries
        paths = {own.id: found for pair in pairs for own in pair[:2] if (found := entries[own.id].path)}
        return [
            *single_train_faults(self._network, train, path),
            *self._occupants.conflicts(self._network, train, path),
            *connection_faults(self._network, pairs, paths | {train.id: path}),
        ]

    def _held(self, train: Train, path: Path, index: int, seconds: int) -> Path:
        """A pass that becomes a stop takes the supplements for braking and starting, and the reverse gives them up."""
        call = path.calls[index]
        before = call.departure - call.arrival
        dwell = max(train.stop_at(index).min, before + seconds)
        change = 0 if train.must_stand(index) else (dwell > 0) - (before > 0)
        braking = change * self._network.run_times(train, index - 1)[2]
        starting = change * self._network.run_times(train, index)[1]
        arrival = call.arrival + braking
        calls = list(_shifted(path, index + 1, braking + dwell - before + starting).calls)
        calls[index] = call.model_copy(update={"arrival": arrival, "departure": arrival + dwell})
        return _with_calls(path, calls)

    def _track_troubles(self, train: Train, path: Path) -> set[str]:
        return {fault.place[0] for fault in self._faults(train, path) if fault.rule in _TRACK_RULES}

    def _on_free_tracks(self, train: Train, path: Path) -> Path:
        """Where its track is taken or will not do, another that is free. Stations are tried side by side."""
        calls, untried = list(path.calls), {}
        for index in map(train.route.index, self._track_troubles(train, path)):
            dwells = calls[index].departure > calls[index].arrival
            untried[index] = [track.id for track in self._network.fitting_tracks(train, index, dwells)]
        while untried := {index: tracks for index, tracks in untried.items() if tracks}:
            tried = list(calls)
            for index, tracks in untried.items():
                tried[index] = calls[index].model_copy(update={"track": tracks.pop(0)})
            troubled = self._track_troubles(train, _with_calls(path, tried))
            for index in untried:
                if train.route[index] not in troubled:
                    calls[index], untried[index] = tried[index], []
        return _with_calls(path, calls)

    def _waits(self, train: Train, path: Path) -> Iterator[Wait]:
        """What holds a train is the first thing on its way that it would run into by leaving one step sooner."""
        waits = losses(self._network, train, path).waits
        for index, call in enumerate(path.calls[:-1]):
            if waits[index] > 0:
                calls = list(_shifted(path, index + 1, -self._network.resolution).calls)
                calls[index] = call.model_copy(update={"departure": call.departure - self._network.resolution})
                ahead = {name: row for row, name in enumerate(train.route) if row >= index}
                faults = [
                    (sum(map(ahead.__getitem__, fault.place)) / len(fault.place), fault)
                    for fault in self._faults(train, _with_calls(path, calls))
                    if fault.place and ahead.keys() >= set(fault.place) and fault.rule != "running time"
                ]
                nearest = min((row for row, _ in faults), default=0)
                first = [fault for row, fault in faults if row == nearest]
                trains = sorted({name for fault in first for name in fault.trains} - {train.id})
                rules = sorted({fault.rule for fault in first})
                yield Wait(station=call.station, seconds=waits[index], trains=trains, rules=rules)


def require_route(train: Train, path: Path) -> None:
    if not follows(train, path):
        raise InputError(
            [InputIssue(("calls",), "they are not at the stations of the train's route. Give one for each.")]
        )


def _with_calls(path: Path, calls: Sequence[Call]) -> Path:
    return path.model_copy(update={"calls": tuple(calls)})


def _shifted(path: Path, first: int, seconds: int) -> Path:
    later = (
        call.model_copy(update={"arrival": call.arrival + seconds, "departure": call.departure + seconds})
        for call in path.calls[first:]
    )
    return _with_calls(path, [*path.calls[:first], *later])
