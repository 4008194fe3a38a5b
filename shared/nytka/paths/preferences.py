"""Choosing among tracks and lines that are equally cheap for a drafted path."""

from nytka.paths.kernels.arrays import NONE
from nytka.paths.solution import WorkingSolution

LanePreferences = dict[int, list[int]]
"""For some events, the lanes to try in turn for the leg that begins there."""


def allowed_lanes(solution: WorkingSolution, event: int) -> list[int]:
    """Return the lanes that the leg at this event may take, for as long as it lasts in the draft."""
    leg, times = solution.problem.legs[event], solution.draft["time"]
    choices = solution.problem.choices[leg["first_choice"] : leg["end_choice"]].tolist()
    dwells = times[event + 1] > times[event]
    return [lane for lane, may_dwell in choices if lane != NONE and (may_dwell or not dwells)]


def main_tracks(solution: WorkingSolution, number: int) -> LanePreferences:
    """Return a preference for the main tracks wherever the train's draft passes a station on a side track."""
    encoding, events = solution.encoding, solution.encoding.events(number)
    train, lanes, steps = encoding.trains[number], encoding.lanes.all, solution.draft[events].tolist()
    preferences = {}
    for index, station in enumerate(train.route):
        (arrival, current_lane), (departure, _) = steps[2 * index : 2 * index + 2]
        main = encoding.scenario.station[station].main_tracks
        passes = arrival == departure and not train.must_stand(index)
        if main and passes and lanes[current_lane].tracks[0].id not in main:
            event = events.start + 2 * index
            preferences[event] = [lane for lane in allowed_lanes(solution, event) if lanes[lane].tracks[0].id in main]
    return preferences


def prefer_lanes(solution: WorkingSolution, number: int, preferences: LanePreferences) -> None:
    """Give each leg of the train's draft the first of its preferred lanes that is free, if there is one.

    The legs do not affect each other, so all of them try their next lane at once.
    """
    draft_lanes = solution.draft["lane"]
    while preferences := {event: lanes for event, lanes in preferences.items() if lanes}:
        previous = {event: draft_lanes[event] for event in preferences}
        draft_lanes[list(preferences)] = [lanes[0] for lanes in preferences.values()]
        blocked = set(solution.conflicts(number)["event"].tolist()) & set(preferences)
        for event in blocked:
            draft_lanes[event] = previous[event]
        preferences = {event: preferences[event][1:] for event in blocked}
