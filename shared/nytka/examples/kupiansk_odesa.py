"""The line from Kupiansk to Odesa. Its stations and kilometres are real, and everything else is illustrative."""

import csv
import random
from collections.abc import Iterable
from importlib.resources import files
from itertools import count, pairwise
from typing import NamedTuple

from nytka.examples.sample_profile import add_sample_profile
from nytka.examples.train_classes import HEADWAY_BY_BLOCK, RUNNING, Plain, departure_anchor, train_class
from nytka.model.clock import DAY, HOUR, MINUTE, round_up

_DESCRIPTION = (
    "Station codes and kilometres are from Tariff Guide No. 4. The Ukrainian spellings are model-translated, and the "
    "section ends are our choice. Tracks, profiles, signalling, running times, costs, closures and traffic "
    "are illustrative."
)


class _SectionSpec(NamedTuple):
    """A section's track, and the pairs of trains a day that run over it alone."""

    id: str
    lines: int
    block: str
    suburban_pairs: int
    freight_pairs: int


class _TrainPairs(NamedTuple):
    """The pairs of trains a day between two ends of sections, which are numbered from 0 at Kupiansk."""

    first: int
    last: int
    pairs: int


_SECTIONS = (
    _SectionSpec("kupiansk-osnova", 2, "automatic", 8, 12),
    _SectionSpec("osnova-poltava", 2, "automatic", 8, 12),
    _SectionSpec("poltava-kremenchuk", 1, "automatic", 3, 2),
    _SectionSpec("kremenchuk-znamianka", 1, "semi-automatic", 3, 2),
    _SectionSpec("znamianka-pomichna", 2, "automatic", 6, 11),
    _SectionSpec("pomichna-kolosivka", 1, "automatic", 3, 2),
    _SectionSpec("kolosivka-odesa", 2, "automatic", 8, 12),
)
_PASSENGER = (_TrainPairs(1, 7, 3), _TrainPairs(0, 2, 2), _TrainPairs(4, 7, 2))
_THROUGH_FREIGHT = (_TrainPairs(0, 7, 5), _TrainPairs(0, 4, 2), _TrainPairs(4, 7, 2))

_SINGLE_LINE_WORKING = ("430508", "430601")
"""The segment on which one line of two is shut each day."""
_TWICE_WEEKLY_WORKS = slice(56, 58)
"""The positions of the two stations between which the line is shut on Tuesdays and Thursdays."""
_SECTION_WITH_PROFILE = "pomichna-kolosivka"
"""The section whose running times and intervals are computed, from an illustrative profile and layouts."""

_CONSISTS = {
    "passenger": {"locomotive": "electric-passenger", "load_t": 900, "wagons": "coaches"},
    "suburban": {"locomotive": "electric-passenger", "load_t": 360, "wagons": "coaches", "max_kmh": 90},
    "freight": {"locomotive": "electric-freight", "load_t": 4000, "max_kmh": 80},
}
_DEPARTURE_TOLERANCE = {"passenger": HOUR, "suburban": HOUR, "freight": 3 * HOUR}
_WISH_STEP = 5 * MINUTE


def build() -> Plain:
    """Return the scenario as plain values."""
    text = (files("nytka.examples") / "kupiansk-odesa-stations.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    ids = [row["esr"] for row in rows]
    section_ends = [index for index, row in enumerate(rows) if row["ends_section"]]
    spans = dict(zip(_SECTIONS, pairwise(section_ends), strict=True))
    segment_specs = [spec for spec, (first, last) in spans.items() for _ in range(first, last)]
    # A station goes by the section that follows it, and the last one by the section before it.
    station_specs = [*segment_specs, _SECTIONS[-1]]
    stations = [_station(row, index, station_specs[index]) for index, row in enumerate(rows)]
    segments = [_segment(*ends, spec) for ends, spec in zip(pairwise(rows), segment_specs, strict=True)]
    for spec, (first, last) in spans.items():
        if spec.id == _SECTION_WITH_PROFILE:
            add_sample_profile(stations[first : last + 1], segments[first:last])
    return {
        "format": "nytka-scenario/1",
        "name": "Куп'янськ – Одеса (illustrative tracks, running times and traffic)",
        "description": _DESCRIPTION,
        "stations": stations,
        "segments": segments,
        "sections": [{"id": spec.id, "stations": ids[first : last + 1]} for spec, (first, last) in spans.items()],
        "classes": {name: train_class(name) | {"consist": consist} for name, consist in _CONSISTS.items()},
        "trains": _Traffic(ids, section_ends).trains(),
        "closures": [
            {"segment": list(_SINGLE_LINE_WORKING), "from": "10:00", "to": "13:00", "line": 1},
            {"segment": ids[_TWICE_WEEKLY_WORKS], "from": "11:30", "to": "13:00", "days": "24"},
        ],
    }


def _station(row: dict[str, str], index: int, spec: _SectionSpec) -> Plain:
    """Return a station. A section's end has ten tracks, one on double track four, and a passing loop two or three."""
    is_passing_loop = spec.lines == 1 and not row["ends_section"]
    tracks: list[Plain] = [{"id": "I", "main": True}, {"id": "II", "main": spec.lines == 2}]
    if row["ends_section"]:
        tracks += [{"id": str(number)} for number in range(3, 11)]
    elif spec.lines == 2:
        for track, direction in zip(tracks, ("forward", "backward"), strict=True):
            track["direction"] = direction
        tracks += [{"id": str(number), "length_m": 1050} for number in (3, 4)]
    elif index % 3 != 0:
        tracks.append({"id": "3", "length_m": 850, "platform": False})
    return {
        "id": row["esr"],
        "name": row["name"],
        "km": int(row["km"]),
        "tracks": tracks,
        "crossing": 60,
        "non_simultaneous_arrival": 180 if is_passing_loop else 0,
    }


def _segment(origin: dict[str, str], target: dict[str, str], spec: _SectionSpec) -> Plain:
    """Return the segment between the stations of two rows, with running times in whole minutes."""
    length_km = int(target["km"]) - int(origin["km"])
    run = {}
    for class_, running in RUNNING.items():
        times = [round_up(length_km * HOUR // running.speed_kmh, MINUTE), running.start_s, running.stop_s]
        run[class_] = {"forward": times, "backward": times}
    return {
        "from": origin["esr"],
        "to": target["esr"],
        "tracks": spec.lines,
        "reversible": (origin["esr"], target["esr"]) == _SINGLE_LINE_WORKING,
        "block": spec.block,
        "headway": HEADWAY_BY_BLOCK[spec.block],
        "run": run,
    }


class _Traffic:
    """A generator of the trains. Its seed is fixed, so they are always the same.

    Args:
        stations: The ids of all the stations, in order.
        section_ends: The positions among them at which sections begin and end.
    """

    def __init__(self, stations: list[str], section_ends: list[int]) -> None:
        self._stations = stations
        self._section_ends = section_ends
        self._technical_stations = {stations[end] for end in section_ends}
        self._rng = random.Random(1)

    def trains(self) -> list[Plain]:
        suburban = [_TrainPairs(index, index + 1, spec.suburban_pairs) for index, spec in enumerate(_SECTIONS)]
        local_freight = [_TrainPairs(index, index + 1, spec.freight_pairs) for index, spec in enumerate(_SECTIONS)]
        return [
            *self._series("passenger", 101, _PASSENGER),
            *self._series("suburban", 6001, suburban, since=5 * HOUR, until=22 * HOUR),
            *self._series("freight", 2001, _THROUGH_FREIGHT),
            *self._series("freight", 3001, local_freight),
        ]

    def _series(
        self, class_: str, first_number: int, services: Iterable[_TrainPairs], since: int = 0, until: int = DAY
    ) -> list[Plain]:
        """Return pairs of trains spread over the hours, with odd numbers towards Odesa and even ones back."""
        numbers = count(first_number)
        trains = []
        for first, last, pairs in services:
            outward = self._stations[self._section_ends[first] : self._section_ends[last] + 1]
            for pair in range(pairs):
                for route in (outward, outward[::-1]):
                    share_of_hours = (pair + self._rng.random()) / pairs
                    wished_time = since + int(share_of_hours * (until - since)) // _WISH_STEP * _WISH_STEP
                    trains.append(self._train(class_, next(numbers), route, wished_time))
        return trains

    def _train(self, class_: str, number: int, route: list[str], wished_time: int) -> Plain:
        """Return one train. Every fifth freight train is too long for the third track of a passing loop."""
        length_m = None
        if class_ == "freight":
            length_m = 900 if number % 5 == 0 else 780
        return {
            "id": str(number),
            "class": class_,
            "route": route,
            "stops": {station: stop for station in route[1:-1] if (stop := self._stop(class_, station))},
            "length_m": length_m,
            "anchor": departure_anchor(route[0], wished_time, _DEPARTURE_TOLERANCE[class_]),
        }

    def _stop(self, class_: str, station: str) -> Plain | None:
        """Return a class's stop at a station. Passenger trains call at every fifth one, and suburban trains at all."""
        if station in self._technical_stations:
            return {"min": 30 * MINUTE} if class_ == "freight" else {"min": 10 * MINUTE, "platform": True}
        if class_ == "suburban":
            return {"min": MINUTE, "platform": True}
        if class_ == "passenger" and self._stations.index(station) % 5 == 3:
            return {"min": 2 * MINUTE, "platform": True}
        return None
