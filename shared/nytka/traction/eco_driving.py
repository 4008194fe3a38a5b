"""Turning spare dwell into slower running, where that saves energy. Both count as time lost, so it costs nothing."""

from nytka.model import Path, Scenario, Timetable, Train
from nytka.revisions import Entry
from nytka.revisions.guard import ConflictError, ValidatedState
from nytka.rules.checker import paths_on_route
from nytka.rules.cost import losses, path_cost
from nytka.traction.energy import path_energy


def save_energy(scenario: Scenario, timetable: Timetable) -> Timetable:
    """Of a valid timetable. Every stop and every departure from one stays as it is."""
    pairs = paths_on_route(scenario, timetable)
    register = ValidatedState(scenario.with_trains(()), (Entry(train=train, path=path) for train, path in pairs))
    eased = []
    for train, path in pairs:
        used = path_energy(scenario, train, path) if train.fixed is None else None
        for index in range(1, len(path.calls) - 1) if used else ():
            call, cost = path.calls[index], path_cost(scenario, train, path).total
            spare = call.departure - call.arrival - max(train.stop_at(index).min, scenario.resolution)
            while spare >= scenario.resolution and (slower := _arriving_later(scenario, train, path, index, spare)):
                less = path_energy(scenario, train, slower)
                saves = less and used and less.energy_kwh < used.energy_kwh
                free = path_cost(scenario, train, slower).total <= cost + 1e-9
                if saves and free and _try_path(register, train, slower):
                    path, used = slower, less
                    break
                spare = (slower.calls[index].arrival - call.arrival) // 2
        eased.append(path)
    return timetable.model_copy(update={"paths": tuple(eased)})


def _try_path(state: ValidatedState, train: Train, path: Path) -> bool:
    """Give the train this path if it breaks no rule, and return whether it did."""
    try:
        state.apply_checked({train.id: Entry(train=train, path=path)})
    except ConflictError:
        return False
    return True


def _arriving_later(scenario: Scenario, train: Train, path: Path, index: int, seconds: int) -> Path | None:
    """By stretching the runs since its last stop, the last of them first."""
    calls, step, stretches = list(path.calls), scenario.resolution, losses(scenario, train, path).stretches
    added, left = {}, seconds // step * step
    for run in range(index - 1, -1, -1):
        allowed = scenario.classes[train.class_].stretch(scenario.run_times(train, run)[0])
        added[run] = left if allowed is None else min(left, (allowed - stretches[run]) // step * step)
        left -= added[run]
        if calls[run].departure > calls[run].arrival or train.must_stand(run):
            break
    later = 0
    for run in sorted(added):
        later, call = later + added[run], calls[run + 1]
        calls[run + 1] = call.model_copy(
            update={"arrival": call.arrival + later, "departure": call.departure + later * (run + 1 < index)}
        )
    return path.model_copy(update={"calls": tuple(calls)}) if later else None
