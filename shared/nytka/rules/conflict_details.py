"""The phrases in a conflict's message that say what the broken rule demands. Times are in seconds."""

from nytka.messages import Message, message
from nytka.model.clock import clock, duration_message
from nytka.rules.faults import cached_phrase

_EVENT_NAMES = {"arrival": message("fault.arrival", "arrival"), "departure": message("fault.departure", "departure")}


@cached_phrase
def crossing(interval: int) -> Message:
    """Return the phrase for two opposing trains on one line."""
    return message(
        "fault.crossing",
        "the second may leave only {interval} after the first has arrived",
        interval=duration_message(interval),
    )


@cached_phrase
def following(block_system: str, headway: int) -> Message:
    """Return the phrase for a train that follows another too closely under a block system."""
    interval = duration_message(headway)
    if block_system == "automatic":
        return message("fault.automatic_block", "automatic block needs a headway of {headway}", headway=interval)
    return message("fault.semi_automatic_block", "semi-automatic block needs a headway of {headway}", headway=interval)


@cached_phrase
def closure(start: int, end: int) -> Message:
    """Return the phrase for a train on a line that is closed."""
    return message("fault.closure", "the line is shut from {start} to {end}", start=clock(start), end=clock(end))


@cached_phrase
def simultaneous_arrival(interval: int) -> Message:
    """Return the phrase for two trains that reach a station too close together."""
    return message(
        "fault.simultaneous_arrival",
        "arrivals from different sides must be {interval} apart",
        interval=duration_message(interval),
    )


@cached_phrase
def shared_lock(first_event: str, second_event: str, lock: str) -> Message:
    """Return the phrase for two movements through a throat that need the same switch."""
    return message(
        "fault.shared_lock",
        "the first's {first_event} and the second's {second_event} both need {lock}",
        first_event=_EVENT_NAMES[first_event],
        second_event=_EVENT_NAMES[second_event],
        lock=lock,
    )


@cached_phrase
def shared_track(track: str) -> Message:
    """Return the phrase for two trains on one station track."""
    return message("fault.shared_track", "both need track {track}", track=track)


@cached_phrase
def missed_connection(min_wait: int, max_wait: int) -> Message:
    """Return the phrase for a train that leaves too soon or too late after its feeder has arrived."""
    return message(
        "fault.missed_connection",
        "the first must leave from {least} to {most} after the second has arrived",
        least=duration_message(min_wait),
        most=duration_message(max_wait),
    )
