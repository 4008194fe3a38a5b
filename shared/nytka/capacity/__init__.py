"""Measuring how much of a line's capacity a timetable uses, and how much more the line can carry."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.capacity.results import (
        Capacity,
        CapacityOptions,
        Consumption,
        Residual,
        SparePath,
        Sweep,
        SweepOptions,
        SweepStep,
    )
    from nytka.capacity.study import capacity

__all__ = [
    "Capacity",
    "CapacityOptions",
    "Consumption",
    "Residual",
    "SparePath",
    "Sweep",
    "SweepOptions",
    "SweepStep",
    "capacity",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "results": [
            "Capacity",
            "CapacityOptions",
            "Consumption",
            "Residual",
            "SparePath",
            "Sweep",
            "SweepOptions",
            "SweepStep",
        ],
        "study": ["capacity"],
    },
)
