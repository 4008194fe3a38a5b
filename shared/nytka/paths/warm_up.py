"""The smallest scenario from which the engine's array types can be taken, in order to compile it in advance."""

from nytka.model import Scenario


def warm_up_scenario() -> Scenario:
    """Return a scenario with one train on one segment."""
    run = {"train": {"forward": [600, 0, 0], "backward": [600, 0, 0]}}
    rates = dict.fromkeys(("wait_cost", "stop_cost", "late_cost", "shift_cost", "reject_cost"), 1)
    anchor = {"station": "A", "event": "departure", "time": 0, "earliest": 0, "latest": 0}
    return Scenario.model_validate(
        {
            "format": "nytka-scenario/1",
            "stations": [{"id": "A"}, {"id": "B"}],
            "segments": [{"from": "A", "to": "B", "tracks": 1, "block": "automatic", "headway": 60, "run": run}],
            "classes": {"train": {"priority": 1, **rates}},
            "trains": [{"id": "1", "class": "train", "route": ["A", "B"], "anchor": anchor}],
        }
    )
