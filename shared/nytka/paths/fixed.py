"""The initial assignment of station tracks to fixed trains, which are those whose times are given."""

from collections import defaultdict

from nytka.model import Call, Path, Scenario, Station, Train
from nytka.paths.tracks import Stay, assign_tracks, stay_conflicts
from nytka.rules.track_allocation import allowed_tracks, colour_tracks


class FixedTrains:
    """A scenario's fixed trains, on tracks that keep them apart wherever that is possible.

    Attributes:
        paths: The path of each fixed train, by the train's id.
        crowded: The ids of the stations at which some fixed trains have to share a track. The sharing is kept low,
            and planning does not change the fixed trains' tracks at these stations.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.crowded: set[str] = set()
        self._stays: dict[tuple[str, int], Stay] = {}
        self._pinned_tracks = {
            (station, pin.track) for train in scenario.trains for station, pin in train.pinned.items()
        }
        trains = [train for train in scenario.trains if train.fixed is not None]
        stays_by_station: dict[str, list[Stay]] = defaultdict(list)
        for train in trains:
            for index, (arrival, departure) in enumerate(train.fixed or ()):
                if scenario.takes_track(train, index):
                    choices = allowed_tracks(scenario, train, index, departure > arrival)
                    stay = self._stays[train.id, index] = Stay(train, index, arrival, departure, choices)
                    stays_by_station[train.route[index]].append(stay)
        for station, stays in stays_by_station.items():
            self._choose_tracks(scenario, scenario.station[station], stays)
        self.paths = {train.id: self._path(train) for train in trains}

    def choices(self, train: Train, index: int) -> list[str | None]:
        """Return the tracks to which planning may move a fixed train, at the station with this index in its route."""
        stay = self._stays[train.id, index]
        return [stay.track] if train.route[index] in self.crowded else list(stay.choices)

    def _choose_tracks(self, scenario: Scenario, station: Station, stays: list[Stay]) -> None:
        """Give each stay the least versatile track that will do, which leaves the most to other trains."""

        def versatility(track_id: str) -> tuple[bool, bool, float, bool]:
            """Return a sort key that puts last the tracks that are pinned, have a platform, are long or are two-way."""
            track = station.track_by_id[track_id]
            is_pinned = (station.id, track_id) in self._pinned_tracks
            return is_pinned, track.platform, track.length_m or float("inf"), not track.direction

        conflicts = stay_conflicts(scenario, station, stays)
        tracks = colour_tracks([sorted(stay.choices, key=versatility) for stay in stays], conflicts)
        if None in tracks:
            # The checker tries the tracks in their unsorted order, and the two must agree on what is possible.
            tracks = colour_tracks([stay.choices for stay in stays], conflicts)
        assign_tracks(stays, conflicts, tracks)
        if None in tracks:
            self.crowded.add(station.id)

    def _path(self, train: Train) -> Path:
        calls = []
        for index, (station, (arrival, departure)) in enumerate(zip(train.route, train.fixed or (), strict=True)):
            stay = self._stays.get((train.id, index))
            track = stay.track if stay else None
            line = train.pin_at(index).line
            calls.append(Call(station=station, arrival=arrival, departure=departure, track=track, line=line))
        return Path(train=train.id, calls=tuple(calls))
