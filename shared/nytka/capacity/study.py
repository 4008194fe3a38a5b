"""All that is asked about a timetable's capacity, in one go."""

from collections.abc import Callable

from nytka.capacity.compression import consumption
from nytka.capacity.residual import residual, routes_of, usual_class
from nytka.capacity.results import Capacity, CapacityOptions
from nytka.capacity.sweep import sweep
from nytka.delays.distributions import DelayModel
from nytka.errors import InputError
from nytka.model import Scenario, Timetable
from nytka.model.routes import find_station, quickest_route


def capacity(
    scenario: Scenario,
    timetable: Timetable,
    options: CapacityOptions | None = None,
    *,
    laws: DelayModel | None = None,
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
) -> Capacity:
    """`on_progress` is told the share that is done, and may raise to end the work."""
    options, report = options or CapacityOptions(), on_progress or (lambda _: None)
    class_, routes = class_and_routes(scenario, options)
    share = 0.1 if options.sweep else 1
    spare = residual(
        scenario,
        timetable,
        routes,
        class_,
        loss=options.loss,
        length_m=options.length_m,
        on_progress=lambda done: report(share * done),
    )
    used = [own for own in consumption(scenario, timetable, options.day) if options.section in (None, own.section)]
    swept = None
    if options.sweep:
        own = options.sweep.model_copy(
            update={
                "section": options.sweep.section or options.section,
                "train_class": options.sweep.train_class or class_,
            }
        )
        swept = sweep(scenario, own, laws, seed, lambda done: report(share + (1 - share) * done))
    return Capacity(consumption=tuple(used), residual=tuple(spare), sweep=swept)


def class_and_routes(scenario: Scenario, options: CapacityOptions) -> tuple[str, dict[str, tuple[str, ...]]]:
    """Of the spare paths. Raises InputError for a name that the scenario lacks."""
    class_, routes = usual_class(scenario, options.train_class), routes_of(scenario, options.section)
    if len(options.route) == 1:
        raise InputError("a route needs two or more stations. Give its two ends.")
    if options.route:
        route = quickest_route(scenario, class_, [find_station(scenario, name) for name in options.route])
        routes = {scenario.segment_name(route[0], route[-1]): tuple(route)}
    return class_, routes
