"""An import path that programs written against the first release use. New code imports from `nytka.capacity`."""

from nytka.capacity.results import Capacity, CapacityOptions, SweepOptions

__all__ = ["Capacity", "CapacityOptions", "SweepOptions"]
