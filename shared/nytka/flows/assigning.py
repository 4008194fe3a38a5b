"""An import path that programs written against the first release use. New code imports from `nytka.flows`."""

from nytka.flows.assignments.flow_table import assign

__all__ = ["assign"]
