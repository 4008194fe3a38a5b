"""Choosing among tracks and lines that are equally good for a drafted path."""

from nytka.paths.kernels.arrays import NONE
from nytka.paths.solution import WorkingSolution

LanePreferences = dict[int, list[int]]
"""For some events, the lanes to try in turn for the leg that begins there."""


def open_lanes(board: WorkingSolution, event: int) -> list[int]:
    """Those that the leg may take, for as long as it lasts in the draft."""
    leg, times = board.problem.legs[event], board.draft["time"]
    choices = board.problem.choices[leg["first_choice"] : leg["end_choice"]].tolist()
    dwells = times[event + 1] > times[event]
    return [lane for lane, holds in choices if lane != NONE and (holds or not dwells)]


def main_tracks(board: WorkingSolution, number: int) -> LanePreferences:
    """Wherever the draft passes a station on a side track."""
    encoding, events = board.encoding, board.encoding.events(number)
    train, lanes, steps = encoding.trains[number], encoding.lanes.all, board.draft[events].tolist()
    wishes = {}
    for index, name in enumerate(train.route):
        (arrival, lane), departure = steps[2 * index], steps[2 * index + 1][0]
        main, event = encoding.scenario.station[name].main_tracks, events.start + 2 * index
        if main and arrival == departure and not train.must_stand(index) and lanes[lane].tracks[0].id not in main:
            wishes[event] = [lane for lane in open_lanes(board, event) if lanes[lane].tracks[0].id in main]
    return wishes


def prefer_lanes(board: WorkingSolution, number: int, wishes: LanePreferences) -> None:
    """Give each leg the first of its wished lanes that is free. Legs do not affect each other, so all try at once."""
    taken = board.draft["lane"]
    while wishes := {event: lanes for event, lanes in wishes.items() if lanes}:
        before = {event: taken[event] for event in wishes}
        taken[list(wishes)] = [lanes[0] for lanes in wishes.values()]
        blocked = set(board.conflicts(number)["event"].tolist()) & set(wishes)
        for event in blocked:
            taken[event] = before[event]
        wishes = {event: wishes[event][1:] for event in blocked}
