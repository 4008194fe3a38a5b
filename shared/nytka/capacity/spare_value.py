"""Planning that puts a value on the capacity that it leaves."""

from collections.abc import Callable
from typing import Any

from nytka.capacity.residual import hours_of, is_timed, residual, routes_of, spare_train, usual_class
from nytka.capacity.results import USUAL_LOSS
from nytka.errors import InputError
from nytka.model import Scenario, Timetable, Train, TrainClass
from nytka.model.validation import limits
from nytka.search.planner import plan

_MOST_A_WAY = 60


def plan_leaving_room(
    scenario: Scenario,
    *,
    worth: float,
    spare_class: str | None = None,
    planner: Callable[..., Timetable] = plan,
    **options: Any,
) -> Timetable:
    """As `planner` plans, with each further path of that class that still fits on a section worth so much.

    Such paths are planned as trains that cost nothing but `worth` if left out, and are then taken away.
    """
    if not 0 <= worth <= limits.COST:
        raise InputError(f"the worth of a spare path is {worth}. Give one from 0 to {limits.COST:,}.")
    class_, routes = usual_class(scenario, spare_class), routes_of(scenario)
    first = plan(scenario, method="priority")
    (since, until), name = hours_of(scenario, first), _unused(class_, scenario)
    trains: list[Train] = []
    for spare in residual(scenario, first, routes, class_):
        for route, fitted in ((routes[spare.section], spare.odd), (routes[spare.section][::-1], spare.even)):
            wanted = min(_MOST_A_WAY, fitted + fitted // 2 + 2) if is_timed(scenario, class_, route) else 0
            for number in range(wanted):
                hours = since + (until - since) * number // wanted, since + (until - since) * (number + 2) // wanted
                own = spare_train(scenario, _unused(f"spare {len(trains)}", scenario), class_, route, hours, USUAL_LOSS)
                run = tuple(scenario.run_times(own, index) for index in range(len(route) - 1))
                trains.append(own.model_copy(update={"class_": name, "run": run}))
    last = max(own.priority for own in scenario.classes.values()) + 1
    free = {"wait_cost": 0, "stop_cost": 0, "late_cost": 0, "shift_cost": 0, "reject_cost": worth, "priority": last}
    rates = TrainClass.model_validate(dict(scenario.classes[class_]) | free)
    timetable = planner(
        scenario.model_copy(
            update={"classes": scenario.classes | {name: rates}, "trains": [*scenario.trains, *trains]}
        ),
        **options,
    )
    paths = tuple(path for path in timetable.paths if path.train in scenario.train)
    left = len(timetable.paths) - len(paths)
    assert timetable.planning is not None
    planning = timetable.planning.model_copy(
        update={"spare_paths": left, "spare_worth": left * worth, "bound": None, "optimal": False}
    )
    return Timetable(
        paths=paths, rejected=tuple(own for own in timetable.rejected if own.train in scenario.train), planning=planning
    )


def _unused(name: str, scenario: Scenario) -> str:
    while name in scenario.train or name in scenario.classes:
        name += "'"
    return name
