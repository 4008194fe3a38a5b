"""Nytka plans railway timetables: `load` a scenario, `plan` it, `check` the result and `save` it."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.delays.robust.planner import plan_robustly
    from nytka.delays.simulation import simulate
    from nytka.errors import InputError, Notice
    from nytka.formats import load, load_scenario, load_timetable, save
    from nytka.joining.planner import plan_by_sections
    from nytka.model import Scenario, Timetable
    from nytka.paths.baseline import Baseline
    from nytka.paths.threader import Threader
    from nytka.planning import PlanningStrategy, plan_with_strategy
    from nytka.rules import check
    from nytka.search.planner import plan

__all__ = [
    "Baseline",
    "InputError",
    "Notice",
    "PlanningStrategy",
    "Scenario",
    "Threader",
    "Timetable",
    "check",
    "load",
    "load_scenario",
    "load_timetable",
    "plan",
    "plan_by_sections",
    "plan_robustly",
    "plan_with_strategy",
    "save",
    "simulate",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "delays.robust.planner": ["plan_robustly"],
        "delays.simulation": ["simulate"],
        "errors": ["InputError", "Notice"],
        "formats": ["load", "load_scenario", "load_timetable", "save"],
        "joining.planner": ["plan_by_sections"],
        "model": ["Scenario", "Timetable"],
        "paths.baseline": ["Baseline"],
        "paths.threader": ["Threader"],
        "planning": ["PlanningStrategy", "plan_with_strategy"],
        "rules": ["check"],
        "search.planner": ["plan"],
    },
)
