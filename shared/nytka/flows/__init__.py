"""From a year's wagon flows to the freight trains that need paths."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.flows.assignments.flow_table import assign
    from nytka.flows.calculation import Calculator
    from nytka.flows.plan import FlowPlan

__all__ = ["Calculator", "FlowPlan", "assign"]

__getattr__ = lazy_exports(
    __name__, {"assignments.flow_table": ["assign"], "calculation": ["Calculator"], "plan": ["FlowPlan"]}
)
