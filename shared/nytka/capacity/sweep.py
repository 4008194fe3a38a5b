"""The load sweep: what becomes of a section as trains are added, and where adding them stops paying."""

from collections.abc import Callable

from nytka.capacity.residual import hours_of, is_timed, routes_of, spare_train, usual_class
from nytka.capacity.results import Sweep, SweepOptions, SweepStep
from nytka.delays.distributions import DelayModel
from nytka.delays.simulation import simulate
from nytka.errors import InputError, collecting_notices
from nytka.joining.stages import stages
from nytka.joining.subproblem import SectionProblem
from nytka.model import Scenario, Timetable, Train
from nytka.model.clock import HOUR
from nytka.rules import check
from nytka.rules.indicators import indicators
from nytka.search.planner import plan

_YEARS = 5
_DAYS = 840
_LEEWAY_S = 3 * HOUR


def sweep(
    scenario: Scenario,
    options: SweepOptions,
    laws: DelayModel | None = None,
    seed: int = 0,
    on_progress: Callable[[float], None] | None = None,
) -> Sweep:
    """The section is planned by itself, from its present trains up, until a step finds room for no more."""
    class_, order = usual_class(scenario, options.train_class), stages(scenario)
    found = routes_of(scenario, options.section or (order[0].section if order else None))
    if not found:
        raise InputError("the scenario has no line to add trains to.")
    ((section, route),) = found.items()
    if not (is_timed(scenario, class_, route) and is_timed(scenario, class_, route[::-1])):
        raise InputError(f"class {class_!r} lacks running times on section {section!r}. Add them, or choose another.")
    alone = SectionProblem(scenario, section).scenario if order else scenario
    timetable, loads, added = Timetable(paths=()), list[SweepStep](), list[Train]()
    for step in range(options.steps + 1):
        loaded = alone.with_trains([*alone.trains, *added])
        timetable = plan(
            loaded, time_limit=options.seconds, seed=seed, start=timetable, keep=list(timetable.by_train())
        )
        if loads and len(timetable.paths) <= loads[-1].trains:
            break
        loads.append(_load(loaded, timetable, class_, laws, seed))
        hours = hours_of(loaded, timetable)
        added += [
            _added(alone, class_, route, hours, number) for number in range(len(added), len(added) + 2 * options.pairs)
        ]
        if on_progress:
            on_progress((step + 1) / (options.steps + 1))
    worth = scenario.classes[class_].reject_cost if options.train_worth is None else options.train_worth
    return _judged(section, class_, worth, loads, options)


def _added(scenario: Scenario, class_: str, route: tuple[str, ...], hours: tuple[int, int], number: int) -> Train:
    """Odd and even in turn. Steps of the golden ratio spread any number of them evenly over the day."""
    wish = hours[0] + int((number // 2 * 0.618034 + number % 2 / 2) % 1 * (hours[1] - hours[0])) // 60 * 60
    train = spare_train(
        scenario,
        f"added in the sweep {number}",
        class_,
        route[:: 1 - 2 * (number % 2)],
        (wish - _LEEWAY_S, wish + _LEEWAY_S),
        1,
    )
    assert train.anchor is not None
    return train.model_copy(update={"anchor": train.anchor.model_copy(update={"time": wish}), "max_wait": None})


def _load(scenario: Scenario, timetable: Timetable, class_: str, laws: DelayModel | None, seed: int) -> SweepStep:
    with collecting_notices():
        simulated, verdict = simulate(scenario, timetable, runs=_DAYS, laws=laws, seed=seed), check(scenario, timetable)
    workings = [own for (_, kind), own in indicators(scenario, timetable).workings.items() if kind == class_]
    speed = workings[0].sectional_speed if workings else None
    return SweepStep(
        trains=len(timetable.paths),
        rejected=len(timetable.rejected),
        sectional_speed_kmh=speed and round(speed, 1),
        knock_on_s=simulated.knock_on_s,
        cost=round(verdict.cost - verdict.terms.reject, 2),
        delay_cost=simulated.delay_cost,
    )


def _judged(section: str, class_: str, worth: float, loads: list[SweepStep], options: SweepOptions) -> Sweep:
    def net(load: SweepStep) -> float:
        return worth * load.trains - load.cost - load.delay_cost

    def change(before: float | None, after: float | None) -> float | None:
        return round(100 * (after / before - 1), 1) if before and after is not None else None

    limit, overload, rate = max(loads, key=net), loads[-1], options.discount_rate
    years = sum((1 + rate) ** -year for year in range(1, _YEARS + 1)) if rate is not None else None
    return Sweep(
        section=section,
        train_class=class_,
        train_worth=worth,
        loads=tuple(loads),
        limit=limit.trains,
        overload=overload.trains,
        speed_change_pct=change(limit.sectional_speed_kmh, overload.sectional_speed_kmh),
        knock_on_change_pct=change(limit.knock_on_s, overload.knock_on_s),
        gain=None
        if years is None or options.train_worth is None
        else round(365 * (net(limit) - net(overload)) * years, 2),
    )
