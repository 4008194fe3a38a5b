"""Planning that puts a value on the capacity that it leaves."""

from collections.abc import Callable
from typing import Any

from nytka.capacity.residual import departure_window, is_timed, residual, section_routes, spare_train, usual_class
from nytka.capacity.results import USUAL_LOSS
from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario, Timetable, Train, TrainClass
from nytka.model.validation import limits
from nytka.search.planner import plan

_MAX_PLACEHOLDERS_PER_DIRECTION = 60


def plan_leaving_room(
    scenario: Scenario,
    *,
    worth: float,
    spare_class: str | None = None,
    planner: Callable[..., Timetable] = plan,
    **options: Any,
) -> Timetable:
    """Plan a timetable in which each further path that still fits on a section has a value.

    Such paths are planned as placeholder trains that cost nothing unless they are left out, and are then taken away.

    Args:
        scenario: The network and its trains.
        worth: The value of one spare path.
        spare_class: The class of the spare paths; by default, the one that is threaded last.
        planner: The function that plans, such as `plan` or `plan_by_sections`.
        **options: The planner's further arguments.
    """
    if not 0 <= worth <= limits.COST:
        raise InputError(
            message(
                "capacity.worth_out_of_range",
                "the worth of a spare path is {worth}. Give one from 0 to {limit:,}.",
                worth=worth,
                limit=limits.COST,
            )
        )
    class_ = usual_class(scenario, spare_class)
    placeholder_class = _unused_name(class_, scenario)
    placeholders = _placeholder_trains(scenario, class_, placeholder_class)
    last_priority = max(train_class.priority for train_class in scenario.classes.values()) + 1
    free_running = {"wait_cost": 0, "stop_cost": 0, "late_cost": 0, "shift_cost": 0}
    rates = TrainClass.model_validate(
        dict(scenario.classes[class_]) | free_running | {"reject_cost": worth, "priority": last_priority}
    )
    extended = scenario.model_copy(
        update={"classes": scenario.classes | {placeholder_class: rates}, "trains": [*scenario.trains, *placeholders]}
    )
    timetable = planner(extended, **options)
    paths = tuple(path for path in timetable.paths if path.train in scenario.train)
    rejected = tuple(rejection for rejection in timetable.rejected if rejection.train in scenario.train)
    spare_count = len(timetable.paths) - len(paths)
    assert timetable.planning is not None
    planning = timetable.planning.model_copy(
        update={"spare_paths": spare_count, "spare_worth": spare_count * worth, "bound": None, "optimal": False}
    )
    return Timetable(paths=paths, rejected=rejected, planning=planning)


def _placeholder_trains(scenario: Scenario, class_: str, placeholder_class: str) -> list[Train]:
    """Return trains for each section and direction, spread over the day, at the running times of `class_`.

    There are about half as many again as fit beside a quick plan, so that a better plan has some to gain.
    """
    routes = section_routes(scenario)
    quick_plan = plan(scenario, method="priority")
    since, until = departure_window(scenario, quick_plan)
    trains: list[Train] = []
    for spare in residual(scenario, quick_plan, routes, class_):
        for route, fitted in ((routes[spare.section], spare.odd), (routes[spare.section][::-1], spare.even)):
            if not is_timed(scenario, class_, route):
                continue
            count = min(_MAX_PLACEHOLDERS_PER_DIRECTION, fitted + fitted // 2 + 2)
            for number in range(count):
                # Each window overlaps the next by half.
                window = since + (until - since) * number // count, since + (until - since) * (number + 2) // count
                train_id = _unused_name(f"spare {len(trains)}", scenario)
                train = spare_train(scenario, train_id, class_, route, window, USUAL_LOSS)
                run_times = tuple(scenario.run_times(train, index) for index in range(len(route) - 1))
                trains.append(train.model_copy(update={"class_": placeholder_class, "run": run_times}))
    return trains


def _unused_name(name: str, scenario: Scenario) -> str:
    """Return the name with as many primes added as make it differ from every train's and class's."""
    while name in scenario.train or name in scenario.classes:
        name += "'"
    return name
