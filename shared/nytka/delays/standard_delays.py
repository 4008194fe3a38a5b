"""The standard experiment: one train in each direction, held for 15, 25 and 35 minutes."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from nytka.delays.attribution import accumulation
from nytka.delays.propagation.event_graph import Events
from nytka.delays.results import Delay, Policy
from nytka.delays.simulation import day_result, held_events, study_day
from nytka.model.clock import clock
from nytka.model.operating_days import ever_runs, runs_on

_LENGTHS_S = (900, 1500, 2100)


class StandardDelay(NamedTuple):
    title: str
    steps: dict[int, list[tuple[int, int, int]]]
    """For each length of hold, the accumulation that it leads to."""


def standard_delays(
    events: Events, chosen: Sequence[Delay], day: date | None, policy: Policy, troubled: Collection[str]
) -> list[StandardDelay]:
    """A direction with none of the `chosen` departures has its longest run of the first class held at its origin."""
    scenario, found = events.scenario, []
    trains = [
        train
        for train, _ in events.paths
        if (runs_on(train, day, scenario.period) if day else ever_runs(train, scenario.period))
    ]
    trains.sort(key=lambda train: (scenario.classes[train.class_].priority, -len(train.route)))
    candidates = [*held_events(events, chosen), *(int(events.firsts[events.number[train.id]]) + 1 for train in trains)]
    for name, way in (("Odd", "forward"), ("Even", "backward")):
        for event in candidates:
            (train, position), station = events.place(event), events.station(event)
            if scenario.onward(train, position // 2)[1] == way:
                on = study_day(scenario, [Delay(train=train.id, station=station, seconds=0)], day)
                steps = {
                    seconds: accumulation(day_result(events, {event: seconds}, on, policy, troubled, most_days=1))
                    for seconds in _LENGTHS_S
                }
                where = f"{scenario.station[station].label}, {clock(int(events.times[event]))}"
                found.append(StandardDelay(f"{name}: train {train.id} at {where}", steps))
                break
    return found
