"""How much of a line is used, and how much more it can carry."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.capacity.results import Capacity, CapacityOptions, SweepOptions
    from nytka.capacity.study import capacity

__all__ = ["Capacity", "CapacityOptions", "SweepOptions", "capacity"]

__getattr__ = lazy_exports(
    __name__, {"results": ["Capacity", "CapacityOptions", "SweepOptions"], "study": ["capacity"]}
)
