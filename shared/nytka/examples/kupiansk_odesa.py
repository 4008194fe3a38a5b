"""The direction from Kupiansk to Odesa: real stations and kilometres, with everything else invented."""

import csv
import random
from importlib.resources import files
from itertools import pairwise
from typing import Any, NamedTuple

from nytka.examples.sample_profile import sample_profile
from nytka.model.clock import DAY, HOUR, round_up

Plain = dict[str, Any]

DESCRIPTION = (
    "Station codes and kilometres are from Tariff Guide No. 4. The Ukrainian spellings are model-translated, and the "
    "section ends are our choice. Tracks, profiles, signalling, running times, costs, closures and traffic "
    "are illustrative."
)


class Part(NamedTuple):
    id: str
    lines: int
    block: str
    suburban_pairs: int
    freight_pairs: int


SECTIONS = (
    Part("kupiansk-osnova", 2, "automatic", 8, 12),
    Part("osnova-poltava", 2, "automatic", 8, 12),
    Part("poltava-kremenchuk", 1, "automatic", 3, 2),
    Part("kremenchuk-znamianka", 1, "semi-automatic", 3, 2),
    Part("znamianka-pomichna", 2, "automatic", 6, 11),
    Part("pomichna-kolosivka", 1, "automatic", 3, 2),
    Part("kolosivka-odesa", 2, "automatic", 8, 12),
)
# The first and last technical stations of long-distance trains, and how many pairs run between them.
PASSENGER = ((1, 7, 3), (0, 2, 2), (4, 7, 2))
THROUGH_FREIGHT = ((0, 7, 5), (0, 4, 2), (4, 7, 2))

# The segment on which one line of two is shut each day.
SINGLE_LINE_WORKING = ("430508", "430601")

# km/h, and the start and stop supplements in seconds.
RUNNING = {"passenger": (90, 60, 60), "suburban": (72, 60, 60), "freight": (60, 120, 60)}
COSTS = ("priority", "wait_cost", "stop_cost", "late_cost", "shift_cost", "reject_cost", "max_stretch_pct", "max_wait")
CLASSES = {
    "passenger": (1, 4000, 250, 4000, 1500, 500_000, 15, 2 * HOUR),
    "suburban": (2, 2500, 60, 2500, 1500, 250_000, 15, 2 * HOUR),
    "freight": (3, 1200, 200, 1200, 300, 150_000, 20, 12 * HOUR),
}
CONSISTS = {
    "passenger": {"locomotive": "electric-passenger", "load_t": 900, "wagons": "coaches"},
    "suburban": {"locomotive": "electric-passenger", "load_t": 360, "wagons": "coaches", "max_kmh": 90},
    "freight": {"locomotive": "electric-freight", "load_t": 4000, "max_kmh": 80},
}
SURVEYED = "pomichna-kolosivka"
"""The section whose running times and intervals are worked out, from an invented profile and layouts."""
LEEWAY = {"passenger": HOUR, "suburban": HOUR, "freight": 3 * HOUR}


def build() -> Plain:
    text = (files("nytka.examples") / "kupiansk-odesa-stations.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    ends = [index for index, row in enumerate(rows) if row["ends_section"]]
    parts = [part for part, (first, last) in zip(SECTIONS, pairwise(ends), strict=True) for _ in range(first, last)]
    ids = [row["esr"] for row in rows]
    plain: Plain = {
        "format": "nytka-scenario/1",
        "name": "Куп'янськ – Одеса (illustrative tracks, running times and traffic)",
        "description": DESCRIPTION,
        "stations": [_station(row, index, parts[min(index, len(parts) - 1)]) for index, row in enumerate(rows)],
        "segments": [_segment(here, there, part) for (here, there), part in zip(pairwise(rows), parts, strict=True)],
        "sections": [
            {"id": part.id, "stations": ids[first : last + 1]}
            for part, (first, last) in zip(SECTIONS, pairwise(ends), strict=True)
        ],
        "classes": {
            name: dict(zip(COSTS, figures, strict=True)) | {"consist": CONSISTS[name]}
            for name, figures in CLASSES.items()
        },
        "trains": _Traffic(ids, ends).trains(),
        "closures": [
            {"segment": list(SINGLE_LINE_WORKING), "from": "10:00", "to": "13:00", "line": 1},
            {"segment": ids[56:58], "from": "11:30", "to": "13:00", "days": "24"},
        ],
    }
    first, last = ends[(surveyed := [part.id for part in SECTIONS].index(SURVEYED)) : surveyed + 2]
    sample_profile(plain["stations"][first : last + 1], plain["segments"][first:last])
    return plain


def _station(row: dict[str, str], index: int, part: Part) -> Plain:
    tracks: list[Plain] = [{"id": "I", "main": True}, {"id": "II", "main": part.lines == 2}]
    if row["ends_section"]:
        tracks += [{"id": str(number)} for number in range(3, 11)]
    elif part.lines == 2:
        tracks = [track | {"direction": way} for track, way in zip(tracks, ("forward", "backward"), strict=True)]
        tracks += [{"id": str(number), "length_m": 1050} for number in (3, 4)]
    else:
        tracks += [{"id": "3", "length_m": 850, "platform": False}] if index % 3 else []
    single = part.lines == 1 and not row["ends_section"]
    return {
        "id": row["esr"],
        "name": row["name"],
        "km": int(row["km"]),
        "tracks": tracks,
        "crossing": 60,
        "non_simultaneous_arrival": 180 if single else 0,
    }


def _segment(here: dict[str, str], there: dict[str, str], part: Part) -> Plain:
    length = int(there["km"]) - int(here["km"])
    run = {}
    for name, (speed, start, stop) in RUNNING.items():
        times = [round_up(length * HOUR // speed, 60), start, stop]
        run[name] = {"forward": times, "backward": times}
    return {
        "from": here["esr"],
        "to": there["esr"],
        "tracks": part.lines,
        "reversible": here["esr"] == SINGLE_LINE_WORKING[0],
        "block": part.block,
        "headway": 480 if part.block == "automatic" else 120,
        "run": run,
    }


class _Traffic:
    def __init__(self, ids: list[str], ends: list[int]) -> None:
        self.ids, self.ends, self.chance = ids, ends, random.Random(1)
        self.technical = {ids[end] for end in ends}

    def trains(self) -> list[Plain]:
        suburban = [(index, index + 1, part.suburban_pairs) for index, part in enumerate(SECTIONS)]
        sectional = [(index, index + 1, part.freight_pairs) for index, part in enumerate(SECTIONS)]
        return [
            *self.series("passenger", 101, PASSENGER, (0, DAY)),
            *self.series("suburban", 6001, suburban, (5 * HOUR, 22 * HOUR)),
            *self.series("freight", 2001, THROUGH_FREIGHT, (0, DAY)),
            *self.series("freight", 3001, sectional, (0, DAY)),
        ]

    def series(self, kind: str, number: int, flows: Any, hours: tuple[int, int]) -> list[Plain]:
        """Pairs of trains spread over the hours: the odd number towards Odesa, and the even one back."""
        trains = []
        for first, last, pairs in flows:
            route = self.ids[self.ends[first] : self.ends[last] + 1]
            for pair in range(pairs):
                for stations in (route, route[::-1]):
                    wish = hours[0] + int((pair + self.chance.random()) / pairs * (hours[1] - hours[0])) // 300 * 300
                    trains.append(self.train(kind, str(number), stations, wish))
                    number += 1
        return trains

    def train(self, kind: str, number: str, route: list[str], wish: int) -> Plain:
        stops = {}
        for name in route[1:-1]:
            if name in self.technical:
                stops[name] = {"min": 1800} if kind == "freight" else {"min": 600, "platform": True}
            elif kind == "suburban" or (kind == "passenger" and self.ids.index(name) % 5 == 3):
                stops[name] = {"min": 60 if kind == "suburban" else 120, "platform": True}
        limits = {"earliest": wish - LEEWAY[kind], "latest": wish + LEEWAY[kind]}
        return {
            "id": number,
            "class": kind,
            "route": route,
            "stops": stops,
            "length_m": (900 if int(number) % 5 == 0 else 780) if kind == "freight" else None,
            "anchor": {"station": route[0], "event": "departure", "time": wish} | limits,
        }
