"""The freight flow plan: from a year's wagon flows to the trains that need paths."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.flows.assignments.flow_table import assign
    from nytka.flows.calculation import Calculator
    from nytka.flows.nodes import Nodes
    from nytka.flows.plan import (
        Exchange,
        FlowParameters,
        FlowPlan,
        Formation,
        GroupRoute,
        GroupStop,
        MatrixElement,
        MonthShare,
        Node,
        NonDailyTrain,
        Period,
        SectionNorm,
        WagonFlow,
    )
    from nytka.flows.results import (
        AnnualResult,
        Assignment,
        Calculation,
        CapacityCut,
        Diversion,
        FlowTable,
        GroupSchedule,
        MatrixMismatch,
        MonthFigures,
        PathOrder,
        SectionLoad,
        SharedPath,
        Sharing,
        Shortfall,
        TrainFlow,
    )
    from nytka.flows.validation import validate

__all__ = [
    "AnnualResult",
    "Assignment",
    "Calculation",
    "Calculator",
    "CapacityCut",
    "Diversion",
    "Exchange",
    "FlowParameters",
    "FlowPlan",
    "FlowTable",
    "Formation",
    "GroupRoute",
    "GroupSchedule",
    "GroupStop",
    "MatrixElement",
    "MatrixMismatch",
    "MonthFigures",
    "MonthShare",
    "Node",
    "Nodes",
    "NonDailyTrain",
    "PathOrder",
    "Period",
    "SectionLoad",
    "SectionNorm",
    "SharedPath",
    "Sharing",
    "Shortfall",
    "TrainFlow",
    "WagonFlow",
    "assign",
    "validate",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "assignments.flow_table": ["assign"],
        "calculation": ["Calculator"],
        "nodes": ["Nodes"],
        "plan": [
            "Exchange",
            "FlowParameters",
            "FlowPlan",
            "Formation",
            "GroupRoute",
            "GroupStop",
            "MatrixElement",
            "MonthShare",
            "Node",
            "NonDailyTrain",
            "Period",
            "SectionNorm",
            "WagonFlow",
        ],
        "results": [
            "AnnualResult",
            "Assignment",
            "Calculation",
            "CapacityCut",
            "Diversion",
            "FlowTable",
            "GroupSchedule",
            "MatrixMismatch",
            "MonthFigures",
            "PathOrder",
            "SectionLoad",
            "SharedPath",
            "Sharing",
            "Shortfall",
            "TrainFlow",
        ],
        "validation": ["validate"],
    },
)
