"""Turning the engine's arrays back into a timetable's paths."""

from collections import defaultdict
from collections.abc import Sequence

from nytka.model import Call, Path
from nytka.paths.encoding import Encoding
from nytka.paths.kernels.arrays import NONE, Records, SolutionArrays
from nytka.paths.tracks import Stay, settle_tracks


def decode_path(encoding: Encoding, steps: Records, number: int, tracks: Sequence[str | None] | None = None) -> Path:
    """Return one train's path.

    Args:
        encoding: The encoding to which the steps belong.
        steps: The steps of a solution, or a draft.
        number: The train's number.
        tracks: The track of each call. By default it is the first track of the call's lane.
    """
    train, lanes = encoding.trains[number], encoding.lanes.all
    train_steps, calls = steps[encoding.events(number)].tolist(), []
    for index, station in enumerate(train.route):
        (arrival, track_lane), (departure, line_lane) = train_steps[2 * index : 2 * index + 2]
        track, line = None, None
        if tracks:
            track = tracks[index]
        elif track_lane != NONE:
            track = lanes[track_lane].tracks[0].id
        if line_lane != NONE:
            segment, direction = encoding.scenario.onward(train, index)
            if lanes[line_lane].line != segment.usual_line(direction):
                line = lanes[line_lane].line
        fields = {"station": station, "arrival": arrival, "departure": departure, "track": track, "line": line}
        calls.append(Call.model_construct(**fields))
    return Path(train=train.id, calls=tuple(calls))


def decode(encoding: Encoding, solution: SolutionArrays) -> tuple[dict[int, Path], set[str]]:
    """Return the placed trains' paths by number, and the stations at which some of them had to share a track."""
    scenario = encoding.scenario
    placed: list[int] = solution.train_states["placed"].nonzero()[0].tolist()
    tracks: dict[int, list[str | None]] = {number: [None] * len(scenario.trains[number].route) for number in placed}
    crowded = set()
    for station, stays in _stays_by_station(encoding, solution.steps, placed).items():
        if not settle_tracks(scenario, scenario.station[station], stays):
            crowded.add(station)
        for stay in stays:
            tracks[encoding.number[stay.train.id]][stay.index] = stay.track
    return {number: decode_path(encoding, solution.steps, number, tracks[number]) for number in placed}, crowded


def _stays_by_station(encoding: Encoding, steps: Records, numbers: list[int]) -> dict[str, list[Stay]]:
    """Return the trains' calls that need a track, each with the tracks of its lane to choose from."""
    track_ids = [[track.id for track in lane.tracks] for lane in encoding.lanes.all]
    stays: dict[str, list[Stay]] = defaultdict(list)
    for number in numbers:
        train, train_steps = encoding.scenario.trains[number], steps[encoding.events(number)].tolist()
        for index, station in enumerate(train.route):
            (arrival, lane), (departure, _) = train_steps[2 * index : 2 * index + 2]
            if lane != NONE:
                stays[station].append(Stay(train, index, arrival, departure, track_ids[lane]))
    return stays
