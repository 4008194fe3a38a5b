"""An illustrative profile, signals and station layouts for a single-track section."""

import random
from itertools import pairwise

from nytka.examples.train_classes import Plain

_LEVEL_AT_STATION_M = 700
_PROFILE_PART_M = 1500
_SHORTEST_PROFILE_PART_M = 500
_BLOCK_SECTION_M = 2400
_SHARE_OF_CURVES = 0.2
_STEEPEST_GRADIENT = 8

# By custom, the switches at one end of a station have odd numbers and those at the other even ones.
# In each throat, every route passes the outer switch, and those off the main track pass the inner one too.
_ODD_THROAT, _EVEN_THROAT = (1, 3), (2, 4)


def add_sample_profile(stations: list[Plain], segments: list[Plain]) -> None:
    """Describe a section's track in place, and remove the running times and intervals, so that they are computed."""
    rng = random.Random(2)
    for segment, (origin, target) in zip(segments, pairwise(stations), strict=True):
        length_m = 1000 * (target["km"] - origin["km"])
        segment["profile"] = _profile(length_m, rng)
        blocks = max(1, round(length_m / _BLOCK_SECTION_M))
        segment["signals"] = [{"at_m": length_m * number // blocks} for number in range(1, blocks)]
        del segment["run"], segment["headway"]
    for before, station, after in zip(stations, stations[1:], stations[2:], strict=False):
        station["layout"] = _layout([track["id"] for track in station["tracks"]], before["id"], after["id"])
        del station["crossing"], station["non_simultaneous_arrival"]


def _profile(length_m: int, rng: random.Random) -> list[Plain]:
    """Return a profile that is level and straight at both stations, with random gradients and curves between."""
    open_line_end = length_m - _LEVEL_AT_STATION_M
    starts = range(_LEVEL_AT_STATION_M, open_line_end - _SHORTEST_PROFILE_PART_M, _PROFILE_PART_M)
    parts = []
    for start, end in pairwise([0, *starts, open_line_end, length_m]):
        part = {"from_m": start, "to_m": end, "speed_kmh": 100}
        if start > 0 and end < length_m:
            if rng.random() < _SHARE_OF_CURVES:
                part |= {"radius_m": 600, "speed_kmh": 80}
            part["gradient"] = rng.randint(-_STEEPEST_GRADIENT, _STEEPEST_GRADIENT)
        parts.append(part)
    return parts


def _layout(tracks: list[str], before: str, after: str) -> Plain:
    """Return the layout of a passing loop between two neighbours."""
    routes, overruns = [], []
    for neighbour, (outer, inner), (far_outer, _) in (
        (before, _ODD_THROAT, _EVEN_THROAT),
        (after, _EVEN_THROAT, _ODD_THROAT),
    ):
        for track in tracks:
            routes.append(
                {"neighbour": neighbour, "track": track, "switches": [outer] if track == "I" else [outer, inner]}
            )
            # With no trap sidings, a train that overran its track would foul the far throat.
            overruns.append({"neighbour": neighbour, "track": track, "switches": [far_outer], "event": "arrival"})
    throats = [
        {"neighbour": neighbour, "entry_m": 750, "inner_m": 450, "speed_kmh": 50} for neighbour in (before, after)
    ]
    return {"throats": throats, "routes": routes + overruns}
