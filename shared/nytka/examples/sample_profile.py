"""An invented profile, signals and layouts for a single-track section."""

import random
from itertools import pairwise
from typing import Any

Plain = dict[str, Any]


def sample_profile(stations: list[Plain], segments: list[Plain]) -> None:
    """They take the place of the running times and the intervals that were given."""
    chance = random.Random(2)
    for segment, (here, there) in zip(segments, pairwise(stations), strict=True):
        length = 1000 * (there["km"] - here["km"])
        marks = [0, *range(700, length - 1200, 1500), length - 700, length]
        segment["profile"] = [
            {"from_m": start, "to_m": end, "speed_kmh": 100} | (_open_line(chance) if start and end < length else {})
            for start, end in pairwise(marks)
        ]
        blocks = max(1, round(length / 2400))
        segment["signals"] = [{"at_m": length * number // blocks} for number in range(1, blocks)]
        del segment["run"], segment["headway"]
    for before, station, after in zip(stations, stations[1:], stations[2:], strict=False):
        routes = [
            {"neighbour": side["id"], "track": track["id"], "switches": [odd, *[odd + 2] * (track["id"] != "I")]}
            for side, odd in ((before, 1), (after, 2))
            for track in station["tracks"]
        ]
        # With no trap sidings, a train that overran its track would foul the far throat.
        overruns = [own | {"switches": [3 - own["switches"][0]], "event": "arrival"} for own in routes]
        throats = [
            {"neighbour": side["id"], "entry_m": 750, "inner_m": 450, "speed_kmh": 50} for side in (before, after)
        ]
        station["layout"] = {"throats": throats, "routes": routes + overruns}
        del station["crossing"], station["non_simultaneous_arrival"]


def _open_line(chance: random.Random) -> Plain:
    curve = {"radius_m": 600, "speed_kmh": 80} if chance.random() < 0.2 else {}
    return {"gradient": chance.randint(-8, 8)} | curve
