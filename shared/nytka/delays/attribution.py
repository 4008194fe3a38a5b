"""Who delayed whom, and where a buffer would save most."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from nytka.delays.one_day import DayResult
from nytka.delays.propagation.event_graph import Array, EventGraph
from nytka.delays.results import CriticalBuffer, DelayCause

_MOST_LISTED = 20
_MOST_VICTIMS = 5
_DEEPEST = 40
"""Past this, hindrances are listed side by side, since JSON's readers give up on deep nesting."""


@dataclass
class _DelayIncrease:
    event: int
    seconds: int
    cause: str
    source: int | None = None
    depth: int = 0
    parent: "_DelayIncrease | None" = None
    led_to: list["_DelayIncrease"] = field(default_factory=list)


def _gains(course: DayResult) -> list[_DelayIncrease]:
    """Each rise in a train's delay, in order of time."""
    planned, delays = course.network, course.delays
    events, actual = planned.web.events, EventGraph(course.unrolled.scenario, course.actual)
    carried = np.where(events["opens"], 0, np.maximum(0, np.roll(delays, 1) - events["slack"]))
    own = np.where(events["opens"], 0, np.roll(delays, 1) - events["slack"] + course.extras)
    own = np.minimum(delays, np.maximum(np.maximum(own, course.holds), carried))
    gains = [
        _DelayIncrease(event, int(own[event] - carried[event]), "primary")
        for event in np.nonzero(own > carried)[0].tolist()
    ]
    tight = actual.web.ties["slack"] == 0
    for event in np.nonzero(delays > own)[0].tolist():
        gain = _DelayIncrease(event, int(delays[event] - own[event]), "dispatching")
        gains.append(gain)
        # A dispatcher may hold a train well before the place where it would meet the other.
        for ahead in range(event, planned.firsts[planned.trains[event] + 1]):
            row = actual.web.events[ahead]
            if ahead % 2 and _opens_then(actual, ahead):
                gain.cause = "closure"
                break
            ties = (actual.ties[own] for own in range(row["first_tie"], row["end_tie"]) if tight[own])
            if others := [tie for tie in ties if tie.rule != "track fit"]:
                tie = max(others, key=lambda tie: delays[tie.source])
                gain.cause, gain.source = tie.rule, tie.source
                break
    return sorted(
        gains,
        key=lambda gain: (actual.times[gain.event] - (gain.seconds if gain.cause == "primary" else 0), gain.event),
    )


def _opens_then(network: EventGraph, departure: int) -> bool:
    if departure + 1 == len(network.times):
        return False
    arrival = network.web.events[departure + 1]
    return bool(
        (
            network.web.closures["until"][arrival["first_closure"] : arrival["end_closure"]] == network.times[departure]
        ).any()
    )


def tree_of_a_day(course: DayResult) -> tuple[DelayCause, ...]:
    """Each rise hangs under the last one of the train that caused it; if that was on time, of its own train;
    and failing both, under the last primary delay."""
    network, origin = course.network, course.unrolled.origin
    by_run: dict[int, list[_DelayIncrease]] = defaultdict(list)
    roots: list[_DelayIncrease] = []
    for gain in _gains(course):
        last = next(reversed(by_run[network.trains[gain.event]]), None)
        if (
            last
            and last.source is not None
            and gain.source is not None
            and network.trains[last.source] == network.trains[gain.source]
        ):
            last.seconds += gain.seconds  # It is still behind the same train.
            continue
        culprit = gain.source if gain.source is not None and course.delays[gain.source] else gain.event
        before = [own for own in by_run[network.trains[culprit]] if own.event <= culprit]
        parent = None if gain.cause == "primary" else max(before, key=lambda own: own.event, default=None)
        if parent is None and gain.cause != "primary":
            parent = next((root for root in reversed(roots) if root.cause == "primary"), None)
        if parent and parent.depth >= _DEEPEST:
            parent = parent.parent
        gain.parent, gain.depth = parent, parent.depth + 1 if parent else 0
        (parent.led_to if parent else roots).append(gain)
        by_run[network.trains[gain.event]].append(gain)

    def shown(gain: _DelayIncrease) -> DelayCause:
        return DelayCause(
            train=origin[network.place(gain.event)[0].id][0],
            by=None if gain.source is None else origin[network.place(gain.source)[0].id][0],
            cause=gain.cause,
            station=network.station(gain.event),
            time=int(network.times[gain.event]),
            seconds=gain.seconds,
            led_to=tuple(map(shown, gain.led_to)),
        )

    return tuple(map(shown, roots))


def accumulation(course: DayResult) -> list[tuple[int, int, int]]:
    """After each rise: its time, the trains delayed so far, and all the delay that they have got."""
    steps, runs, total = [], set(), 0
    for gain in sorted(
        _gains(course), key=lambda gain: course.network.times[gain.event] + course.delays[gain.event] - gain.seconds
    ):
        runs.add(course.network.trains[gain.event])
        total += gain.seconds
        steps.append(
            (int(course.network.times[gain.event] + course.delays[gain.event]) - gain.seconds, len(runs), total)
        )
    return steps


def tree_of_many_days(network: EventGraph, passed_on: Array) -> tuple[DelayCause, ...]:
    """The trains that pass on most delay in a day, each with its chief victims."""
    victims: dict[str, list[DelayCause]] = defaultdict(list)
    culprits = network.trains[network.sources]
    passed_on = passed_on * [tie.rule != "track fit" for tie in network.ties]
    totals = np.bincount(culprits, passed_on, len(network.paths))
    worst = [int(number) for number in np.argsort(-totals)[:_MOST_LISTED] if totals[number]]
    for number in worst:
        own, name = np.nonzero((culprits == number) & (passed_on > 0))[0], network.paths[number][0].id
        for index in own[np.argsort(-passed_on[own])][:_MOST_VICTIMS]:
            tie = network.ties[index]
            place = {"station": network.station(tie.target), "time": int(network.times[tie.target])}
            fields = {
                "train": network.place(tie.target)[0].id,
                "by": name,
                "cause": tie.rule,
                "seconds": round(passed_on[index], 1),
            }
            victims[name].append(DelayCause.model_validate(place | fields))
    names = [network.paths[number][0].id for number in worst]
    return tuple(
        DelayCause(train=name, cause="passed on", seconds=round(totals[number], 1), led_to=tuple(victims[name]))
        for number, name in zip(worst, names, strict=True)
    )


def fragile(network: EventGraph, savings: Array) -> tuple[CriticalBuffer, ...]:
    """`savings` are for a second of each tie. They are summed by pair of trains, which may be tied all along."""
    pairs: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index in np.nonzero(savings)[0].tolist():
        if network.ties[index].rule != "track fit":
            pairs[network.trains[network.sources[index]], network.trains[network.targets[index]]].append(index)
    found = []
    for indexes in sorted(pairs.values(), key=lambda own: -savings[own].sum())[:_MOST_LISTED]:
        tie = network.ties[index := max(indexes, key=savings.__getitem__)]
        found.append(
            CriticalBuffer(
                first=network.place(tie.source)[0].id,
                second=network.place(tie.target)[0].id,
                rule=tie.rule,
                station=network.station(tie.target),
                time=int(network.times[tie.target]),
                buffer_s=int(network.web.ties["slack"][index]),
                saving_s=round(60 * savings[indexes].sum(), 1),
            )
        )
    return tuple(found)
