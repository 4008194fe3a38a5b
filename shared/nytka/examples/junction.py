"""An illustrative network with a junction and a way round, and a flow plan for it.

Mine ═══ Hub ═══ Ford ─── Port
          │ ╲             ╱
          │  ╰── Lake ───╯
        Works
"""

from itertools import pairwise
from typing import Any

from nytka.examples.kupiansk_odesa import CLASSES, COSTS
from nytka.flows.plan import FlowPlan
from nytka.model.clock import HOUR

Plain = dict[str, Any]

NODES = {
    "010100": ("Mine", 0, "North"),
    "010407": ("Hub", 60, "North"),
    "020105": ("Ford", 108, "South"),
    "020509": ("Port", 162, "South"),
    "020804": ("Lake", 124, "South"),
    "011202": ("Works", 105, "North"),
}
# Each section's ends, its lines and its segments.
LINES = (
    ("Mine", "Hub", 2, 4),
    ("Hub", "Ford", 2, 3),
    ("Ford", "Port", 1, 4),
    ("Hub", "Lake", 1, 4),
    ("Lake", "Port", 1, 4),
    ("Hub", "Works", 1, 3),
)
_IDS = {name: code for code, (name, _, _) in NODES.items()}
_SPEEDS = {"passenger": (90, 60), "freight": (60, 120)}


def build() -> Plain:
    stations = [
        {"id": code, "name": name, "km": km, "tracks": 8, "crossing": 60, "yard": True}
        for code, (name, km, _) in NODES.items()
    ]
    segments, sections = list[Plain](), {}
    for origin, target, lines, count in LINES:
        start, end = (NODES[_IDS[name]][1] for name in (origin, target))
        # The line by Lake bends away from Port before it comes back.
        marks = (
            [start, 140, 155, 175, end]
            if origin == "Lake"
            else [start + (end - start) * own / count for own in range(count + 1)]
        )
        loops = [f"{origin[0]}{target[0]}{number}" for number in range(1, count)]
        stations += (
            {"id": name, "km": km, "tracks": 2 + lines, "crossing": 60}
            for name, km in zip(loops, marks[1:], strict=False)
        )
        sections[origin, target] = route = [_IDS[origin], *loops, _IDS[target]]
        segments += (
            _segment(ends, abs(b - a), lines) for ends, (a, b) in zip(pairwise(route), pairwise(marks), strict=True)
        )
    main = sections["Mine", "Hub"] + sections["Hub", "Ford"][1:] + sections["Ford", "Port"][1:]
    return {
        "name": "Mine, Hub and Port (illustrative)",
        "stations": stations,
        "segments": segments,
        "sections": [{"id": "-".join(ends), "stations": route} for ends, route in sections.items()],
        "classes": {name: dict(zip(COSTS, CLASSES[name], strict=True)) for name in _SPEEDS},
        "trains": [_passenger(number, main[:: -1 if number % 2 else 1]) for number in range(8)],
    }


def _segment(ends: tuple[str, str], km: float, lines: int) -> Plain:
    times = {name: [60 * round(60 * km / speed), start, 60] for name, (speed, start) in _SPEEDS.items()}
    block = {"block": "automatic", "headway": 480} if lines == 2 else {"block": "semi-automatic", "headway": 120}
    run = {name: {"forward": own, "backward": own} for name, own in times.items()}
    return {"from": ends[0], "to": ends[1], "tracks": lines, "run": run} | block


def _passenger(number: int, route: list[str]) -> Plain:
    wish = (6 + 2 * number) * HOUR
    anchor = {"station": route[0], "event": "departure", "time": wish, "earliest": wish - 1800, "latest": wish + 1800}
    stops = {name: {"min": 120} for name in route[1:-1] if name in NODES}
    return {"id": str(101 + number), "class": "passenger", "route": route, "stops": stops, "anchor": anchor}


def _rows(headings: str, *rows: tuple[object, ...]) -> list[Plain]:
    return [dict(zip(headings.split(), row, strict=False)) for row in rows]


def flow_plan() -> FlowPlan:
    shares = (7, 7, 8, 8, 8, 8, 8, 9, 10, 10, 9, 8)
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
                {"station": name, "region": region, "renumbering": name == "Ford"} for name, _, region in NODES.values()
            ],
            "wagon_flows": _rows(
                "from to wagons kind",
                ("Mine", "Port", 110_000, "open"),
                ("Mine", "Works", 40_000, "open"),
                ("Works", "Port", 22_000, "flat"),
                ("Hub", "Ford", 14_000, "covered"),
                ("Lake", "Port", 12_000, "covered"),
            ),
            "months": [{"month": month, "share": share} for month, share in enumerate(shares, 1)],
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
