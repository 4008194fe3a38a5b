"""Residual capacity: the paths that still fit, found by threading them."""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

from nytka.capacity.results import USUAL_LOSS, Residual, SparePath
from nytka.errors import InputError, unknown_name_message
from nytka.model import Anchor, Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.routes import longest_lines
from nytka.model.sections import WHOLE_NETWORK, SectionIndex
from nytka.paths.decoding import decode_path
from nytka.paths.incremental import IncrementalSolution
from nytka.paths.preferences import main_tracks, prefer_lanes
from nytka.rules import check

MOST_PATHS = 2000


def usual_class(scenario: Scenario, name: str | None) -> str:
    """By default the class that is threaded last, which is most often freight."""
    if name is not None and name not in scenario.classes:
        raise InputError(unknown_name_message("class", name, scenario.classes))
    if not scenario.classes:
        raise InputError("the scenario has no class of train to count paths for. Add one.")
    return name or max(scenario.classes, key=lambda own: scenario.classes[own].priority)


def routes_of(scenario: Scenario, section: str | None = None) -> dict[str, tuple[str, ...]]:
    """Each section's stations; with no sections, the longest line's."""
    routes = SectionIndex(scenario).stations
    if not scenario.sections:
        routes = {WHOLE_NETWORK: tuple(longest_lines(scenario)[0])} if scenario.segments else {}
    if section is not None and section not in routes:
        raise InputError(unknown_name_message("section", section, routes))
    return {name: route for name, route in routes.items() if section in (None, name)}


def is_timed(scenario: Scenario, class_: str, route: Sequence[str]) -> bool:
    return all(
        class_ in segment.run and segment.run[class_].for_direction(way)
        for segment, way in map(scenario.link.__getitem__, pairwise(route))
    )


def hours_of(scenario: Scenario, timetable: Timetable) -> tuple[int, int]:
    """In which a new train may set out."""
    times = [path.calls[0].departure for path in timetable.paths if path.calls]
    if scenario.repeats_daily or not times:
        return 0, DAY - 1
    return min(times), min(max(times), min(times) + 14 * DAY)


def spare_train(
    scenario: Scenario,
    name: str,
    class_: str,
    route: Sequence[str],
    hours: tuple[int, int],
    loss: float,
    length_m: float | None = None,
) -> Train:
    anchor = Anchor(station=route[0], event="departure", time=hours[0], earliest=hours[0], latest=hours[1])
    train = Train.model_validate({"id": name, "class": class_, "route": route, "anchor": anchor, "length_m": length_m})
    return train.model_copy(
        update={"max_wait": min(scenario.classes[class_].max_wait, int(loss * scenario.least_times(train)[-1]))}
    )


def residual(
    scenario: Scenario,
    timetable: Timetable,
    routes: dict[str, tuple[str, ...]],
    class_: str,
    *,
    loss: float = USUAL_LOSS,
    length_m: float | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> list[Residual]:
    """Paths for every day, added in pairs while both ways have room. Nothing else moves, and all fit together."""
    if violations := check(scenario, timetable).violations:
        raise InputError(f"the timetable is not valid, so nothing can be added to it: {violations[0]}.")
    board = IncrementalSolution(scenario)
    board.load_kernels()
    for path in timetable.paths:
        board.load_draft(board.encoding.number[path.train], path)
        board.place(board.encoding.number[path.train])
    names = (name for number in count(1) if (name := f"spare-{number}") not in scenario.train)
    hours, found = hours_of(scenario, timetable), []
    for done, (section, route) in enumerate(routes.items(), 1):
        ways = [
            spare_train(scenario, "spare", class_, way, hours, loss, length_m)
            for way in (route, route[::-1])
            if is_timed(scenario, class_, way)
        ]
        fillings = [_fill(board, ways, earliest_first) for earliest_first in (True, False)]
        paths = []
        for train, path in max(fillings, key=len):
            assert train.anchor is not None
            anchor = train.anchor.model_copy(
                update=dict.fromkeys(("time", "earliest", "latest"), path.calls[0].departure)
            )
            train = train.model_copy(update={"id": next(names), "anchor": anchor})
            paths.append(SparePath(train=train, path=path.model_copy(update={"train": train.id})))
            board.load_draft(number := board.add_train(train), path)
            board.place(number)
        odd = sum(own.train.route == route for own in paths)
        found.append(Residual(section=section, train_class=class_, odd=odd, even=len(paths) - odd, paths=tuple(paths)))
        if on_progress:
            on_progress(done / len(routes))
    return found


def _fill(board: IncrementalSolution, ways: list[Train], earliest_first: bool) -> list[tuple[Train, Path]]:
    """Packed from the start of the day, or the quickest paths first. The board ends as it began."""
    found: dict[int, tuple[Train, Path]] = {}
    ways = list(ways)
    while ways and len(found) < MOST_PATHS:
        for train in list(ways):
            number = board.add_train(train.model_copy(update={"id": f"spare path on trial {len(found)}"}))
            own = board.problem.trains[number]
            # Ending early leaves most room, and waiting counts double; or else waiting is all that counts.
            own["wait"], own["shift"] = (2, 1) if earliest_first else (100_000, 1)
            board.problem.legs["fee"][board.encoding.events(number)] = 0
            if board.cheapest(number) is None:
                ways.remove(train)
                continue
            prefer_lanes(board, number, main_tracks(board, number))
            found[number] = train, decode_path(board.encoding, board.draft, number)
            board.place(number)
    for number in found:
        board.remove(number)
    return list(found.values())


def with_spare_paths(scenario: Scenario, timetable: Timetable, spare: Sequence[Residual]) -> tuple[Scenario, Timetable]:
    added = [own for section in spare for own in section.paths]
    paths = (*timetable.paths, *(own.path for own in added))
    return scenario.with_trains([*scenario.trains, *(own.train for own in added)]), Timetable(
        paths=paths, rejected=timetable.rejected
    )
