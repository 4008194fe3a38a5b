"""The expected punctuality of the path that one request holds. The result tells nothing of any other train."""

from datetime import date
from typing import NamedTuple

from nytka.delays.dates import FORECAST_DAYS
from nytka.delays.results import Punctuality
from nytka.delays.simulation import simulate
from nytka.errors import collecting_notices
from nytka.model.operating_days import ever_runs, operating_dates
from nytka.revisions import TimetableState
from nytka.revisions.running_trains import without_pending_alterations


class PathPunctuality(NamedTuple):
    """A path's punctuality at its last station, under the default primary delays.

    Attributes:
        day: The date that was simulated, which is a dated train's first. For any other train it is None.
        among_trains: The punctuality when the planned order of trains is kept.
        unhindered: The punctuality if no other train ever held it up.
    """

    day: date | None
    among_trains: Punctuality
    unhindered: Punctuality


def path_punctuality(state: TimetableState, request: str) -> PathPunctuality | None:
    """Simulate a request's path, as if it were accepted, among the trains that will really run.

    Args:
        state: A timetable's state.
        request: The id of a request that has a path in it.

    Returns:
        The punctuality, or None if the train runs on none of the days that were simulated.
    """
    period = state.network.period
    running = without_pending_alterations(state, accepted=request)
    entry = next(entry for entry in running.held_by(request) if entry.path)
    train = entry.train
    if not ever_runs(train, period):
        return None
    day = min(operating_dates(train, train.dates, period), default=None) if train.dates else None
    with collecting_notices():
        among_trains = _punctuality_by_train(running, day).get(train.id)
    if among_trains is None:
        return None
    unhindered = _punctuality_by_train(TimetableState(state.network, [entry]), day)[train.id]
    return PathPunctuality(day, among_trains, unhindered)


def _punctuality_by_train(state: TimetableState, day: date | None) -> dict[str, Punctuality]:
    return simulate(state.scenario(), state.timetable(), runs=FORECAST_DAYS, day=day).by_train
