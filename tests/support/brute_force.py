"""The cheapest path by trying every time on the grid, judged by the checker alone."""

from functools import cache

from nytka.model import Call, Path
from nytka.rules.conflicts import conflicts
from nytka.rules.cost import path_cost
from nytka.rules.single_train import single_train_faults


def _timings(scenario, train):
    """Yield every list of (arrival, departure) that keeps within max_wait, for a start at time 0."""
    step, last = scenario.resolution, len(train.route) - 1

    def extend(calls, spare):
        index = len(calls)
        if index > last:
            yield calls
            return
        for wait in range(0, 1 if train.is_end(index) else spare + 1, step):
            dwell = train.stop_at(index).min + wait
            if index == 0:
                yield from extend([(0, dwell)], spare)
                continue
            pure, start, stop = scenario.run_times(train, index - 1)
            stood = train.must_stand(index - 1) or calls[-1][1] > calls[-1][0]
            stands = train.must_stand(index) or dwell > 0
            least = pure + (start if stood else 0) + (stop if stands else 0)
            for stretch in range(0, spare - wait + 1, step):
                arrival = calls[-1][1] + least + stretch
                yield from extend([*calls, (arrival, arrival + dwell)], spare - wait - stretch)

    return extend([], scenario.max_wait(train))


def cheapest_cost(scenario, others, train):
    """Return the train's least cost among the other (train, path) pairs, or None if it has no valid path."""
    step, anchor = scenario.resolution, train.anchor
    anchor_index = train.route.index(anchor.station)
    candidates = []
    for calls in _timings(scenario, train):
        anchor_arrival, anchor_departure = calls[anchor_index]
        anchor_time = anchor_departure if anchor.event == "departure" else anchor_arrival
        for time in range(-(-anchor.earliest // step) * step, anchor.latest + 1, step):
            shift = time - anchor_time
            times = [(arrival + shift, departure + shift) for arrival, departure in calls]
            candidates.append((path_cost(scenario, train, _path(train, times, {})).total, times))
    return next((cost for cost, times in sorted(candidates) if _fits(scenario, others, train, times)), None)


def _path(train, times, choices):
    calls = [
        Call.model_construct(
            station=name,
            arrival=arrival,
            departure=departure,
            track=choices.get((name,)),
            line=choices.get(frozenset(train.route[index : index + 2])),
        )
        for index, (name, (arrival, departure)) in enumerate(zip(train.route, times, strict=True))
    ]
    return Path.model_construct(train=train.id, calls=tuple(calls))


def _fits(scenario, others, train, times):
    """Return whether some choice of tracks and lines makes these times valid.

    Each place's choice is independent of the others, so the first of every place is tried together, then the second.
    """

    @cache
    def faulty_places(choice):
        choices = {}
        for index, name in enumerate(train.route):
            tracks = list(scenario.station[name].track_by_id) or [None]
            choices[name,] = tracks[choice % len(tracks)]
            if index:
                choices[frozenset(train.route[index - 1 : index + 1])] = choice % 2 + 1
        path = _path(train, times, choices)
        faults = [*single_train_faults(scenario, train, path), *conflicts(scenario, [*others, (train, path)])]
        return {frozenset(fault.place) for fault in faults if train.id in fault.trains}

    timing = ("dwell", "window", "running time", "max wait")
    if any(fault.rule in timing for fault in single_train_faults(scenario, train, _path(train, times, {}))):
        return False
    return not faulty_places(0) or not faulty_places(0) & faulty_places(1) & faulty_places(2)
