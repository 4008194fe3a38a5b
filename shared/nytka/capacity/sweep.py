"""The load sweep: what becomes of a section as trains are added, and where adding them stops paying."""

from collections.abc import Callable

from nytka.capacity.residual import departure_window, is_timed, section_routes, spare_train, usual_class
from nytka.capacity.results import Sweep, SweepOptions, SweepStep
from nytka.delays.dates import FORECAST_DAYS
from nytka.delays.distributions import DelayModel
from nytka.delays.simulation import simulate
from nytka.errors import InputError, collecting_notices
from nytka.joining.stages import stages
from nytka.joining.subproblem import SectionProblem
from nytka.messages import message
from nytka.model import Scenario, Timetable, Train
from nytka.model.clock import HOUR
from nytka.rules import check
from nytka.rules.indicators import indicators
from nytka.search.planner import plan

_APPRAISAL_YEARS = 5
_LEEWAY_S = 3 * HOUR
_GOLDEN_RATIO = 0.618034


def sweep(
    scenario: Scenario,
    options: SweepOptions,
    laws: DelayModel | None = None,
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Plan one section by itself with more and more trains, from its present ones up, until no more fit.

    Args:
        scenario: The network and its trains.
        options: The section, the trains to add, and what they are worth.
        laws: The distributions of primary delays.
        seed: The seed of the planning and of the random delays.
        on_progress: A function that is told the share of the steps that is done.
    """
    class_, planning_stages = usual_class(scenario, options.train_class), stages(scenario)
    limiting_section = planning_stages[0].section if planning_stages else None
    section, route = _swept_route(scenario, options.section or limiting_section, class_)
    section_scenario = SectionProblem(scenario, section).scenario if planning_stages else scenario
    timetable = Timetable(paths=())
    loads: list[SweepStep] = []
    added: list[Train] = []
    for step in range(options.steps + 1):
        loaded = section_scenario.with_trains([*section_scenario.trains, *added])
        timetable = plan(
            loaded, time_limit=options.seconds, seed=seed, start=timetable, keep=list(timetable.by_train())
        )
        if loads and len(timetable.paths) <= loads[-1].trains:
            break
        loads.append(_measure(loaded, timetable, class_, laws, seed))
        window = departure_window(loaded, timetable)
        for _ in range(2 * options.pairs):
            added.append(_added_train(section_scenario, class_, route, window, len(added)))
        if on_progress:
            on_progress((step + 1) / (options.steps + 1))
    worth = scenario.classes[class_].reject_cost if options.train_worth is None else options.train_worth
    return _evaluate(section, class_, worth, loads, options)


def _swept_route(scenario: Scenario, section: str | None, class_: str) -> tuple[str, tuple[str, ...]]:
    """Return the section's name and stations, or raise `InputError` if the class cannot run both ways on it."""
    routes = section_routes(scenario, section)
    if not routes:
        raise InputError(message("capacity.no_line", "the scenario has no line to add trains to."))
    ((section, route),) = routes.items()
    if not (is_timed(scenario, class_, route) and is_timed(scenario, class_, route[::-1])):
        raise InputError(
            message(
                "capacity.class_not_timed",
                "class {train_class!r} lacks running times on section {section!r}. Add them, or choose another.",
                train_class=class_,
                section=section,
            )
        )
    return section, route


def _added_train(
    scenario: Scenario, class_: str, route: tuple[str, ...], window: tuple[int, int], number: int
) -> Train:
    """Return the added train with that number. Trains go in each direction in turn, spread evenly over the window."""
    pair, position_in_pair = divmod(number, 2)
    # Steps of the golden ratio spread any number of pairs evenly. A pair's trains are half the window apart.
    share = (pair * _GOLDEN_RATIO + position_in_pair / 2) % 1
    since, until = window
    departure = since + int(share * (until - since)) // 60 * 60
    train = spare_train(
        scenario,
        f"added in the sweep {number}",
        class_,
        route if position_in_pair == 0 else route[::-1],
        window=(departure - _LEEWAY_S, departure + _LEEWAY_S),
        loss=1,
    )
    assert train.anchor is not None
    return train.model_copy(update={"anchor": train.anchor.model_copy(update={"time": departure}), "max_wait": None})


def _measure(scenario: Scenario, timetable: Timetable, class_: str, laws: DelayModel | None, seed: int) -> SweepStep:
    """Return the speed, the cost and the expected delays of one step's timetable."""
    with collecting_notices():
        simulation = simulate(scenario, timetable, runs=FORECAST_DAYS, laws=laws, seed=seed)
        verdict = check(scenario, timetable)
    by_section_and_class = indicators(scenario, timetable).section_stats
    speed = next((stats.sectional_speed for (_, name), stats in by_section_and_class.items() if name == class_), None)
    return SweepStep(
        trains=len(timetable.paths),
        rejected=len(timetable.rejected),
        sectional_speed_kmh=None if speed is None else round(speed, 1),
        knock_on_s=simulation.knock_on_s,
        cost=round(verdict.cost - verdict.terms.reject, 2),
        delay_cost=simulation.delay_cost,
    )


def _evaluate(section: str, class_: str, worth: float, loads: list[SweepStep], options: SweepOptions) -> Sweep:
    """Find the load that pays best, and compare it with the greatest that was planned."""

    def net_worth(load: SweepStep) -> float:
        return worth * load.trains - load.cost - load.delay_cost

    limit, overload = max(loads, key=net_worth), loads[-1]
    gain = None
    if options.discount_rate is not None and options.train_worth is not None:
        annuity_factor = sum((1 + options.discount_rate) ** -year for year in range(1, _APPRAISAL_YEARS + 1))
        gain = round(365 * (net_worth(limit) - net_worth(overload)) * annuity_factor, 2)
    return Sweep(
        section=section,
        train_class=class_,
        train_worth=worth,
        loads=tuple(loads),
        limit=limit.trains,
        overload=overload.trains,
        speed_change_pct=_change_pct(limit.sectional_speed_kmh, overload.sectional_speed_kmh),
        knock_on_change_pct=_change_pct(limit.knock_on_s, overload.knock_on_s),
        gain=gain,
    )


def _change_pct(before: float | None, after: float | None) -> float | None:
    return round(100 * (after / before - 1), 1) if before and after is not None else None
