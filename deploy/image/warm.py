"""Compile all of the engine into NYTKA_CACHE_DIR, so that no new container has to."""

import warnings

from nytka.delays.propagation import monte_carlo
from nytka.examples import example
from nytka.flows.plan import FlowPlan
from nytka.groups.scheduling import schedule_groups
from nytka.search import planner


def warm() -> None:
    """Call each compiled package once, which compiles it unless it is in the cache."""
    planner.warm_up()
    monte_carlo.warm_up()
    example("kupiansk-odesa")  # Some of its running times are worked out.
    stops = [{"route": "1", "station": name, "running": 600} for name in "AB"]
    schedule_groups(FlowPlan.model_validate({"group_routes": [{"route": "1", "trains": 2}], "group_stops": stops}))


if __name__ == "__main__":
    warnings.formatwarning = lambda message, *_, **__: f"Note: {message}\n"
    warm()
