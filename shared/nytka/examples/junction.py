"""An illustrative network with a junction and a way round, and a flow plan for it.

Mine ═══ Hub ═══ Ford ─── Port
          │ ╲             ╱
          │  ╰── Lake ───╯
        Works
"""

from itertools import pairwise
from typing import NamedTuple

from nytka.examples.train_classes import HEADWAY_BY_BLOCK, RUNNING, Plain, departure_anchor, train_class
from nytka.flows.plan import FlowPlan
from nytka.model.clock import HOUR, MINUTE


class _NodeSpec(NamedTuple):
    """A station with a yard, at which sections end."""

    id: str
    km: int
    region: str


class _LineSpec(NamedTuple):
    """A section between two nodes, with passing loops that divide it into segments."""

    origin: str
    target: str
    tracks: int
    segments: int
    loop_kms: tuple[float, ...] = ()
    """Where the loops are. By default they are evenly spaced."""


_NODES = {
    "Mine": _NodeSpec("010100", 0, "North"),
    "Hub": _NodeSpec("010407", 60, "North"),
    "Ford": _NodeSpec("020105", 108, "South"),
    "Port": _NodeSpec("020509", 162, "South"),
    "Lake": _NodeSpec("020804", 124, "South"),
    "Works": _NodeSpec("011202", 105, "North"),
}
_LINES = (
    _LineSpec("Mine", "Hub", tracks=2, segments=4),
    _LineSpec("Hub", "Ford", tracks=2, segments=3),
    _LineSpec("Ford", "Port", tracks=1, segments=4),
    _LineSpec("Hub", "Lake", tracks=1, segments=4),
    # This line bends away from Port before it comes back.
    _LineSpec("Lake", "Port", tracks=1, segments=4, loop_kms=(140, 155, 175)),
    _LineSpec("Hub", "Works", tracks=1, segments=3),
)
_CLASSES = ("passenger", "freight")
_PASSENGER_TRAINS = 8


def build() -> Plain:
    """Return the scenario as plain values. It has passenger trains only, since freight comes from the flow plan."""
    stations: list[Plain] = [
        {"id": node.id, "name": name, "km": node.km, "tracks": 8, "crossing": 60, "yard": True}
        for name, node in _NODES.items()
    ]
    segments: list[Plain] = []
    routes: dict[str, list[str]] = {}
    for line in _LINES:
        origin, target, loops = _NODES[line.origin], _NODES[line.target], _loops(line)
        stations += ({"id": loop, "km": km, "tracks": 2 + line.tracks, "crossing": 60} for loop, km in loops.items())
        kms = {origin.id: origin.km, **loops, target.id: target.km}
        segments += (_segment(start, end, abs(kms[end] - kms[start]), line.tracks) for start, end in pairwise(kms))
        routes[f"{line.origin}-{line.target}"] = list(kms)
    main_line = routes["Mine-Hub"] + routes["Hub-Ford"][1:] + routes["Ford-Port"][1:]
    return {
        "name": "Mine, Hub and Port (illustrative)",
        "stations": stations,
        "segments": segments,
        "sections": [{"id": section, "stations": route} for section, route in routes.items()],
        "classes": {name: train_class(name) for name in _CLASSES},
        "trains": [_passenger_train(index, main_line) for index in range(_PASSENGER_TRAINS)],
    }


def _loops(line: _LineSpec) -> dict[str, float]:
    """Return the kilometre of each passing loop on a line, by an id such as "MH1"."""
    start, end = _NODES[line.origin].km, _NODES[line.target].km
    kms = line.loop_kms or [start + (end - start) * number / line.segments for number in range(1, line.segments)]
    return {f"{line.origin[0]}{line.target[0]}{number}": km for number, km in enumerate(kms, 1)}


def _segment(origin: str, target: str, length_km: float, tracks: int) -> Plain:
    """Return a segment, with automatic block on double track and running times in whole minutes."""
    run = {}
    for class_ in _CLASSES:
        running = RUNNING[class_]
        minutes = round(60 * length_km / running.speed_kmh)
        times = [minutes * MINUTE, running.start_s, running.stop_s]
        run[class_] = {"forward": times, "backward": times}
    block = "automatic" if tracks == 2 else "semi-automatic"
    return {
        "from": origin,
        "to": target,
        "tracks": tracks,
        "run": run,
        "block": block,
        "headway": HEADWAY_BY_BLOCK[block],
    }


def _passenger_train(index: int, main_line: list[str]) -> Plain:
    """Return one of the trains that leave every two hours from 06:00, from each end in turn, and call at the nodes."""
    route = main_line[::-1] if index % 2 else list(main_line)
    node_ids = {node.id for node in _NODES.values()}
    return {
        "id": str(101 + index),
        "class": "passenger",
        "route": route,
        "stops": {station: {"min": 2 * MINUTE} for station in route[1:-1] if station in node_ids},
        "anchor": departure_anchor(route[0], (6 + 2 * index) * HOUR, tolerance=30 * MINUTE),
    }


def _rows(headings: str, *rows: tuple[object, ...]) -> list[Plain]:
    """Return the rows of a table as mappings. Spaces part the headings, and a short row leaves out the last fields."""
    return [dict(zip(headings.split(), row, strict=False)) for row in rows]


def flow_plan() -> FlowPlan:
    """Return a year's wagon flows for the network, with a period of works, special trains and group trains."""
    monthly_shares = (7, 7, 8, 8, 8, 8, 8, 9, 10, 10, 9, 8)
    return FlowPlan.model_validate(
        {
            "terms": {
                "name": "Base (illustrative)",
                "year": 2027,
                "unevenness": 0.1,
                "heavy_share": 0.1,
                "locomotives": 14,
            },
            "nodes": [
                {"station": name, "region": node.region, "renumbering": name == "Ford"} for name, node in _NODES.items()
            ],
            "wagon_flows": _rows(
                "from to wagons kind",
                ("Mine", "Port", 110_000, "open"),
                ("Mine", "Works", 40_000, "open"),
                ("Works", "Port", 22_000, "flat"),
                ("Hub", "Ford", 14_000, "covered"),
                ("Lake", "Port", 12_000, "covered"),
            ),
            "months": [{"month": month, "share": share} for month, share in enumerate(monthly_shares, 1)],
            "formation": _rows("station destination to", ("Works", "Port", "Hub")),
            "sections": [{"from": "Hub", "to": "Works", "train_mass_t": 3400}],
            "periods": _rows("from to months works passenger", ("Ford", "Port", [7, 8], "12h", 3)),
            "specials": _rows(
                "id from to days earliest latest",
                ("Containers", "Mine", "Port", "135", "18:00", "23:00"),
                ("Cars", "Hub", "Port", "24", "20:00", "24:00"),
                ("Timber", "Mine", "Hub", "56", "18:00", "22:00"),
            ),
            "group_routes": _rows("route trains least_interval most_interval", ("Coast", 1), ("Valley", 1)),
            "group_stops": _rows(
                "route station least_dwell most_dwell",
                *(("Coast", "Mine"), ("Coast", "Hub", "40m", "3h"), ("Coast", "Ford")),
                *(("Valley", "Works"), ("Valley", "Hub", "40m", "3h"), ("Valley", "Lake")),
            ),
            "exchanges": _rows(
                "from to station wagons least most",
                ("Coast", "Valley", "Hub", 18, "45m", "3h"),
                ("Valley", "Coast", "Hub", 12, "45m", "3h"),
            ),
        }
    )
