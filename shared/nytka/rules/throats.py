"""Rule 10: the movements through a station's throats, and the switches that each locks."""

from collections.abc import Iterator

from nytka.model import Path, Scenario, Train
from nytka.model.values import Event
from nytka.rules.sweep import Occupation


def switch_locks(scenario: Scenario, train: Train, path: Path, index: int) -> Iterator[tuple[str, Occupation]]:
    """A use's `side` is its event."""
    call = path.calls[index]
    station = scenario.station[call.station]
    track = call.track if call.track in station.track_by_id and scenario.takes_track(train, index) else None
    moves: tuple[tuple[Event, int, int], ...] = (
        ("arrival", index - 1, call.arrival),
        ("departure", index + 1, call.departure),
    )
    for event, far, time in moves:
        if 0 <= far < len(path.calls) and (hold := station.hold(train.route[far], train.class_, event)):
            for switch in scenario.locks[station.id][train.route[far], event, track]:
                yield switch, Occupation(train, time - hold[0], time + hold[1], event, time)
