"""The engine's arrays as a timetable's paths."""

from collections import defaultdict
from collections.abc import Sequence

from nytka.model import Call, Path
from nytka.paths.encoding import Encoding
from nytka.paths.kernels.arrays import NONE, Records, SolutionArrays
from nytka.paths.tracks import Stay, settle_tracks


def decode_path(encoding: Encoding, steps: Records, train: int, tracks: Sequence[str | None] | None = None) -> Path:
    """Without `tracks`, each call gets the first track of its lane."""
    own, lanes = encoding.trains[train], encoding.lanes.all
    events, calls = steps[encoding.events(train)].tolist(), []
    for index, name in enumerate(own.route):
        (arrival, berth), (departure, onward) = events[2 * index : 2 * index + 2]
        track = tracks[index] if tracks else None if berth == NONE else lanes[berth].tracks[0].id
        line = None
        if onward != NONE:
            segment, way = encoding.scenario.onward(own, index)
            line = None if lanes[onward].line == segment.usual_line(way) else lanes[onward].line
        calls.append({"station": name, "arrival": arrival, "departure": departure, "track": track, "line": line})
    return Path(train=own.id, calls=tuple(Call.model_construct(**call) for call in calls))


def decode(encoding: Encoding, plan: SolutionArrays) -> tuple[dict[int, Path], set[str]]:
    """The placed trains' paths, and the stations at which some of them had to share a track."""
    scenario = encoding.scenario
    placed = [int(train) for train in plan.train_states["placed"].nonzero()[0]]
    names = [[track.id for track in lane.tracks] for lane in encoding.lanes.all]
    at: dict[str, list[Stay]] = defaultdict(list)
    for train in placed:
        own, events = scenario.trains[train], plan.steps[encoding.events(train)].tolist()
        for index, ((arrival, lane), (departure, _)) in enumerate(zip(events[::2], events[1::2], strict=True)):
            if lane != NONE:
                at[own.route[index]].append(Stay(own, index, arrival, departure, names[lane]))
    crowded = {name for name, stays in at.items() if not settle_tracks(scenario, scenario.station[name], stays)}
    tracks: dict[int, list[str | None]] = {train: [None] * len(scenario.trains[train].route) for train in placed}
    for stays in at.values():
        for stay in stays:
            tracks[encoding.number[stay.train.id]][stay.index] = stay.track
    return {train: decode_path(encoding, plan.steps, train, tracks[train]) for train in placed}, crowded
