"""Residual capacity: the paths that still fit in a timetable, found by threading them."""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

from nytka.capacity.results import USUAL_LOSS, Residual, SparePath
from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
from nytka.model import Anchor, Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.routes import longest_lines
from nytka.model.sections import WHOLE_NETWORK, SectionIndex
from nytka.paths.decoding import decode_path
from nytka.paths.incremental import IncrementalSolution
from nytka.paths.preferences import main_tracks, prefer_lanes
from nytka.rules import check

MAX_PATHS = 2000

_LONGEST_DEPARTURE_WINDOW = 14 * DAY
# These are prices of a second's wait, where a second's later departure costs 1.
_EARLIEST_FIRST_WAIT_RATE = 2
"""Ending early leaves most room, and waiting counts double."""
_QUICKEST_FIRST_WAIT_RATE = 100_000
"""Waiting is all that counts."""


def usual_class(scenario: Scenario, name: str | None) -> str:
    """Return the named class, or by default the one that is threaded last, which is most often freight.

    Raises:
        InputError: The scenario has no such class, or none at all.
    """
    if name is not None and name not in scenario.classes:
        raise InputError(unknown_name_message(nouns.CLASS, name, scenario.classes))
    if not scenario.classes:
        raise InputError(
            message("capacity.no_class", "the scenario has no class of train to count paths for. Add one.")
        )
    return name or max(scenario.classes, key=lambda class_: scenario.classes[class_].priority)


def section_routes(scenario: Scenario, section: str | None = None) -> dict[str, tuple[str, ...]]:
    """Return the stations of the given section, or of each. A scenario with no sections gives its longest line."""
    routes = SectionIndex(scenario).stations
    if not scenario.sections:
        routes = {WHOLE_NETWORK: tuple(longest_lines(scenario)[0])} if scenario.segments else {}
    if section is None:
        return dict(routes)
    if section not in routes:
        raise InputError(unknown_name_message(nouns.SECTION, section, routes))
    return {section: routes[section]}


def is_timed(scenario: Scenario, class_: str, route: Sequence[str]) -> bool:
    """Tell whether the class has a running time on every segment of the route."""
    legs = (scenario.link[ends] for ends in pairwise(route))
    return all(class_ in segment.run and segment.run[class_].for_direction(direction) for segment, direction in legs)


def departure_window(scenario: Scenario, timetable: Timetable) -> tuple[int, int]:
    """Return the earliest and the latest time at which an added train may depart."""
    departures = [path.calls[0].departure for path in timetable.paths if path.calls]
    if scenario.repeats_daily or not departures:
        return 0, DAY - 1
    return min(departures), min(max(departures), min(departures) + _LONGEST_DEPARTURE_WINDOW)


def spare_train(
    scenario: Scenario,
    train_id: str,
    class_: str,
    route: Sequence[str],
    window: tuple[int, int],
    loss: float,
    length_m: float | None = None,
) -> Train:
    """Return a train that prefers to depart early in the window, and may lose `loss` of its least running time."""
    earliest, latest = window
    anchor = Anchor(station=route[0], event="departure", time=earliest, earliest=earliest, latest=latest)
    fields = {"id": train_id, "class": class_, "route": route, "anchor": anchor, "length_m": length_m}
    train = Train.model_validate(fields)
    max_wait = min(scenario.classes[class_].max_wait, int(loss * scenario.least_times(train)[-1]))
    return train.model_copy(update={"max_wait": max_wait})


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
    """Return the daily paths that still fit on each route. No other path moves, and all the new ones fit together.

    Paths are added in pairs while both directions have room.

    Args:
        scenario: The network and its trains.
        timetable: A valid timetable for it.
        routes: The stations of each route, by the name to report it under. Earlier routes are filled first.
        class_: The class of the added trains.
        loss: The share of its least running time that a path may lose.
        length_m: The length of the added trains.
        on_progress: A function that is told the share of the routes that is done.

    Raises:
        InputError: The timetable is not valid.
    """
    if violations := check(scenario, timetable).violations:
        raise InputError(
            message(
                "capacity.timetable_not_valid",
                "the timetable is not valid, so nothing can be added to it: {violation}.",
                violation=violations[0].message,
            )
        )
    solution = IncrementalSolution(scenario)
    solution.load_kernels()
    for path in timetable.paths:
        _place(solution, solution.encoding.number[path.train], path)
    candidate_ids = (f"spare-{number}" for number in count(1))
    unused_ids = (train_id for train_id in candidate_ids if train_id not in scenario.train)
    window, residuals = departure_window(scenario, timetable), []
    for done, (section, route) in enumerate(routes.items(), 1):
        templates = [
            spare_train(scenario, "spare", class_, stations, window, loss, length_m)
            for stations in (route, route[::-1])
            if is_timed(scenario, class_, stations)
        ]
        trials = [_fill(solution, templates, rate) for rate in (_EARLIEST_FIRST_WAIT_RATE, _QUICKEST_FIRST_WAIT_RATE)]
        spare_paths = [_as_spare_path(next(unused_ids), template, path) for template, path in max(trials, key=len)]
        for spare in spare_paths:
            _place(solution, solution.add_train(spare.train), spare.path)
        odd = len([spare for spare in spare_paths if spare.train.route == route])
        residuals.append(
            Residual(
                section=section, train_class=class_, odd=odd, even=len(spare_paths) - odd, paths=tuple(spare_paths)
            )
        )
        if on_progress:
            on_progress(done / len(routes))
    return residuals


def with_spare_paths(scenario: Scenario, timetable: Timetable, spare: Sequence[Residual]) -> tuple[Scenario, Timetable]:
    """Return the scenario with the spare paths' trains added, and the timetable with their paths."""
    added = [spare_path for section in spare for spare_path in section.paths]
    trains = [*scenario.trains, *(spare_path.train for spare_path in added)]
    paths = (*timetable.paths, *(spare_path.path for spare_path in added))
    return scenario.with_trains(trains), Timetable(paths=paths, rejected=timetable.rejected)


def _place(solution: IncrementalSolution, number: int, path: Path) -> None:
    solution.load_draft(number, path)
    solution.place(number)


def _as_spare_path(train_id: str, template: Train, path: Path) -> SparePath:
    """Return the path under its final id, with a train that must depart exactly when the path does."""
    assert template.anchor is not None
    anchor = template.anchor.model_copy(update=dict.fromkeys(("time", "earliest", "latest"), path.calls[0].departure))
    train = template.model_copy(update={"id": train_id, "anchor": anchor})
    return SparePath(train=train, path=path.model_copy(update={"train": train_id}))


def _fill(solution: IncrementalSolution, templates: list[Train], wait_rate: int) -> list[tuple[Train, Path]]:
    """Thread copies of the templates in turn until none fits, and return their paths. The solution ends as it began."""
    added: dict[int, tuple[Train, Path]] = {}
    still_fitting = list(templates)
    while still_fitting and len(added) < MAX_PATHS:
        for template in list(still_fitting):
            number = solution.add_train(template.model_copy(update={"id": f"spare path on trial {len(added)}"}))
            rates = solution.problem.trains[number]
            rates["wait_rate"], rates["shift_rate"] = wait_rate, 1
            solution.problem.legs["stop_cost"][solution.encoding.events(number)] = 0
            if solution.cheapest(number) is None:
                still_fitting.remove(template)
                continue
            prefer_lanes(solution, number, main_tracks(solution, number))
            added[number] = template, decode_path(solution.encoding, solution.draft, number)
            solution.place(number)
    for number in added:
        solution.remove(number)
    return list(added.values())
