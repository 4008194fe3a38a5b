"""The fixed trains' first choice of tracks."""

from collections import defaultdict

from nytka.model import Call, Path, Scenario, Station, Train
from nytka.paths.tracks import Stay, give_tracks, rivals_among
from nytka.rules.track_allocation import allowed_tracks, colour_tracks


class FixedTrains:
    """Keeps them apart wherever they can be, and otherwise lets few share a track."""

    def __init__(self, scenario: Scenario) -> None:
        self.crowded: set[str] = set()
        """Stations at which they cannot all be kept apart. Their tracks there are not chosen again."""
        self._stays: dict[tuple[str, int], Stay] = {}
        self._pins = {(name, pin.track) for train in scenario.trains for name, pin in train.pinned.items()}
        trains = [train for train in scenario.trains if train.fixed is not None]
        at: dict[str, list[Stay]] = defaultdict(list)
        for train in trains:
            for index, (arrival, departure) in enumerate(train.fixed or ()):
                if scenario.takes_track(train, index):
                    choices = allowed_tracks(scenario, train, index, departure > arrival)
                    self._stays[train.id, index] = Stay(train, index, arrival, departure, choices)
                    at[train.route[index]].append(self._stays[train.id, index])
        for name, stays in at.items():
            self._choose(scenario, scenario.station[name], stays)
        self.paths = {train.id: self._path(train) for train in trains}

    def choices(self, train: Train, index: int) -> list[str | None]:
        stay = self._stays[train.id, index]
        return [stay.track] if train.route[index] in self.crowded else list(stay.choices)

    def _choose(self, scenario: Scenario, station: Station, stays: list[Stay]) -> None:
        def worth(name: str) -> tuple[bool, bool, float, bool]:
            track = station.track_by_id[name]
            return (station.id, name) in self._pins, track.platform, track.length_m or float("inf"), not track.direction

        # The humblest track that will do leaves the most to other trains. The plain order is the checker's own.
        rivals = rivals_among(scenario, station, stays)
        tracks = colour_tracks([sorted(stay.choices, key=worth) for stay in stays], rivals)
        if None in tracks:
            tracks = colour_tracks([stay.choices for stay in stays], rivals)
        give_tracks(stays, rivals, tracks)
        if None in tracks:
            self.crowded.add(station.id)

    def _path(self, train: Train) -> Path:
        calls = []
        for index, (name, (arrival, departure)) in enumerate(zip(train.route, train.fixed or (), strict=True)):
            stay, line = self._stays.get((train.id, index)), train.pin_at(index).line
            calls.append(
                Call(station=name, arrival=arrival, departure=departure, track=stay.track if stay else None, line=line)
            )
        return Path(train=train.id, calls=tuple(calls))
