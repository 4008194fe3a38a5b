"""The switches that a train locks as it passes through a station's throats."""

from collections.abc import Iterator

from nytka.model import Event, Path, Scenario, Train
from nytka.rules.sweep import Occupation


def switch_locks(scenario: Scenario, train: Train, path: Path, index: int) -> Iterator[tuple[str, Occupation]]:
    """Yield the name and the occupation of each lock that a train takes at position `index` in its route."""
    call = path.calls[index]
    station = scenario.station[call.station]
    track = call.track if call.track in station.track_by_id and scenario.takes_track(train, index) else None
    movements: list[tuple[Event, str, int]] = []
    if index > 0:
        movements.append(("arrival", train.route[index - 1], call.arrival))
    if index < len(path.calls) - 1:
        movements.append(("departure", train.route[index + 1], call.departure))
    for event, neighbour, time in movements:
        if lock_time := station.hold(neighbour, train.class_, event):
            before, after = lock_time
            for switch in scenario.locks[station.id][neighbour, event, track]:
                yield switch, Occupation(train, time - before, time + after, event, time)
