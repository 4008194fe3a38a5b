"""Simulating how delay spreads through a timetable, and planning so that it spreads less."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.delays.distributions import DelayDistribution, DelayModel
    from nytka.delays.results import CriticalBuffer, Delay, DelayCause, LateRun, Policy, Punctuality, Share, Simulation
    from nytka.delays.robust.planner import plan_robustly
    from nytka.delays.simulation import simulate

__all__ = [
    "CriticalBuffer",
    "Delay",
    "DelayCause",
    "DelayDistribution",
    "DelayModel",
    "LateRun",
    "Policy",
    "Punctuality",
    "Share",
    "Simulation",
    "plan_robustly",
    "simulate",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "distributions": ["DelayDistribution", "DelayModel"],
        "results": ["CriticalBuffer", "Delay", "DelayCause", "LateRun", "Policy", "Punctuality", "Share", "Simulation"],
        "robust.planner": ["plan_robustly"],
        "simulation": ["simulate"],
    },
)
