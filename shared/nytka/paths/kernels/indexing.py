"""Small functions that name the conventions by which events, kinds and times are numbered."""

from nytka.paths.kernels.jit import inlined


@inlined
def is_run(event: int) -> bool:
    """Return whether the leg that begins at this event is a run over a segment, and not a stay at a station."""
    return event & 1 == 1


@inlined
def arrival_of(event: int) -> int:
    """Return the arrival at the event's station: the event itself, or the one before it if it is a departure."""
    return event & ~1


@inlined
def are_opposing(kind: int, other_kind: int) -> bool:
    """Return whether trains of these two kinds run in opposite directions."""
    return (kind ^ other_kind) & 1 == 1


@inlined
def ceil_to(time: int, step: int) -> int:
    """Round a time up to a multiple of the step."""
    return time + -time % step


@inlined
def floor_to(time: int, step: int) -> int:
    """Round a time down to a multiple of the step."""
    return time - time % step
