"""Seeded, illustrative cases for the flow plan."""

import random
from itertools import permutations

from nytka.flows.plan import FlowPlan, MatrixElement
from nytka.model import Scenario

ROUTES = (3, 3, 4, 4, 5, 5, 6, 7, 8, 8)


def group_case(seed: int, routes: int) -> FlowPlan:
    """Return routes of one to three trains a day through six stations, with exchanges that form rings."""
    rng, plan = random.Random(seed), {"group_routes": [], "group_stops": [], "exchanges": []}
    hubs = {name: rng.sample("UVWXYZ"[: max(3, routes - 2)], rng.randint(2, 3)) for name in map(str, range(routes))}
    for name, stations in hubs.items():
        trains = rng.choice([1, 1, 1, 2, 2, 3])
        gaps = {"least_interval": 86_400 * 2 // 3 // trains, "most_interval": min(86_400, 86_400 * 4 // 3 // trains)}
        plan["group_routes"].append({"route": name, "trains": trains} | gaps)
        for station in (f"from {name}", *stations, f"to {name}"):
            dwell = {"least_dwell": 60 * rng.randint(30, 45), "most_dwell": 60 * rng.randint(60, 150)}
            plan["group_stops"].append(
                {"route": name, "station": station, "running": 60 * rng.randint(90, 400)} | dwell
            )
    possible = [
        (feeder, onward, hub) for feeder, onward in permutations(hubs, 2) for hub in hubs[feeder] if hub in hubs[onward]
    ]
    for feeder, onward, hub in rng.sample(possible, min(len(possible), routes + 2)):
        limits = {"wagons": rng.randint(8, 30), "least": 60 * rng.randint(30, 60)}
        plan["exchanges"].append({"from": feeder, "to": onward, "station": hub} | limits)
    return FlowPlan.model_validate(plan)


def matrix_case(elements: int, seed: int = 0) -> FlowPlan:
    """Return the matrices of a lattice with rings and forks, in which most trains go straight on."""
    rng, side, rows = random.Random(seed), int((elements / 6) ** 0.5) + 3, []
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    names = {(x, y): f"{x:03}{y:03}" for x in range(side + 2) for y in range(side + 2)}
    for x, y in ((x, y) for x in range(1, side + 1) for y in range(1, side + 1)):
        turns = [(a, b) for a in steps for b in steps if a[0] * b[0] + a[1] * b[1] == 0]
        for a, b in [(step, step) for step in steps] + rng.sample(turns, 2):
            ends = {"from_": names[x - a[0], y - a[1]], "via": names[x, y], "to": names[x + b[0], y + b[1]]}
            rows.append(MatrixElement(**ends, kind="through", trains=rng.randint(1, 20 if a == b else 5)))
    return FlowPlan(matrix=rows[:elements])


def year_case(side: int = 12, flows: int = 1500) -> tuple[Scenario, FlowPlan]:
    """Return a single-track lattice, and a plan with more wagons than it can carry."""
    rng, names = random.Random(1), [f"{x}-{y}" for x in range(side) for y in range(side)]
    line = {"tracks": 1, "block": "semi-automatic", "headway": 120}
    line["run"] = {"freight": dict.fromkeys(("forward", "backward"), (600, 0, 0))}
    ends = [(x, y, x + a, y + 1 - a) for x in range(side) for y in range(side) for a in (0, 1)]
    network = {
        "stations": [{"id": name, "km": 10 * sum(map(int, name.split("-"))), "crossing": 60} for name in names],
        "segments": [line | {"from": f"{x}-{y}", "to": f"{a}-{b}"} for x, y, a, b in ends if max(a, b) < side],
        "classes": {"freight": dict.fromkeys(("wait_cost", "stop_cost", "late_cost", "shift_cost", "reject_cost"), 1)},
        "trains": [],
    }
    pairs = rng.sample([(a, b) for a in names for b in names if a != b], flows)
    plan = {
        "terms": {"rigid_trains": 99},
        "wagon_flows": [{"from": a, "to": b, "wagons": rng.randint(3000, 70_000)} for a, b in pairs],
        "months": [
            {"month": month, "share": share} for month, share in enumerate((7, 7, 8, 8, 8, 8, 8, 9, 10, 10, 9, 8), 1)
        ],
    }
    return Scenario.model_validate(network), FlowPlan.model_validate(plan)
