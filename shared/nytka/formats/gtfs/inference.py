"""The least railway on which a feed's trains can run."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from nytka.formats.gtfs.passings import Pair, Traffic
from nytka.formats.gtfs.runs import TripPart
from nytka.model.clock import clock, duration
from nytka.rules.sweep import Occupation, overlaps, track_conflicts
from nytka.rules.track_allocation import colour_tracks

Plain = dict[str, Any]

USUAL = {"semi-automatic": 120, "automatic": 300, "crossing": 60, "non_simultaneous_arrival": 120, "track_reuse": 60}
_REACH = max(USUAL.values())


def choose_lines(traffic: Traffic, names: dict[str, str], guesses: list[str]) -> None:
    """Of two that overtake between stations, one takes the opposite line. Where neither can, one is cut there."""
    while True:
        for run in traffic.runs:
            run.other_line.clear()
        stuck = next(filter(None, map(_part_overtakers, traffic.pairs().values())), None)
        if stuck is None:
            return
        run, index = stuck
        where = f"{names[run.route[index]]} – {names[run.route[index + 1]]}"
        guesses.append(
            f"Trip {run.trip.id} is left out on {where}, where it would need a third line. Add it if there is one."
        )
        parts = [run.part(*ends) for ends in ((0, index), (index + 1, len(run.route) - 1)) if ends[1] > ends[0]]
        traffic.runs[:] = [part for own in traffic.runs for part in (parts if own is run else [own])]


def _line(run: TripPart, index: int) -> bool:
    return (run.route[index] < run.route[index + 1]) != (index in run.other_line)


def _part_overtakers(pairs: Sequence[Pair]) -> tuple[TripPart, int] | None:
    for pair in pairs:
        if pair.passes and not pair.opposed and _line(pair.first, pair.at) == _line(pair.second, pair.other_at):
            for own in (pair.swapped(), pair):
                own.first.other_line ^= {own.at}
                near = (
                    other
                    for other in pairs
                    if other.passes and any(run is own.first for run in (other.first, other.second))
                )
                if all(_line(other.first, other.at) != _line(other.second, other.other_at) for other in near):
                    break
                own.first.other_line ^= {own.at}
            else:
                return pair.second, pair.other_at
    return None


def infer(
    traffic: Traffic, line: Sequence[str], names: dict[str, str], guesses: list[str]
) -> tuple[list[Plain], list[Plain]]:
    """The stations' and the segments' fields."""
    pairs, crossing = traffic.pairs(_REACH), dict.fromkeys(line, USUAL["crossing"])
    segments = [_segment(ends, pairs.get(frozenset(ends), []), crossing, names, guesses) for ends in pairwise(line)]
    calls: dict[str, list[tuple[TripPart, int]]] = defaultdict(list)
    for run in traffic.runs:
        for index, name in enumerate(run.route):
            calls[name].append((run, index))
    stations = []
    for position, name in enumerate(line):
        double = all(own["tracks"] == 2 for own in segments[max(0, position - 1) : position + 1])
        own: Plain = {"id": name, "crossing": crossing[name]} | _tracks(traffic, calls[name], line, double)
        own["non_simultaneous_arrival"] = 0 if double else _apart(traffic, calls[name])
        count = own["tracks"] if isinstance(own["tracks"], int) else len(own["tracks"])
        cut = [
            f"{key.replace('_', ' ')} {duration(own[key])}"
            for key in USUAL
            if own.get(key, _REACH) < USUAL[key] and not (double and key.startswith("non"))
        ]
        guesses.append(
            f"{names[name]}: {count} track{'s' * (count > 1)}, the fewest that will do"
            + (f"; cut to fit the feed: {', '.join(cut)}." if cut else ".")
        )
        stations.append(own)
    return stations, segments


def _segment(
    ends: tuple[str, str], pairs: Sequence[Pair], crossing: dict[str, int], names: dict[str, str], guesses: list[str]
) -> Plain:
    passing = next((pair for pair in pairs if pair.passes), None)
    sharing = [pair for pair in pairs if not passing or _line(pair.first, pair.at) == _line(pair.second, pair.other_at)]
    clear, apart = [USUAL["semi-automatic"]], [USUAL["automatic"]]
    for pair in sharing:
        enters, leaves, other_enters, other_leaves = pair.times
        if pair.opposed:
            gap, station = max(
                (other_enters - leaves, pair.first.route[pair.at + 1]),
                (enters - other_leaves, pair.first.route[pair.at]),
            )
            crossing[station] = min(crossing[station], gap)
        else:
            clear.append(max(other_enters - leaves, enters - other_leaves))
            apart.append(min(abs(other_enters - enters), abs(other_leaves - leaves)))
    block = "automatic" if passing or min(clear) < USUAL["semi-automatic"] else "semi-automatic"
    headway = min(apart if block == "automatic" else clear)
    reversible = any(pair.at in pair.first.other_line or pair.other_at in pair.second.other_line for pair in pairs)
    track = "single track"
    if passing:
        trips = f"trips {passing.first.trip.id} and {passing.second.trip.id}"
        track = f"{'reversible ' * reversible}double track, since {trips} pass there after {clock(passing.times[2])}"
    cut = ", cut to fit the feed" * (headway < USUAL[block])
    guesses.append(
        f"{names[ends[0]]} – {names[ends[1]]}: {track}; {block} block with a headway of {duration(headway)}{cut}."
    )
    return {
        "from": ends[0],
        "to": ends[1],
        "tracks": 2 if passing else 1,
        "reversible": reversible,
        "block": block,
        "headway": headway,
    }


def _apart(traffic: Traffic, calls: Sequence[tuple[TripPart, int]]) -> int:
    usual = USUAL["non_simultaneous_arrival"]
    uses = [
        Occupation(traffic.owner(run), run.times[index][0], run.times[index][0], run.route[index - 1])
        for run, index in calls
        if index
    ]
    near = ((uses[met.first], uses[met.second], met.offset) for met in overlaps(traffic.days, uses, usual))
    return min(
        [
            usual,
            *(abs(second.start + offset - first.start) for first, second, offset in near if first.side != second.side),
        ]
    )


def _tracks(traffic: Traffic, calls: Sequence[tuple[TripPart, int]], line: Sequence[str], double: bool) -> Plain:
    """On double track there is one for each line, even at a halt."""
    uses = [Occupation(traffic.owner(run), *run.times[index]) for run, index in calls]
    clashes = [
        (met.first, met.second, USUAL["track_reuse"] - missing)
        for met, missing in track_conflicts(traffic.days, uses, USUAL["track_reuse"])
    ]

    def fits(choices: list[list[str]], reuse: int) -> bool:
        rivals: list[set[int]] = [set() for _ in uses]
        for first, second, gap in clashes:
            if gap < reuse and first != second:
                rivals[first].add(second)
                rivals[second].add(first)
        return None not in colour_tracks(choices, rivals)

    ways = [["forward" if line.index(run.route[0]) < line.index(run.route[1]) else "backward"] for run, _ in calls]
    tracks: int | list[Plain] = [
        {"id": "I", "direction": "forward", "main": True},
        {"id": "II", "direction": "backward", "main": True},
    ]
    if not (double and fits(ways, 1)):
        tracks = next(
            count for count in range(1 + double, len(uses) + 3) if fits([list(map(str, range(count)))] * len(uses), 1)
        )
        ways = [list(map(str, range(tracks)))] * len(uses)
    gaps = sorted({USUAL["track_reuse"], *(gap for _, _, gap in clashes if gap > 0)}, reverse=True)
    return {"tracks": tracks, "track_reuse": next(gap for gap in gaps if fits(ways, gap))}
