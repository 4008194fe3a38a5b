"""Scheduling group trains, which hand groups of wagons to each other at exchange stations."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.groups.inputs import Exchange, GroupPlan, GroupRoute, GroupStop, RunningTimeSource
    from nytka.groups.results import GroupSchedule, GroupTrain, GroupTransfer
    from nytka.groups.scheduling import schedule_groups

__all__ = [
    "Exchange",
    "GroupPlan",
    "GroupRoute",
    "GroupSchedule",
    "GroupStop",
    "GroupTrain",
    "GroupTransfer",
    "RunningTimeSource",
    "schedule_groups",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "inputs": ["Exchange", "GroupPlan", "GroupRoute", "GroupStop", "RunningTimeSource"],
        "results": ["GroupSchedule", "GroupTrain", "GroupTransfer"],
        "scheduling": ["schedule_groups"],
    },
)
