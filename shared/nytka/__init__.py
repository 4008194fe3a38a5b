"""Nytka plans railway timetables: `load` a scenario, `plan` it, `check` the result and `save` it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nytka.delays.robust import plan_robustly
    from nytka.delays.simulation import simulate
    from nytka.errors import InputError, Notice
    from nytka.formats import load, load_scenario, load_timetable, save
    from nytka.joining.planner import plan_by_sections
    from nytka.model import Scenario, Timetable
    from nytka.paths.baseline import Baseline
    from nytka.paths.threader import Threader
    from nytka.rules import check
    from nytka.search.planner import plan

__all__ = [
    "Baseline",
    "InputError",
    "Notice",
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
    "save",
    "simulate",
]

# Imported on first use, so that `nytka --help` and the checker do not wait for Numba.
_HOMES = {
    "delays.robust": ("plan_robustly",),
    "delays.simulation": ("simulate",),
    "errors": ("InputError", "Notice"),
    "formats": ("load", "load_scenario", "load_timetable", "save"),
    "joining.planner": ("plan_by_sections",),
    "model": ("Scenario", "Timetable"),
    "paths.baseline": ("Baseline",),
    "paths.threader": ("Threader",),
    "rules": ("check",),
    "search.planner": ("plan",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"nytka.{module}"), name)
    raise AttributeError(f"module 'nytka' has no attribute {name!r}")
