"""How delay spreads through a timetable, and planning against it."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.delays.distributions import DelayDistribution, DelayModel
    from nytka.delays.results import Delay, Simulation
    from nytka.delays.robust.planner import plan_robustly
    from nytka.delays.simulation import simulate

__all__ = ["Delay", "DelayDistribution", "DelayModel", "Simulation", "plan_robustly", "simulate"]

__getattr__ = lazy_exports(
    __name__,
    {
        "distributions": ["DelayDistribution", "DelayModel"],
        "results": ["Delay", "Simulation"],
        "robust.planner": ["plan_robustly"],
        "simulation": ["simulate"],
    },
)
