"""Turning spare dwell into slower running, where that saves energy. Both count as time lost, so it costs nothing."""

from nytka.model import Path, Scenario, Timetable, Train
from nytka.revisions import Entry
from nytka.revisions.guard import ConflictError, ValidatedState
from nytka.rules.checker import paths_on_route
from nytka.rules.cost import losses, path_cost
from nytka.traction.energy_use import path_energy

_COST_TOLERANCE = 1e-9


def save_energy(scenario: Scenario, timetable: Timetable) -> Timetable:
    """Return the timetable with trains arriving later at their stops, wherever that is free and saves energy.

    Every stop, and every departure from one, stays as it is.

    Args:
        scenario: The network, with its profiles and locomotives.
        timetable: A valid timetable for it.
    """
    paths = paths_on_route(scenario, timetable)
    state = ValidatedState(scenario.with_trains(()), (Entry(train=train, path=path) for train, path in paths))
    slowed = tuple(_slowed(scenario, state, train, path) if train.fixed is None else path for train, path in paths)
    return timetable.model_copy(update={"paths": slowed})


def _slowed(scenario: Scenario, state: ValidatedState, train: Train, path: Path) -> Path:
    """Return the path with as much of each stop's spare dwell spent on running as fits, and apply it to the state."""
    used = path_energy(scenario, train, path)
    if used is None:
        return path
    for index in range(1, len(path.calls) - 1):
        call, cost = path.calls[index], path_cost(scenario, train, path).total
        spare_dwell = call.departure - call.arrival - max(train.stop_at(index).min, scenario.resolution)
        while spare_dwell >= scenario.resolution:
            slower = _arriving_later(scenario, train, path, index, spare_dwell)
            if slower is None:
                break
            slower_used = path_energy(scenario, train, slower)
            is_free = path_cost(scenario, train, slower).total <= cost + _COST_TOLERANCE
            if slower_used and slower_used.energy_kwh < used.energy_kwh and is_free and _try_path(state, train, slower):
                path, used = slower, slower_used
                break
            spare_dwell = (slower.calls[index].arrival - call.arrival) // 2
    return path


def _try_path(state: ValidatedState, train: Train, path: Path) -> bool:
    """Give the train this path if it breaks no rule, and return whether it did."""
    try:
        state.apply_checked({train.id: Entry(train=train, path=path)})
    except ConflictError:
        return False
    return True


def _arriving_later(scenario: Scenario, train: Train, path: Path, index: int, seconds: int) -> Path | None:
    """Return the path with its arrival at a call up to so many seconds later, or None if it cannot be later at all.

    The legs since the previous stop are stretched, the last of them first.
    """
    calls, step, stretches = list(path.calls), scenario.resolution, losses(scenario, train, path).stretches
    added, remaining = {}, seconds // step * step
    for leg in reversed(range(index)):
        pure, _, _ = scenario.run_times(train, leg)
        allowed = scenario.classes[train.class_].stretch(pure)
        added[leg] = remaining if allowed is None else min(remaining, (allowed - stretches[leg]) // step * step)
        remaining -= added[leg]
        if calls[leg].departure > calls[leg].arrival or train.must_stand(leg):
            break
    later = 0
    for leg in sorted(added):
        later += added[leg]
        call = calls[leg + 1]
        departure = call.departure if leg + 1 == index else call.departure + later
        calls[leg + 1] = call.model_copy(update={"arrival": call.arrival + later, "departure": departure})
    return path.model_copy(update={"calls": tuple(calls)}) if later else None
