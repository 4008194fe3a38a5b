"""The illustrative train classes that the generated examples share."""

from typing import Any, NamedTuple

from nytka.model.clock import HOUR

Plain = dict[str, Any]


class Running(NamedTuple):
    """How a class runs on any segment: its mean speed, and its supplements for starting and stopping."""

    speed_kmh: int
    start_s: int
    stop_s: int


RUNNING = {"passenger": Running(90, 60, 60), "suburban": Running(72, 60, 60), "freight": Running(60, 120, 60)}
HEADWAY_BY_BLOCK = {"automatic": 480, "semi-automatic": 120}

_FIELDS = (
    "priority",
    "wait_cost",
    "stop_cost",
    "late_cost",
    "shift_cost",
    "reject_cost",
    "max_stretch_pct",
    "max_wait",
)
_VALUES = {
    "passenger": (1, 4000, 250, 4000, 1500, 500_000, 15, 2 * HOUR),
    "suburban": (2, 2500, 60, 2500, 1500, 250_000, 15, 2 * HOUR),
    "freight": (3, 1200, 200, 1200, 300, 150_000, 20, 12 * HOUR),
}


def train_class(name: str) -> Plain:
    """Return the priority, costs and limits of the class "passenger", "suburban" or "freight"."""
    return dict(zip(_FIELDS, _VALUES[name], strict=True))


def departure_anchor(station: str, wished_time: int, tolerance: int) -> Plain:
    """Return the anchor of a train that may leave a station up to `tolerance` seconds before or after its wish."""
    return {
        "station": station,
        "event": "departure",
        "time": wished_time,
        "earliest": wished_time - tolerance,
        "latest": wished_time + tolerance,
    }
