"""Planning a timetable with a reward for each spare path, so that it leaves capacity for more trains."""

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

    Spare paths are planned as placeholder trains, which cost nothing unless they are rejected. The placeholders are
    removed from the result.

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
    placeholder_class_name = _unused_name(class_, scenario)
    placeholders = _placeholder_trains(scenario, class_, placeholder_class_name)
    last_priority = max(train_class.priority for train_class in scenario.classes.values()) + 1
    zero_running_costs = {"wait_cost": 0, "stop_cost": 0, "late_cost": 0, "shift_cost": 0}
    placeholder_costs = TrainClass.model_validate(
        dict(scenario.classes[class_]) | zero_running_costs | {"reject_cost": worth, "priority": last_priority}
    )
    with_placeholders = scenario.model_copy(
        update={
            "classes": scenario.classes | {placeholder_class_name: placeholder_costs},
            "trains": [*scenario.trains, *placeholders],
        }
    )
    timetable = planner(with_placeholders, **options)
    paths = tuple(path for path in timetable.paths if path.train in scenario.train)
    rejected = tuple(rejection for rejection in timetable.rejected if rejection.train in scenario.train)
    spare_count = len(timetable.paths) - len(paths)
    assert timetable.planning is not None
    planning = timetable.planning.model_copy(
        update={"spare_paths": spare_count, "spare_worth": spare_count * worth, "bound": None, "optimal": False}
    )
    return Timetable(paths=paths, rejected=rejected, planning=planning)


def _placeholder_trains(scenario: Scenario, class_: str, placeholder_class_name: str) -> list[Train]:
    """Return placeholder trains for each section and direction, spread over the day, at the running times of `class_`.

    There are about 1.5 times as many as fit into a plan made by priority, so that a better plan can fit more of them.
    """
    routes = section_routes(scenario)
    quick_plan = plan(scenario, method="priority")
    since, until = departure_window(scenario, quick_plan)
    trains: list[Train] = []
    for section_capacity in residual(scenario, quick_plan, routes, class_):
        odd_route = routes[section_capacity.section]
        for route, spare_count in ((odd_route, section_capacity.odd), (odd_route[::-1], section_capacity.even)):
            if not is_timed(scenario, class_, route):
                continue
            count = min(_MAX_PLACEHOLDERS_PER_DIRECTION, spare_count + spare_count // 2 + 2)
            for number in range(count):
                # Each window overlaps the next by half.
                window = since + (until - since) * number // count, since + (until - since) * (number + 2) // count
                train_id = _unused_name(f"spare {len(trains)}", scenario)
                train = spare_train(scenario, train_id, class_, route, window, USUAL_LOSS)
                run_times = tuple(scenario.run_times(train, index) for index in range(len(route) - 1))
                trains.append(train.model_copy(update={"class_": placeholder_class_name, "run": run_times}))
    return trains


def _unused_name(name: str, scenario: Scenario) -> str:
    """Return the name with apostrophes appended until it differs from every train id and class name."""
    while name in scenario.train or name in scenario.classes:
        name += "'"
    return name
