"""Checking a hand-drawn path against a revision, and explaining why it waits. The revision is not changed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.messages import message
from nytka.messages.fields import WithMessages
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
_INTERMEDIATE_STATION = message("noun.intermediate_station", "station on the way")


class Wait(Value):
    """A stop that is longer than it must be."""

    station: str
    seconds: int
    trains: list[str]
    """The trains that it would run into if it left sooner."""
    rules: list[str]
    """The rules that it would break if it left sooner."""


class PathCheck(WithMessages, Value):
    """The checker's findings on one path."""

    calls: tuple[Call, ...]
    faults: list[Fault]
    cost: dict[str, float]
    waits: list[Wait]
    """They are listed only for a path with no faults."""


class PathChecker:
    """An index of a revision's paths, against which one path at a time is checked. Threads may share it."""

    def __init__(self, state: TimetableState) -> None:
        self._state = state
        self._lock = Lock()
        self._network = state.network.with_trains((), state.padded_calendar())
        self._occupants = Occupants(state.network)
        for entry in state.active_entries():
            if entry.path:
                self._occupants.add(entry.train, entry.path)

    def check(self, train: Train, path: Path, station: str | None = None, seconds: int = 0) -> PathCheck:
        """Check a path in place of the one that its train has, after moving it if that is asked.

        Args:
            train: A train of the revision.
            path: The path to check.
            station: Change the dwell at this station, and move only what follows. By default the whole path moves.
            seconds: How much later the path runs. A path that is moved changes to free tracks where it must.

        Raises:
            InputError: The path does not follow the train's route, or the station is not between its ends.
        """
        require_route(train, path)
        intermediate_stations = train.route[1:-1]
        if station is not None and station not in intermediate_stations:
            unknown = unknown_name_message(_INTERMEDIATE_STATION, station, intermediate_stations)
            raise InputError([InputIssue(("station",), unknown)])
        with self._without_path_of(train.id):
            if seconds:
                if station:
                    path = self._with_longer_dwell(train, path, train.route.index(station), seconds)
                else:
                    path = _shifted(path, 0, seconds)
                path = self._on_free_tracks(train, path)
            cost = path_cost(self._network, train, path).terms()
            faults = self._faults(train, path)
            waits = [] if faults else list(self._waits(train, path))
            return PathCheck(calls=path.calls, faults=faults, cost=cost, waits=waits)

    @contextmanager
    def _without_path_of(self, train_id: str) -> Iterator[None]:
        """Lock the index, and take a train's present path out of it for the while."""
        entry = self._state.entries[train_id]
        with self._lock:
            if entry.path:
                self._occupants.remove(entry.train, entry.path)
            try:
                yield
            finally:
                if entry.path:
                    self._occupants.add(entry.train, entry.path)

    def _faults(self, train: Train, path: Path) -> list[Fault]:
        connections = list(self._state.connected(train))
        return [
            *single_train_faults(self._network, train, path),
            *self._occupants.conflicts(self._network, train, path),
            *connection_faults(self._network, connections, self._state.paths_in(connections) | {train.id: path}),
        ]

    def _with_longer_dwell(self, train: Train, path: Path, index: int, seconds: int) -> Path:
        """Return the path with the dwell at one call changed by so many seconds, and the later calls moved to match.

        A pass that becomes a stop takes the supplements for braking and starting, and the reverse gives them up.
        """
        call = path.calls[index]
        old_dwell = call.departure - call.arrival
        new_dwell = max(train.stop_at(index).min, old_dwell + seconds)
        stopped, stops = old_dwell > 0, new_dwell > 0
        sign = 0
        if not train.must_stand(index):
            if stops and not stopped:
                sign = 1
            elif stopped and not stops:
                sign = -1
        _, _, braking = self._network.run_times(train, index - 1)
        _, starting, _ = self._network.run_times(train, index)
        arrival = call.arrival + sign * braking
        calls = list(_shifted(path, index + 1, new_dwell - old_dwell + sign * (braking + starting)).calls)
        calls[index] = call.model_copy(update={"arrival": arrival, "departure": arrival + new_dwell})
        return _with_calls(path, calls)

    def _stations_with_track_faults(self, train: Train, path: Path) -> set[str]:
        return {fault.place[0] for fault in self._faults(train, path) if fault.rule in _TRACK_RULES}

    def _on_free_tracks(self, train: Train, path: Path) -> Path:
        """Return the path on a free track wherever its own is taken or unsuitable, if there is one.

        Each round tries the next track at all such stations at once, so that it takes only one check.
        """
        calls = list(path.calls)
        untried_tracks = {}
        for index in map(train.route.index, self._stations_with_track_faults(train, path)):
            dwells = calls[index].departure > calls[index].arrival
            untried_tracks[index] = [track.id for track in self._network.fitting_tracks(train, index, dwells)]
        while open_indexes := [index for index, tracks in untried_tracks.items() if tracks]:
            trial_calls = list(calls)
            for index in open_indexes:
                trial_calls[index] = calls[index].model_copy(update={"track": untried_tracks[index].pop(0)})
            faulty_stations = self._stations_with_track_faults(train, _with_calls(path, trial_calls))
            for index in open_indexes:
                if train.route[index] not in faulty_stations:
                    calls[index] = trial_calls[index]
                    del untried_tracks[index]
        return _with_calls(path, calls)

    def _waits(self, train: Train, path: Path) -> Iterator[Wait]:
        """Yield each wait, with the trains and the rules that cause it."""
        waits_s = losses(self._network, train, path).waits
        for index, call in enumerate(path.calls[:-1]):
            if waits_s[index] > 0:
                faults = self._first_faults_if_sooner(train, path, index)
                yield Wait(
                    station=call.station,
                    seconds=waits_s[index],
                    trains=sorted({train_id for fault in faults for train_id in fault.trains} - {train.id}),
                    rules=sorted({fault.rule for fault in faults}),
                )

    def _first_faults_if_sooner(self, train: Train, path: Path, index: int) -> list[Fault]:
        """Return the faults at the first place where the train would meet any, if it left a call one step sooner."""
        step = self._network.resolution
        calls = list(_shifted(path, index + 1, -step).calls)
        calls[index] = calls[index].model_copy(update={"departure": calls[index].departure - step})
        positions_ahead = {station: position for position, station in enumerate(train.route) if position >= index}

        def position_of(fault: Fault) -> float:
            # A segment lies halfway between its two stations.
            return sum(positions_ahead[station] for station in fault.place) / len(fault.place)

        faults_ahead = [
            fault
            for fault in self._faults(train, _with_calls(path, calls))
            if fault.place and positions_ahead.keys() >= set(fault.place) and fault.rule != "running time"
        ]
        first_position = min(map(position_of, faults_ahead), default=0)
        return [fault for fault in faults_ahead if position_of(fault) == first_position]


def require_route(train: Train, path: Path) -> None:
    """Raise `InputError` unless the path calls at the stations of the train's route, in order."""
    if not follows(train, path):
        off_route = message(
            "path.calls_off_route", "they are not at the stations of the train's route. Give one for each."
        )
        raise InputError([InputIssue(("calls",), off_route)])


def _with_calls(path: Path, calls: Sequence[Call]) -> Path:
    return path.model_copy(update={"calls": tuple(calls)})


def _shifted(path: Path, first_index: int, seconds: int) -> Path:
    """Return the path with its calls from `first_index` on moved later by so many seconds."""
    moved_calls = (
        call.model_copy(update={"arrival": call.arrival + seconds, "departure": call.departure + seconds})
        for call in path.calls[first_index:]
    )
    return _with_calls(path, [*path.calls[:first_index], *moved_calls])
