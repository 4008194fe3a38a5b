"""The standard experiment: one train in each direction is held for 15, 25 and 35 minutes."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from nytka.delays.attribution import accumulation
from nytka.delays.propagation.event_graph import Events
from nytka.delays.results import Delay, Policy
from nytka.delays.simulation import day_result, held_events, study_day
from nytka.model.clock import clock
from nytka.model.operating_days import ever_runs, runs_on

_HOLDS_S = (900, 1500, 2100)


class StandardDelay(NamedTuple):
    """The outcome of the standard experiment in one direction."""

    title: str
    steps: dict[int, list[tuple[int, int, int]]]
    """For each length of hold, the accumulation of delay that it leads to."""


def standard_delays(
    events: Events, chosen: Sequence[Delay], day: date | None, policy: Policy, faulty_trains: Collection[str]
) -> list[StandardDelay]:
    """Run the standard experiment in each direction that has a train.

    Args:
        events: The timetable's events.
        chosen: The departures to hold. In a direction with none, the longest run of the class with the highest
            priority is held at its origin.
        day: The date to simulate; by default, the first on which the held train starts.
        policy: Whether trains keep their order or are dispatched again.
        faulty_trains: The result of `trains_with_faults`.
    """
    scenario = events.scenario
    trains = [
        train
        for train, _ in events.paths
        if (runs_on(train, day, scenario.period) if day else ever_runs(train, scenario.period))
    ]
    trains.sort(key=lambda train: (scenario.classes[train.class_].priority, -len(train.route)))
    first_by_direction: dict[str, int] = {}
    for event in (*held_events(events, chosen), *(events.departure(train.id, 0) for train in trains)):
        _, direction = scenario.onward(events.train(event), events.call_index(event))
        first_by_direction.setdefault(direction, event)

    def experiment(heading: str, event: int) -> StandardDelay:
        train, station = events.train(event), events.station(event)
        held_on = study_day(scenario, [Delay(train=train.id, station=station, seconds=0)], day)
        steps = {
            seconds: accumulation(day_result(events, {event: seconds}, held_on, policy, faulty_trains, max_days=1))
            for seconds in _HOLDS_S
        }
        title = f"{heading}: train {train.id} at {scenario.station[station].label}, {clock(int(events.times[event]))}"
        return StandardDelay(title, steps)

    return [
        experiment(heading, first_by_direction[direction])
        for heading, direction in (("Odd", "forward"), ("Even", "backward"))
        if direction in first_by_direction
    ]
