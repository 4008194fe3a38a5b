"""A whole study of a timetable's capacity: consumption, spare paths and, if asked for, a load sweep."""

from collections.abc import Callable

from nytka.capacity.compression import consumption
from nytka.capacity.residual import residual, section_routes, usual_class
from nytka.capacity.results import Capacity, CapacityOptions
from nytka.capacity.sweep import sweep
from nytka.delays.distributions import DelayModel
from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.model.routes import find_station, quickest_route

_SHARE_BEFORE_SWEEP = 0.1


def capacity(
    scenario: Scenario,
    timetable: Timetable,
    options: CapacityOptions | None = None,
    *,
    laws: DelayModel | None = None,
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
) -> Capacity:
    """Return how much of each section a timetable uses, and which further paths fit.

    Args:
        scenario: The network and its trains.
        timetable: A valid timetable for it.
        options: What to measure, and whether to sweep a section's load.
        laws: The distributions of primary delays, for the sweep.
        seed: The seed of the sweep's planning and random delays.
        on_progress: A function that is told the share of the work that is done. It may raise to end the work.

    Raises:
        InputError: The timetable is not valid, or the options name something that the scenario lacks.
    """
    options, report = options or CapacityOptions(), on_progress or (lambda _: None)
    class_, routes = class_and_routes(scenario, options)
    residual_share = _SHARE_BEFORE_SWEEP if options.sweep else 1
    spare = residual(
        scenario,
        timetable,
        routes,
        class_,
        loss=options.loss,
        length_m=options.length_m,
        on_progress=lambda done: report(residual_share * done),
    )
    consumptions = [
        used for used in consumption(scenario, timetable, options.day) if options.section in (None, used.section)
    ]
    load_sweep = None
    if options.sweep:
        defaults = {
            "section": options.sweep.section or options.section,
            "train_class": options.sweep.train_class or class_,
        }
        load_sweep = sweep(
            scenario,
            options.sweep.model_copy(update=defaults),
            laws,
            seed,
            on_progress=lambda done: report(residual_share + (1 - residual_share) * done),
        )
    return Capacity(consumption=tuple(consumptions), residual=tuple(spare), sweep=load_sweep)


def class_and_routes(scenario: Scenario, options: CapacityOptions) -> tuple[str, dict[str, tuple[str, ...]]]:
    """Return the class of the spare paths that the options ask for, and the stations of each route by its name.

    Raises:
        InputError: The options name something that the scenario lacks, or a route of one station.
    """
    class_, routes = usual_class(scenario, options.train_class), section_routes(scenario, options.section)
    if len(options.route) == 1:
        raise InputError(message("capacity.route_too_short", "a route needs two or more stations. Give its two ends."))
    if options.route:
        route = quickest_route(scenario, class_, [find_station(scenario, name) for name in options.route])
        routes = {scenario.segment_name(route[0], route[-1]): tuple(route)}
    return class_, routes
